package fusedlasso

import (
	"context"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Signal is noisy data, to be estimated by the u that minimises
//
//	½ Σ Weightsᵢ(uᵢ - Yᵢ)² + τ1‖u‖₁ + τ2‖Du‖₁.
//
// By default D takes first differences along Y. At most one of Order, Shape
// and D may choose another.
type Signal struct {
	Y []float64
	// Weights has a weight ≥ 0 for each entry of Y. Nil means ones. A zero
	// marks a missing sample: its Y, which may be NaN, is not read, and the penalty
	// alone decides its estimate.
	Weights []float64
	// Positions say where the entries of Y lie, and must rise. Nil means one apart.
	// They go with Order, and make D that of [linalg.NewDividedDifference].
	Positions []float64

	// Order is that of the differences: 1 gives a piecewise constant estimate,
	// 2 a piecewise linear one, and so on. Zero means 1.
	Order int
	// Shape makes Y an image {rows, columns} or a volume, in row-major order. D
	// then takes the differences along every axis.
	Shape []int
	// D is any other operator, such as a masked [linalg.Grid] or a [linalg.Graph].
	D linalg.Operator
}

// Estimate is a denoised or restored signal.
type Estimate struct {
	// Values has an entry for each of the signal's. It is Result.U.
	Values  []float64
	Penalty Penalty
	Result  *bregman.Result

	d     linalg.Operator
	order int // of the differences along a chain; 0 for any other D
}

// Denoise estimates a signal or an image.
func Denoise(ctx context.Context, signal Signal, penalty Penalty, s *bregman.Settings) (*Estimate, error) {
	d, err := newDenoiser(signal)
	if err != nil {
		return nil, err
	}
	return d.solve(ctx, penalty, s)
}

// DenoisePath estimates a signal for each penalty in turn, starting from the
// estimate before. [Signal.Penalties] gives a good sequence. If a solve fails,
// the path ends with its best point.
func DenoisePath(ctx context.Context, signal Signal, penalties []Penalty, s *bregman.Settings) ([]*Estimate, error) {
	d, err := newDenoiser(signal)
	if err != nil {
		return nil, err
	}
	return solvePath(ctx, d.problem, penalties, s, d.estimate)
}

// denoiser is a Signal as a problem that lacks only its penalty.
type denoiser struct {
	problem bregman.Problem
	samples *loss.LeastSquares
	order   int
}

func newDenoiser(s Signal) (d denoiser, err error) {
	if len(s.Y) == 0 {
		return d, badInput("Y is empty")
	}
	d.samples = &loss.LeastSquares{Y: blankMissing(s.Y, s.Weights), Weights: s.Weights}
	d.problem.F = d.samples
	d.problem.D, d.order, err = s.differences(len(s.Y), "Y has %d entries")
	return d, err
}

// differences returns the D that s chooses for n unknowns, and its order if it runs along
// a chain. The format origin tells an error where n comes from.
func (s Signal) differences(n int, origin string) (d linalg.Operator, order int, err error) {
	switch {
	case s.Order < 0:
		return nil, 0, badInput("Order is %d, which is negative", s.Order)
	case s.Shape != nil && s.D != nil, s.Order > 1 && (s.Shape != nil || s.D != nil):
		return nil, 0, badInput("only one of Order, Shape and D may be set")
	case s.Positions != nil && (s.Shape != nil || s.D != nil):
		return nil, 0, badInput("Positions go with Order, not with Shape or D")
	case s.Positions != nil && len(s.Positions) != n:
		return nil, 0, badInput("Positions has %d entries but Y has %d", len(s.Positions), n)
	case s.Positions != nil:
		order = max(s.Order, 1)
		d, err = linalg.NewDividedDifference(s.Positions, order)
		if order == 1 && err == nil {
			d, err = linalg.NewDifference(n, 1)
		}
	case s.D != nil:
		d = s.D
	case s.Shape != nil:
		cells := 1.0
		for _, size := range s.Shape {
			cells *= float64(size)
		}
		if cells != float64(n) {
			return nil, 0, badInput("Shape is %v but "+origin, s.Shape, n)
		}
		d, err = linalg.NewGrid(s.Shape, nil)
	case s.Order > 1:
		order = s.Order
		d, err = linalg.NewHigherDifference(n, order)
	default:
		order = 1
		d, err = linalg.NewDifference(n, 1)
	}
	if err != nil {
		return nil, 0, badInput("%w", err)
	}
	return d, order, nil
}

// blankMissing returns y, or a copy with zeros if it is not finite where it has no weight.
func blankMissing(y, weights []float64) []float64 {
	if len(weights) != len(y) || simd.Finite(y) {
		return y
	}
	y = slices.Clone(y)
	for i, w := range weights {
		if w == 0 {
			y[i] = 0
		}
	}
	return y
}

func (d denoiser) solve(ctx context.Context, penalty Penalty, s *bregman.Settings) (*Estimate, error) {
	res, err := solve(ctx, d.problem, penalty, s)
	if res == nil {
		return nil, err
	}
	return d.estimate(penalty, res), err
}

func (d denoiser) estimate(penalty Penalty, res *bregman.Result) *Estimate {
	return &Estimate{res.U, penalty, res, d.problem.D, d.order}
}

// Jumps returns the rows k of D at which (Du)ₖ is not zero, in order.
//
// Differences of two entries are exactly zero between jumps. Other rows cannot
// be, in floating point. In an optimal estimate they count only if their multiplier
// is at its bound, as it must be at a jump. They must also exceed their rounding
// error, except in a trend of order 2 to 4 under τ2 alone: its knots are known
// exactly, and those of a long one jump by less than that.
func (e *Estimate) Jumps() []int {
	rows, _ := e.d.Dims()
	du := make([]float64, rows)
	e.d.Apply(du, e.Values)
	var noise, bound float64
	switch e.d.(type) {
	case *linalg.Difference, *linalg.Grid, *linalg.Graph:
	default:
		noise = 1e-13 * gain(e.d) * simd.MaxAbs(e.Values)
		if e.Result.Status == bregman.Optimal {
			bound = (1 - 1e-6) * e.Penalty.Tau2
		}
		if e.Result.Engine == "trend" && e.Penalty.Tau2 > 0 {
			noise, bound = -1, e.Penalty.Tau2
		}
	}
	var jumps []int
	for k, d := range du {
		if math.Abs(d) > noise && math.Abs(e.Result.Z[k]) >= bound {
			jumps = append(jumps, k)
		}
	}
	return jumps
}

// gain estimates ‖D‖∞ from a vector of alternating signs and uneven sizes,
// which neighbouring entries of a row cannot cancel.
func gain(d linalg.Operator) float64 {
	rows, cols := d.Dims()
	x, dx := make([]float64, cols), make([]float64, rows)
	for i := range x {
		x[i] = math.Cos(3 * float64(i))
	}
	d.Apply(dx, x)
	return simd.MaxAbs(dx)
}

// ChangePoints returns the indices at which the estimate of a one-dimensional
// signal changes: the first entry of each new level or, for higher orders, the
// entry at the middle of each kink. It is nil if the Signal had a Shape or a D.
func (e *Estimate) ChangePoints() []int {
	if e.order == 0 {
		return nil
	}
	points := e.Jumps()
	for i := range points {
		points[i] += (e.order + 1) / 2
	}
	return points
}
