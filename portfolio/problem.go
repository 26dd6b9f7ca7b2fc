package portfolio

import (
	"errors"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Problem returns the model as a general problem, which shares the market's
// covariances. Its variable has a stage per period: the holdings and, if a limit
// depends on it, their sum W_j. Initial holdings come first, as one more stage
// that is fixed by its bounds and costs nothing.
func (m Model) Problem() (bregman.Problem, error) {
	t, err := m.resolve()
	if err != nil {
		return bregman.Problem{}, err
	}
	f, err := t.formulate()
	return f.Problem, err
}

// A formulation is a model as a general problem.
//
// With W_j an unknown, every limit stays within its stage, and a cap is a row of
// two entries, u_ij − cap·W_j ≤ 0, where it would otherwise be a dense one.
type formulation struct {
	*checkedModel
	bregman.Problem
	mandate.Layout
}

// holdings returns a copy of the holdings in u, a row per period.
func (f *formulation) holdings(u []float64) [][]float64 {
	m, n := f.market.Dims()
	holdings := slices.Collect(slices.Chunk(make([]float64, m*n), n))
	for j, row := range holdings {
		copy(row, u[f.At(j, 0):])
	}
	return holdings
}

func (t *checkedModel) formulate() (*formulation, error) {
	m, n := t.market.Dims()
	f := &formulation{checkedModel: t, Layout: mandate.Layout{Assets: n, Initial: t.initial != nil, Wealth: !t.limits.OnlyInMoney()}}
	var errLimits error
	f.Problem, errLimits = t.limits.Pose(f.Layout, t.initial)
	size := f.At(m, 0)
	f.Tau1, f.Tau2, f.B = t.tau1, t.tau2, f.rightHandSide()
	f.setPenalties(size)
	risk, errRisk := f.risk()
	f.F = &loss.Quadratic{Q: risk, Scale: 2}
	var errTrades, errFlows error
	f.D, errTrades = linalg.NewDifference(size, f.Stride())
	f.A, errFlows = f.flows(size)
	if err := errors.Join(errRisk, errTrades, errFlows, errLimits); err != nil {
		return &formulation{}, badInput("%v", err)
	}
	return f, nil
}

// setPenalties exempts the initial holdings and the wealth from the penalties.
func (f *formulation) setPenalties(size int) {
	if !f.Initial && !f.Wealth {
		return
	}
	stage := filled(f.Stride(), 1)
	clear(stage[len(f.market.assets):])
	f.Weights1 = slices.Repeat(stage, size/f.Stride())
	if f.Wealth {
		f.Weights2 = slices.Clone(f.Weights1[f.Stride():])
	}
	clear(f.Weights1[:f.At(0, 0)])
}

// risk returns C = diag(C_1, …, C_m), with zeros for the initial holdings and the wealth.
func (f *formulation) risk() (linalg.Operator, error) {
	initial, errInitial := linalg.NewDiagonal(make([]float64, f.Stride()))
	wealth, errWealth := linalg.NewDiagonal([]float64{0})
	if err := errors.Join(errInitial, errWealth); err != nil {
		return nil, err
	}
	var blocks []linalg.Operator
	if f.Initial {
		blocks = append(blocks, initial)
	}
	for _, p := range f.market.periods {
		if blocks = append(blocks, p.risk); f.Wealth {
			blocks = append(blocks, wealth)
		}
	}
	return linalg.NewBlockDiagonal(blocks...)
}

// flows returns A. Row j is the wealth invested in period j less that which the
// period before leaves, and row m the final wealth. The rest are 1ᵀu_j − W_j.
func (f *formulation) flows(size int) (linalg.Operator, error) {
	m, n := f.market.Dims()
	if !f.Wealth && !f.anyTarget {
		return f.bidiagonalFlows()
	}
	var a mandate.Rows
	a.Grow(2*m+1, m*(3*n+1))
	ones := filled(n, 1)
	for j := range m {
		if j > 0 {
			a.Add(f.At(j-1, 0), f.growth(j-1, -1)...)
		}
		a.Add(f.At(j, 0), ones...)
		a.End()
	}
	if !f.anyTarget {
		a.Add(f.At(m-1, 0), f.growth(m-1, 1)...)
		a.End()
	}
	for j := 0; j < m && f.Wealth; j++ {
		a.Add(f.At(j, 0), ones...)
		a.Add(f.WealthAt(j), -1)
		a.End()
	}
	return a.Matrix(size)
}

// bidiagonalFlows returns the paper's A, in a form that stores no indices.
func (f *formulation) bidiagonalFlows() (linalg.Operator, error) {
	m, n := f.market.Dims()
	diag, sub := slices.Repeat([][]float64{filled(n, 1)}, m), make([][]float64, m)
	for j := range m - 1 {
		sub[j] = f.growth(j, -1)
	}
	sub[m-1] = f.growth(m-1, 1)
	// Initial holdings enter no constraint, so they lengthen the first block
	// with zeros and add no row.
	if zeros := make([]float64, f.At(0, 0)); f.Initial {
		diag[0], sub[0] = slices.Concat(zeros, diag[0]), slices.Concat(zeros, sub[0])
	}
	return linalg.NewBlockBidiagonal(diag, sub)
}

// growth returns sign·(1 + r_j).
func (t *checkedModel) growth(j int, sign float64) []float64 {
	growth := make([]float64, len(t.market.assets))
	for i, r := range t.market.periods[j].returns {
		growth[i] = sign * (1 + r)
	}
	return growth
}

// rightHandSide returns b = (wealth, 0, …, 0, target, 0, …, 0).
func (f *formulation) rightHandSide() []float64 {
	m := len(f.market.periods)
	b := make([]float64, m, 2*m+1)
	if b[0] = f.wealth; !f.anyTarget {
		b = append(b, f.target)
	}
	if f.Wealth {
		b = append(b, make([]float64, m)...)
	}
	return b
}
