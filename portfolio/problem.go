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

// setShares limits the shares of assets and groups, by rows of G.
func (f *formulation) setShares(size int) (err error) {
	var g rows
	for j := 0; j < len(f.market.periods) && f.has(minWeight, maxWeight, minGroup, maxGroup); j++ {
		for i := range f.market.assets {
			for _, s := range []site{{minWeight, j, i}, {maxWeight, j, i}} {
				if !f.boundWeight(s) {
					f.addShare(&g, s, i)
				}
			}
		}
		for k, group := range f.groups {
			f.addShare(&g, site{minGroup, j, k}, group.Assets...)
			f.addShare(&g, site{maxGroup, j, k}, group.Assets...)
		}
	}
	if f.rowSites != nil {
		f.G, err = g.matrix(size)
	}
	return err
}

// boundWeight states a weight of zero as a bound, which needs no row. It reports whether it could.
func (f *formulation) boundWeight(s site) bool {
	k := f.at(s.period, s.place)
	if f.limit(s.kind, s.period, s.place) != 0 || f.Lower[k] > 0 || f.Upper[k] < 0 {
		return false
	}
	if s.kind == minWeight {
		f.Lower[k] = 0
	} else {
		f.Upper[k] = 0
	}
	return true
}

// addShare adds the row Σu_ij − share·W_j, unless there is no such limit or it cannot bind.
func (f *formulation) addShare(g *rows, s site, assets ...int) {
	share, upper := f.limit(s.kind, s.period, s.place), kinds[s.kind].side > 0
	pinned, implied := f.pinned(s), f.has(longOnly) && (upper && share >= 1 || !upper && share <= 0)
	if !finite(share) || pinned && upper || !pinned && implied {
		return
	}
	for _, i := range assets {
		g.add(f.at(s.period, i), 1)
	}
	if share != 0 {
		g.add(f.wealthAt(s.period), -share)
	}
	g.end()
	f.rowSites = append(f.rowSites, s)
	lo, hi := 0.0, 0.0
	if upper {
		lo = math.Inf(-1)
	} else if !pinned {
		hi = math.Inf(1)
	}
	f.GLower, f.GUpper = append(f.GLower, lo), append(f.GUpper, hi)
}

// pinned reports whether the least and the greatest share of an asset or group are the same. One row then states both.
func (f *formulation) pinned(s site) bool {
	if kinds[s.kind].side > 0 {
		s.kind--
	}
	return f.limit(s.kind, s.period, s.place) == f.limit(s.kind+1, s.period, s.place)
}

// setBudgets adds ‖u_j‖₁ − leverage·W_j ≤ 0 and ½‖u_j − u_{j−1}‖₁ − turnover·W_j ≤ 0.
func (f *formulation) setBudgets() {
	if !f.has(maxLeverage, maxTurnover) {
		return
	}
	m, n := f.market.Dims()
	holdings, halves := append(filled(n, 1), 0), filled(n, 0.5)
	for j := range m {
		// With no short position, the leverage is 1.
		if most := f.limit(maxLeverage, j, 0); finite(most) && !(f.has(longOnly) && most >= 1) {
			f.budgetSites = append(f.budgetSites, site{maxLeverage, j, 0})
			f.Budgets = append(f.Budgets, bregman.Budget{
				Entries: consecutive(f.at(j, 0), n+1), Abs: holdings, Linear: append(make([]float64, n, n+1), -most),
			})
		}
		if most := f.limit(maxTurnover, j, 0); finite(most) && f.at(j, 0) > 0 {
			f.budgetSites = append(f.budgetSites, site{maxTurnover, j, 0})
			f.Budgets = append(f.Budgets, bregman.Budget{
				Rows: consecutive(f.at(j-1, 0), n), AbsD: halves, Entries: []int{f.wealthAt(j)}, Linear: []float64{-most},
			})
		}
	}
}

func consecutive(first, count int) []int {
	indices := make([]int, count)
	for k := range indices {
		indices[k] = first + k
	}
	return indices
}

// rows gathers a sparse matrix, row by row.
type rows struct {
	ends, columns []int
	values        []float64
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
