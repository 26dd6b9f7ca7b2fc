package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Feasible returns an error unless u meets the constraints of p.
func Feasible(p bregman.Problem, u []float64) error { return checkFeasible(p, u, nil, nil) }

// Tilted returns p with a linear term that has nothing to do with the planted point. If
// f is flat in some directions, the objective may well fall for ever along one.
func Tilted(p bregman.Problem, seed uint64) bregman.Problem {
	g := newGenerator(seed+2, Spec{})
	p.Linear = scaled(math.Pow(10, 3*g.Float64()-2), g.normals(len(p.Linear)))
	return p
}

// Redundant returns c with more constraints, which its solution meets with nothing to
// spare. They repeat others or meet them from the other side, so that the constraints
// have no interior and the multipliers are not unique.
func Redundant(c Case, seed uint64) Case {
	p, g := &c.Problem, c.generator(seed+3)
	p.Budgets = slices.Clone(p.Budgets)
	for range 1 + g.IntN(3) {
		switch g.IntN(4) {
		case 0:
			g.repeatRow(p, p.A, c.U)
		case 1:
			g.repeatRow(p, p.G, c.U)
		case 2:
			if len(p.Budgets) > 0 {
				p.Budgets = append(p.Budgets, pick(g, p.Budgets...))
			}
		default: // Σ|uⱼ| ≤ Σ±uⱼ fixes the signs, as a leverage of one does.
			b := bregman.Budget{Entries: g.block()}
			for _, j := range b.Entries {
				b.Abs, b.Linear = append(b.Abs, 1), append(b.Linear, -math.Copysign(1, c.U[j]))
			}
			p.Budgets = append(p.Budgets, b)
		}
	}
	return c
}

// generator returns one for variants of c, which knows the size of its blocks.
func (c Case) generator(seed uint64) *generator {
	g := newGenerator(seed, c.spec)
	g.period = c.period
	return g
}

// block returns the entries of one block.
func (g *generator) block() (entries []int) {
	for j, first := 0, g.period*g.IntN(g.N/g.period); j < g.period; j++ {
		entries = append(entries, first+j)
	}
	return entries
}

// repeatRow splits a row of op in two, and limits each part to its value at u, as
// limits on groups that add up to the whole do. One part may be all of it.
func (g *generator) repeatRow(p *bregman.Problem, op linalg.Operator, u []float64) {
	rows := len(apply(op, u))
	if rows == 0 {
		return
	}
	unit := make([]float64, rows)
	unit[g.IntN(rows)] = pick(g, -1, 1, 0.3)
	parts, share := [2][]float64{applyT(op, unit), make([]float64, g.N)}, pick(g, 0, 0.5)
	for j := range u {
		if g.chance(share) {
			parts[0][j], parts[1][j] = 0, parts[0][j]
		}
	}
	for _, part := range parts {
		if maxAbs(part) > 0 {
			g.addRow(p, part, math.Inf(-1), dot(part, u))
		}
	}
}

// addRow gives p's G one more row.
func (g *generator) addRow(p *bregman.Problem, row []float64, lower, upper float64) {
	t := tripletsOf(p.G)
	for j, v := range row {
		if v != 0 {
			t.add(len(p.GLower), j, v)
		}
	}
	p.GLower, p.GUpper = append(slices.Clone(p.GLower), lower), append(slices.Clone(p.GUpper), upper)
	p.G = g.hide(t.build(len(p.GLower), g.N))
}

// A Squeeze is a problem with one more limit, which can be tightened until nothing meets it.
type Squeeze struct {
	// Least is the problem of making what is limited as small as it can be.
	Least   bregman.Problem
	problem bregman.Problem
	budget  bregman.Budget
}

// NewSqueeze draws a limit for c. It is on a distance, so it has a least value.
func NewSqueeze(c Case, seed uint64) Squeeze {
	p, g := c.Problem, c.generator(seed+4)
	differences := len(apply(p.D, c.U))
	b := g.budgetOver(differences)
	if b.Linear != nil {
		b.Abs = slices.Repeat([]float64{1}, len(b.Linear))
		for k, v := range b.Linear {
			b.Linear[k] = math.Tanh(v)
		}
	}
	whole, least := spelledOut(b, g.N, differences), p
	least.F, least.Linear = &loss.Quadratic{Q: must(linalg.NewDiagonal(make([]float64, g.N)))}, whole.Linear
	least.Tau1, least.Weights1, least.Tau2, least.Weights2 = 1, whole.Abs, 1, whole.AbsD
	return Squeeze{least, p, b}
}

