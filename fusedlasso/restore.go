package fusedlasso

import (
	"context"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Measurements are what a linear operator A shows of a signal or an image, which is to
// be estimated by the u within the bounds that minimises
//
//	½ Σ Weightsᵢ((Au)ᵢ - Yᵢ)² + τ1‖u‖₁ + τ2‖Du‖₁.
//
// By default D takes first differences along u. At most one of Order, Shape and D may
// choose another.
type Measurements struct {
	// Operator is A, such as a [linalg.Convolution] or a [linalg.Transform]. It has a
	// row for each entry of Y, and a column for each of u. Nil means the identity.
	Operator linalg.Operator
	Y        []float64
	// Weights has a weight ≥ 0 for each entry of Y. Nil means ones. A zero marks a
	// missing measurement: its Y, which may be NaN, is not read.
	Weights []float64
	// Exact says that Y has no noise. The constraints (Au)ᵢ = Yᵢ then replace the sum of
	// squares, for each i whose weight is not zero, and only the ratio of τ1 to τ2
	// matters. If no u meets them, the error is [bregman.ErrInfeasible].
	Exact bool

	// Order, Shape and D are as in [Signal], and describe u.
	Order int
	Shape []int
	D     linalg.Operator
	// Lower and Upper are nil, or have a bound for each entry of u, which may be infinite.
	Lower, Upper []float64
}

// Restore estimates a signal or an image from measurements of it.
func Restore(ctx context.Context, m Measurements, penalty Penalty, s *bregman.Settings) (*Estimate, error) {
	d, err := newRestorer(m)
	if err != nil {
		return nil, err
	}
	return d.solve(ctx, penalty, s)
}

func newRestorer(m Measurements) (d denoiser, err error) {
	if err := m.check(); err != nil {
		return d, err
	}
	n, origin := len(m.Y), "Y has %d entries"
	if m.Operator != nil {
		_, n = m.Operator.Dims()
		origin = "Operator has %d columns"
	}
	d.problem.Lower, d.problem.Upper = m.Lower, m.Upper
	if d.problem.D, d.order, err = (Signal{Order: m.Order, Shape: m.Shape, D: m.D}).differences(n, origin); err != nil {
		return d, err
	}
	if !m.Exact {
		d.problem.F = &loss.LeastSquares{X: m.Operator, Y: blankMissing(m.Y, m.Weights), Weights: m.Weights}
		return d, nil
	}
	zero, _ := linalg.NewDiagonal(make([]float64, n)) // Its error is always nil.
	d.problem.F = &loss.Quadratic{Q: zero}
	if d.problem.A, d.problem.B, err = m.constraints(); err != nil {
		return d, badInput("%w", err)
	}
	return d, nil
}

// check finds the faults that the solver would miss, or report under another field's name.
func (m Measurements) check() error {
	switch {
	case len(m.Y) == 0:
		return badInput("Y is empty")
	case m.Weights != nil && len(m.Weights) != len(m.Y):
		return badInput("Weights has %d entries but Y has %d", len(m.Weights), len(m.Y))
	case nilptr.In(m.Operator):
		return badInput("Operator is a nil %T", m.Operator)
	case m.Operator != nil:
		if r, c := m.Operator.Dims(); r != len(m.Y) {
			return badInput("Operator has %d rows but Y has %d entries", r, len(m.Y))
		} else if c < 1 {
			return badInput("Operator has no columns")
		}
	}
	for i, y := range m.Y {
		if w := scratch.At(m.Weights, i, 1); !isWeight(w) {
			return badInput("Weights[%d] is %v, but must be finite and ≥ 0", i, w)
		} else if w > 0 && notFinite(y) {
			return badInput("Y[%d] is %v; give a missing measurement a weight of zero", i, y)
		}
	}
	return nil
}

// constraints returns the rows of Au = Y that have a weight.
func (m Measurements) constraints() (a linalg.Operator, b []float64, err error) {
	var kept []int
	for i, y := range m.Y {
		if scratch.At(m.Weights, i, 1) > 0 {
			kept, b = append(kept, i), append(b, y)
		}
	}
	if m.Operator != nil && len(kept) == len(m.Y) {
		return m.Operator, b, nil
	}
	if a, err = linalg.NewSelection(len(m.Y), kept); err == nil && m.Operator != nil {
		a, err = linalg.NewProduct(a, m.Operator)
	}
	return a, b, err
}
