package spline

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// entryTolerance is how far, relatively, an entry of D may be from that of an exact
// divided difference. It admits a matrix that was written with 15 digits.
const entryTolerance = 0x1p-40

// Differences is a matrix D whose row j is a multiple of the divided difference
// over the samples j to j + Order.
type Differences struct {
	Order int
	// X has the samples' positions, which rise, and MaxOrder more beyond the last.
	X []float64

	scales []float64 // of each row, or one for all
}

// Scale returns (Du)ⱼ over the jump from sample j to j+1 in u's divided difference
// of degree Order - 1.
func (d *Differences) Scale(j int) float64 { return d.scales[min(j, len(d.scales)-1)] }

// Recognise finds the order and the positions from the entries of op, or says
// why there are none.
func Recognise(op linalg.Operator) (*Differences, error) {
	m, n := op.Dims()
	k := n - m
	if m == 0 || k < 2 || k > MaxOrder {
		return nil, fmt.Errorf("a %d×%d D does not have the shape of differences of order 2 to %d", m, n, MaxOrder)
	}
	row, err := bandOf(op)
	if err != nil {
		return nil, err
	}
	// X holds the gaps until the end, as they have more digits than the positions.
	d := &Differences{Order: k, X: make([]float64, n+MaxOrder)}
	gaps := d.X[1:]
	copy(gaps, firstGaps(row, m))
	for j := range m {
		a, h := row(j), gaps[j:j+k]
		if j > 0 && slices.Equal(a, row(j-1)) && h[0] == h[k-2] && gaps[j-1] == h[0] {
			h[k-1] = h[0]
			continue
		}
		h[k-1] = lastGap(a, h[:k-1])
		scale, ok := scaleOf(a, h)
		if !ok {
			return nil, fmt.Errorf("row %d of D is no difference of order %d on the positions of the rows before it", j, k)
		}
		for len(d.scales) < j {
			d.scales = append(slices.Grow(d.scales, m-len(d.scales)), d.Scale(j))
		}
		d.scales = append(d.scales, scale)
	}
	return d, accumulate(d.X, n)
}

// accumulate turns the gaps in x[1:n] into positions, and extends them.
func accumulate(x []float64, n int) error {
	var sum wide
	for i := 1; i < len(x); i++ {
		gap := x[i]
		if i >= n {
			gap = x[n-1] / float64(n-1)
		}
		sum = sum.addProduct(gap, wide{hi: 1})
		if x[i] = sum.hi + sum.lo; !(x[i] > x[i-1]) {
			return errors.New("the gaps between D's positions differ too much in size")
		}
	}
	return nil
}

// bandOf returns a function that gives the entries of row j from column j on, if
// the matrix has no others.
func bandOf(op linalg.Operator) (func(j int) []float64, error) {
	m, n := op.Dims()
	width := n - m + 1
	if s, ok := op.(*linalg.CSR); ok {
		for j := range m {
			if cols, _ := s.Row(j); len(cols) != width || cols[0] != j || cols[width-1] != j+width-1 {
				return nil, notBanded(j, width)
			}
		}
		return func(j int) []float64 { _, a := s.Row(j); return a }, nil
	}
	// Columns a band apart share no row, so one product reads them all.
	band, x, image := make([]float64, m*width), make([]float64, n), make([]float64, m)
	for first := range width {
		clear(x)
		for i := first; i < n; i += width {
			x[i] = 1
		}
		op.Apply(image, x)
		for j, a := range image {
			band[j*width+(first+width-j%width)%width] = a
		}
	}
	// An entry outside the band would show in a product with random numbers.
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	op.Apply(image, x)
	for j, left := range image {
		size := 0.0
		for l, a := range band[j*width:][:width] {
			left, size = left-a*x[j+l], size+math.Abs(a*x[j+l])
		}
		if !(math.Abs(left) <= entryTolerance*size) {
			return nil, notBanded(j, width)
		}
	}
	return func(j int) []float64 { return band[j*width:][:width] }, nil
}