// At returns the problem whose limit exceeds what u needs by the given share of its terms.
func (s Squeeze) At(u []float64, share float64) bregman.Problem {
	p := s.problem
	p.Budgets = append(slices.Clone(p.Budgets), s.budget)
	used, sizes := spent(p, u)
	last := len(used) - 1
	p.Budgets[last].Limit = used[last] + share*sizes[last]
	return p
}

// Pinched returns c with one more row of G, which the constraints that hold with
// equality at its solution, taken together, allow the given share of its terms to spare.
func Pinched(c Case, seed uint64, share float64) bregman.Problem {
	p, g := c.Problem, c.generator(seed+5)
	row, y := make([]float64, g.N), make([]float64, len(p.B))
	for i, norm := range rowNorms(p.A) {
		if norm > 0 && (g.F != "blocks" || i == 0) {
			y[i] = g.NormFloat64() / norm
		}
	}
	add(row, applyT(p.A, y))
	for j, u := range c.U {
		if lower, upper := ends(p.Lower, p.Upper, j); (g.F != "blocks" || j < g.period) && g.chance(0.7) {
			row[j] += g.Float64() * (indicator(u == lower) - indicator(u == upper))
		}
	}
	g.addRow(&p, row, math.Inf(-1), dot(row, c.U)+share*dot(abs(row), abs(c.U)))
	return p
}

// Dusty returns c's problem with rounding errors in place of some of the zeros of its
// matrices and its linear term. The ends of rows move along, so that c.U stays feasible.
func Dusty(c Case, seed uint64) bregman.Problem {
	p, g := c.Problem, c.generator(seed+6)
	dust := func() float64 { return g.NormFloat64() * math.Pow(10, -16-4*g.Float64()) }
	// sprinkle keeps to the span of each row, and so to the structure of the matrix.
	sprinkle := func(op linalg.Operator, ends ...[]float64) linalg.Operator {
		if op == nil || g.chance(0.3) {
			return op
		}
		t := tripletsOf(op)
		for k := range len(t.vals) - 1 {
			if j := t.cols[k] + 1; t.rows[k+1] == t.rows[k] && t.cols[k+1] > j && g.chance(0.3) {
				t.add(t.rows[k], j, t.vals[k]*dust())
				for _, end := range ends {
					end[t.rows[k]] += t.vals[len(t.vals)-1] * c.U[j]
				}
			}
		}
		return g.hide(t.build(op.Dims()))
	}
	p.B, p.GLower, p.GUpper, p.Linear = slices.Clone(p.B), slices.Clone(p.GLower), slices.Clone(p.GUpper), slices.Clone(p.Linear)
	p.A, p.G = sprinkle(p.A, p.B), sprinkle(p.G, p.GLower, p.GUpper)
	switch f := p.F.(type) {
	case *loss.Quadratic:
		p.F = &loss.Quadratic{Q: g.hide(withDustyColumns(f.Q, g.riskless(p), dust)), Scale: f.Scale}
	case *loss.LeastSquares:
		if f.X != nil {
			p.F = &loss.LeastSquares{X: sprinkle(f.X), Y: f.Y, Weights: f.Weights}
		}
	}
	return p
}

// riskless returns a few entries whose curvature can be taken away with no risk that
// the objective falls for ever.
func (g *generator) riskless(p bregman.Problem) (entries []int) {
	for j := range g.N {
		if lower, upper := ends(p.Lower, p.Upper, j); g.chance(0.2) && (p.Linear == nil || !math.IsInf(upper-lower, 0)) {
			entries = append(entries, j)
		}
	}
	return entries
}

// withDustyColumns returns q with the given rows and columns scaled down to rounding,
// as those of a riskless asset are in an estimated covariance.
func withDustyColumns(q linalg.Operator, entries []int, dust func() float64) linalg.Operator {
	n, _ := q.Dims()
	scale := slices.Repeat([]float64{1}, n)
	for _, j := range entries {
		scale[j] = dust()
	}
	if opaque, ok := q.(Opaque); ok {
		q = opaque.Operator
	}
	return rescaled(scale, q, scale)
}

// WholeNumbers returns least squares on a wide matrix of small integers, with a linear
// term and a penalty. Far along its null space, rounding errors cancel exactly.
func WholeNumbers(seed uint64, n int) bregman.Problem {
	g := newGenerator(seed, Spec{})
	digits := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = float64(g.IntN(19) - 9)
		}
		return v
	}
	rows := 1 + g.IntN(n/2+1)
	x := must(linalg.NewDense(mat.NewDense(rows, n, digits(rows*n))))
	return bregman.Problem{F: &loss.LeastSquares{X: x, Y: digits(rows)}, Linear: digits(n), Tau1: pick(g, 0, 1, 1, 3.0)}
}
