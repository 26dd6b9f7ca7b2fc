package staged

import "github.com/sbsa/sbsa/internal/simd"

// sigma is the penalty σ on the rows in the descent's augmented Lagrangian, in units of the
// scale's. A light one lets a projected step go far. A heavy one makes y converge at once, but
// leaves the factor less accurate. So σ starts light, and grows as the working set settles.
type sigma struct{ value float64 }

// newSigma returns σ for a face in which so many entries were still changing.
func newSigma(changes float64) sigma {
	return sigma{value: max(firstSigma, settledSigma/(1+changes))}
}

// An event is what a round has found, as far as that bears on σ.
type event int

const (
	farFromRows   event = iota // the face opened, and is far from meeting its rows
	openedWidely               // it had more than manyOpenings per unknown
	opened                     // it had more than fewOpenings, or none while rows were released
	settled                    // the working set changed little or not at all
	rowsSlow                   // it did not change, but y converges slowly
	rowsDependent              // the same at maxSigma: the rows are nearly dependent, or cannot be met
	inaccurate                 // the check refused a candidate for its dual residual
)

// openingEvent classifies a round that opened the face, by its openings per unknown.
func openingEvent(openings float64, far bool) event {
	switch {
	case far:
		return farFromRows
	case openings > manyOpenings:
		return openedWidely
	case openings > fewOpenings:
		return opened
	}
	return settled
}

// update is the one rule by which σ changes during a descent.
func (s *sigma) update(e event) {
	factor, least, most := 1.0, s.value, max(s.value, maxSigma)
	switch e {
	case farFromRows:
		factor = farGrowth
	case openedWidely:
	case opened:
		factor = sigmaGrowth
	case settled:
		factor = fastGrowth
	case rowsSlow:
		factor = fastGrowth * sigmaGrowth
	case rowsDependent:
		factor, most = fastGrowth, lastSigma
	case inaccurate: // A heavy σ costs the step digits, and the proposal has just raised it.
		factor, least = 1/(fastGrowth*fastGrowth), min(s.value, settledSigma)
	}
	s.value = simd.Clamp(s.value*factor, least, most)
}
