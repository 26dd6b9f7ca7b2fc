package paper

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/accel"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// A kink is where an entry crosses zero, so that the slope along a line jumps.
type kink struct {
	at, jump float64
	entry    int
}

// kinkedLine minimises a quadratic plus the penalty along a line, exactly.
type kinkedLine struct {
	penalty *accel.Penalty
	kinks   []kink
}

// minimize moves y to y + t·p for the t, within the bounds, that minimises
//
//	slope·t + curvature·t²/2 + Σ δᵢ|yᵢ + t·pᵢ|.
//
// It may negate p. Without curvature there may be no such t, and y stays.
func (l *kinkedLine) minimize(y, p []float64, slope, curvature float64) {
	if !(curvature > 0) {
		return
	}
	smooth, corner := l.slopes(y, p)
	if slope += smooth; slope > 0 {
		slope = -slope
		cblas.Scale(-1, p)
	}
	if slope += corner; !(slope < 0) {
		return
	}
	// Kinks only raise the slope, so none beyond the first parabola's vertex matters.
	t := l.collect(y, p, -slope/curvature)
	for _, k := range l.kinks {
		if k.at >= t {
			break
		}
		slope += k.jump
		t = simd.Clamp(-slope/curvature, k.at, t)
	}
	l.move(y, p, t)
}

// slopes returns the slope of the penalty along p from the nonzero entries, and
// what the zero entries add to it in either direction.
func (l *kinkedLine) slopes(y, p []float64) (smooth, corner float64) {
	for i, delta := range l.penalty.Weights {
		if y[i] == 0 {
			corner += delta * math.Abs(p[i])
		} else {
			smooth += math.Copysign(delta, y[i]) * p[i]
		}
	}
	return smooth, corner
}

// collect shortens reach to the nearest bound, and lists the kinks before it in order.
func (l *kinkedLine) collect(y, p []float64, reach float64) float64 {
	for i, lower := range l.penalty.Lower {
		if p[i] != 0 {
			reach = min(reach, max((lower-y[i])/p[i], (l.penalty.Upper[i]-y[i])/p[i]))
		}
	}
	l.kinks = l.kinks[:0]
	for i, delta := range l.penalty.Weights {
		if y[i]*(y[i]+reach*p[i]) < 0 && delta > 0 {
			l.kinks = append(l.kinks, kink{-y[i] / p[i], 2 * delta * math.Abs(p[i]), i})
		}
	}
	slices.SortFunc(l.kinks, func(a, b kink) int { return cmp.Compare(a.at, b.at) })
	return reach
}

// move adds t·p to y, and lets no rounding take an entry off a kink or past a bound.
func (l *kinkedLine) move(y, p []float64, t float64) {
	cblas.Axpy(t, p, y)
	for _, k := range l.kinks {
		if k.at == t {
			y[k.entry] = 0
		}
	}
	for i, lower := range l.penalty.Lower {
		y[i] = simd.Clamp(y[i], lower, l.penalty.Upper[i])
	}
}
