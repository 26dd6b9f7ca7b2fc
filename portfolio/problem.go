package portfolio

import (
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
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
	*terms
	bregman.Problem
	// A stage has stride unknowns, and that of the first period starts at first.
	stride, first int
	// The limit that each row of G and each budget states.
	rowSites, budgetSites []site
}

// at returns the place in u of asset i in period j, or of W_j if i is the number of assets.
func (f *formulation) at(j, i int) int { return f.first + j*f.stride + i }

func (f *formulation) wealthAt(j int) int { return f.at(j, len(f.market.assets)) }

// holdings returns a copy of the holdings in u, a row per period.
func (f *formulation) holdings(u []float64) [][]float64 {
	m, n := f.market.Dims()
	holdings := slices.Collect(slices.Chunk(make([]float64, m*n), n))
	for j, row := range holdings {
		copy(row, u[f.at(j, 0):])
	}
	return holdings
}

func (t *terms) formulate() (*formulation, error) {
	m, n := t.market.Dims()
	f := &formulation{terms: t, stride: n}
	if !t.onlyInMoney() {
		f.stride++
	}
	if t.initial != nil {
		f.first = f.stride
	}
	size := f.at(m, 0)
	f.Tau1, f.Tau2, f.B = t.tau1, t.tau2, f.rightHandSide()
	f.setPenalties(size)
	f.setBounds(size)
	f.setBudgets()
	risk, errRisk := f.risk()
	f.F = &loss.Quadratic{Q: risk, Scale: 2}
	var errTrades, errFlows error
	f.D, errTrades = linalg.NewDifference(size, f.stride)
	f.A, errFlows = f.flows(size)
	if err := errors.Join(errRisk, errTrades, errFlows, f.setShares(size)); err != nil {
		return &formulation{}, badInput("%v", err)
	}
	return f, nil
}

func (f *formulation) hasWealth() bool { return f.stride > len(f.market.assets) }

// setPenalties exempts the initial holdings and the wealth from the penalties.
func (f *formulation) setPenalties(size int) {
	if f.first == 0 && !f.hasWealth() {
		return
	}
	stage := filled(f.stride, 1)
	clear(stage[len(f.market.assets):])
	f.Weights1 = slices.Repeat(stage, size/f.stride)
	if f.hasWealth() {
		f.Weights2 = slices.Clone(f.Weights1[f.stride:])
	}
	clear(f.Weights1[:f.first])
}

// setBounds bounds the holdings in money and the wealth, and fixes the initial holdings.
func (f *formulation) setBounds(size int) {
	if f.first == 0 && !f.limited() {
		return
	}
	f.Lower, f.Upper = filled(size, math.Inf(-1)), filled(size, math.Inf(1))
	for _, bound := range [][]float64{f.Lower, f.Upper} {
		clear(bound[:f.first])
		copy(bound, f.initial)
	}
	for j := range f.market.periods {
		for i := range f.market.assets {
			f.Lower[f.at(j, i)], f.Upper[f.at(j, i)] = f.holdingBounds(j, i)
		}
		if f.hasWealth() {
			f.Lower[f.wealthAt(j)], _ = f.floor(j)
		}
	}
}

// risk returns C = diag(C_1, …, C_m), with zeros for the initial holdings and the wealth.
func (f *formulation) risk() (linalg.Operator, error) {
	initial, errInitial := linalg.NewDiagonal(make([]float64, f.stride))
	wealth, errWealth := linalg.NewDiagonal([]float64{0})
	if err := errors.Join(errInitial, errWealth); err != nil {
		return nil, err
	}
	var blocks []linalg.Operator
	if f.first > 0 {
		blocks = append(blocks, initial)
	}
	for _, p := range f.market.periods {
		if blocks = append(blocks, p.risk); f.hasWealth() {
			blocks = append(blocks, wealth)
		}
	}
	return linalg.NewBlockDiagonal(blocks...)
}

// flows returns A. Row j is the wealth invested in period j less that which the
// period before leaves, and row m the final wealth. The rest are 1ᵀu_j − W_j.
func (f *formulation) flows(size int) (linalg.Operator, error) {
	m, n := f.market.Dims()
	if !f.hasWealth() && !f.anyTarget {
		return f.bidiagonalFlows()
	}
	var a rows
	a.grow(2*m+1, m*(3*n+1))
	ones := filled(n, 1)
	for j := range m {
		if j > 0 {
			a.add(f.at(j-1, 0), f.growth(j-1, -1)...)
		}
		a.add(f.at(j, 0), ones...)
		a.end()
	}
	if !f.anyTarget {
		a.add(f.at(m-1, 0), f.growth(m-1, 1)...)
		a.end()
	}
	for j := 0; j < m && f.hasWealth(); j++ {
		a.add(f.at(j, 0), ones...)
		a.add(f.wealthAt(j), -1)
		a.end()
	}
	return a.matrix(size)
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
	if zeros := make([]float64, f.first); f.first > 0 {
		diag[0], sub[0] = slices.Concat(zeros, diag[0]), slices.Concat(zeros, sub[0])
	}
	return linalg.NewBlockBidiagonal(diag, sub)
}

// growth returns sign·(1 + r_j).
func (t *terms) growth(j int, sign float64) []float64 {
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
	if f.hasWealth() {
		b = append(b, make([]float64, m)...)
	}
	return b
}

// rows gathers a sparse matrix, row by row.
type rows struct {
	ends, columns []int
	values        []float64
}

// grow makes room for more rows and entries.
func (r *rows) grow(count, entries int) {
	r.ends, r.columns, r.values = slices.Grow(r.ends, count), slices.Grow(r.columns, entries), slices.Grow(r.values, entries)
}

// add puts values in the current row, from a column on.
func (r *rows) add(column int, values ...float64) {
	for k := range values {
		r.columns = append(r.columns, column+k)
	}
	r.values = append(r.values, values...)
}

func (r *rows) end() { r.ends = append(r.ends, len(r.columns)) }

func (r *rows) matrix(columns int) (*linalg.CSR, error) {
	return linalg.NewCSR(len(r.ends), columns, append([]int{0}, r.ends...), r.columns, r.values)
}