func notBanded(j, width int) error {
	return fmt.Errorf("row %d of D does not join the %d entries from %d on", j, width, j)
}

// spread returns the product of the distances from point i to the others, where
// h has the gaps between the points. A divided difference has the entries ±1/spread.
func spread(h []float64, i int) float64 {
	product, distance := 1.0, 0.0
	for _, gap := range h[i:] {
		distance += gap
		product *= distance
	}
	distance = 0
	for l := i - 1; l >= 0; l-- {
		distance += h[l]
		product *= distance
	}
	return product
}

// scaleOf returns the scale of the row a, if it is a divided difference on the gaps h.
func scaleOf(a, h []float64) (scale float64, ok bool) {
	k, span := len(h), 0.0
	multiple := a[k] * spread(h, k)
	want := multiple
	for i := k - 1; i >= 0; i-- {
		if want = -want; !(h[i] > 0 && math.Abs(a[i]*spread(h, i)-want) < entryTolerance*math.Abs(want)) {
			return 0, false
		}
		span += h[i]
	}
	return multiple / span, true
}

// A search for gaps takes about five steps, and one more for each factor of e between them.
const (
	newtonSteps = 60
	converged   = 0x1p-28 // a relative step after which the next would be rounding
)

// lastGap returns the gap that completes the gaps h of the row a. It matches the
// ratio of entries k-2 and k, which is a rising, convex polynomial in that gap.
func lastGap(a, h []float64) float64 {
	k := len(h) + 1
	before := h[k-2]
	target := before * a[k-2] / a[k]
	gap := before
	for range newtonSteps {
		value, slope, distance := gap, 1.0, 0.0
		for l := k - 3; l >= 0; l-- {
			distance += h[l]
			factor := 1 + (before+gap)/distance
			value, slope = value*factor, slope*factor+value/distance
		}
		step := (value - target) / slope
		if gap -= step; !(math.Abs(step) > converged*gap) {
			break
		}
	}
	if math.Abs(gap-before) <= 4*epsilon*before {
		return before // so that even positions are whole numbers
	}
	return gap
}

// firstGaps returns the gaps of the first of m rows, of which the first is 1. A wide gap
// between two narrow ones hardly shows in that row, so the next ones have their say.
func firstGaps(row func(int) []float64, m int) []float64 {
	k := len(row(0)) - 1
	h := slices.Repeat([]float64{1}, k)
	fitGaps(row, k, h)
	for j := 1; j < min(m, k); j++ {
		h = append(h, lastGap(row(j), h[j:]))
	}
	fitGaps(row, k, h)
	return h[:k]
}

// fitGaps fits all but the first of the gaps h to the rows of order k that they span. It is
// the Gauss-Newton method, on the logarithms of the gaps and of the ratios of the entries.
func fitGaps(row func(int) []float64, k int, h []float64) {
	ratios := (len(h) - k + 1) * k
	misfit := func(e int) float64 {
		j, i := e/k, e%k
		return math.Log(-row(j)[i] * spread(h[j:j+k], i) / (row(j)[i+1] * spread(h[j:j+k], i+1)))
	}
	jacobian, residual := mat.NewDense(ratios, len(h)-1, nil), mat.NewVecDense(ratios, nil)
	for range newtonSteps {
		for e := range ratios {
			residual.SetVec(e, misfit(e))
		}
		if size := mat.Norm(residual, 1); size == 0 || !simd.IsFinite(size) {
			return
		}
		for l, gap := range h[1:] {
			const nudge = 0x1p-24
			h[l+1] *= 1 + nudge
			for e := range ratios {
				jacobian.Set(e, l, (misfit(e)-residual.AtVec(e))/nudge)
			}
			h[l+1] = gap
		}
		var step mat.VecDense
		if step.SolveVec(jacobian, residual) != nil {
			return
		}
		length := mat.Norm(&step, math.Inf(1))
		for l := range h[1:] {
			h[l+1] *= math.Exp(-step.AtVec(l) / max(1, length))
		}
		if length < converged {
			return
		}
	}
}
