package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Units are other units for a problem: a factor for the objective, for each unknown
// and for each row.
type Units struct {
	original  bregman.Problem
	objective float64
	// An original unknown is u times the new one, and a new row its factor times the old.
	u, a, g, d, budgets []float64
	// keepsD says that the entries which a row of D joins share a unit, so that D stays as it is.
	keepsD bool
}

// InOtherUnits returns p in units that are drawn from a range of so many orders of
// magnitude. Every matrix keeps its structure if it can. Half of the time D does too.
func InOtherUnits(p bregman.Problem, n int, orders float64, seed uint64) (bregman.Problem, *Units) {
	g := newGenerator(seed, Spec{})
	draw := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = math.Pow(10, orders*(g.Float64()-0.5))
		}
		return v
	}
	origin := make([]float64, n)
	s := &Units{
		original: p, objective: draw(1)[0], u: draw(n), a: draw(len(p.B)), g: draw(len(apply(p.G, origin))),
		d: draw(len(apply(p.D, origin))), budgets: draw(len(p.Budgets)), keepsD: g.chance(0.5),
	}
	if s.keepsD {
		s.shareAlong(tripletsOf(p.D))
	}
	return ScaleObjective(s.convert(p), s.objective), s
}

// shareAlong gives the entries of each row of D one unit, and the row its inverse.
func (s *Units) shareAlong(d triplets) {
	rank := func(unit float64) uint32 { return uint32(math.Float64bits(unit)) } // unrelated to its size
	for changed := true; changed; {
		changed = false
		for k := 1; k < len(d.rows); k++ {
			if i, j := d.cols[k-1], d.cols[k]; d.rows[k-1] == d.rows[k] && s.u[i] != s.u[j] {
				first := i
				if rank(s.u[j]) < rank(s.u[i]) {
					first = j
				}
				s.u[i], s.u[j], changed = s.u[first], s.u[first], true
			}
		}
	}
	for k, row := range d.rows {
		s.d[row] = 1 / s.u[d.cols[k]]
	}
}

func (s *Units) convert(p bregman.Problem) bregman.Problem {
	ones := func(v []float64, n int) []float64 {
		if v == nil {
			return slices.Repeat([]float64{1}, n)
		}
		return v
	}
	p.F, p.Linear = s.loss(p.F), times(p.Linear, s.u)
	p.Weights1, p.Lower, p.Upper = times(ones(p.Weights1, len(s.u)), s.u), over(p.Lower, s.u), over(p.Upper, s.u)
	if p.D != nil {
		p.Weights2 = over(ones(p.Weights2, len(s.d)), s.d)
	}
	if !s.keepsD {
		p.D = rescaled(s.d, p.D, s.u)
	}
	p.A, p.B = rescaled(s.a, p.A, s.u), times(p.B, s.a)
	p.G, p.GLower, p.GUpper = rescaled(s.g, p.G, s.u), times(p.GLower, s.g), times(p.GUpper, s.g)
	p.Budgets = slices.Clone(p.Budgets)
	for k, unit := range s.budgets {
		b := spelledOut(p.Budgets[k], len(s.u), len(s.d))
		p.Budgets[k] = bregman.Budget{
			Abs: scaled(unit, times(b.Abs, s.u)), AbsD: scaled(unit, over(b.AbsD, s.d)),
			Linear: scaled(unit, times(b.Linear, s.u)), Limit: unit * b.Limit,
		}
	}
	return p
}

func (s *Units) loss(f loss.Function) loss.Function {
	design := func(x linalg.Operator) linalg.Operator {
		if x == nil {
			return must(linalg.NewDiagonal(s.u))
		}
		rows, _ := x.Dims()
		return rescaled(slices.Repeat([]float64{1}, rows), x, s.u)
	}
	switch f := f.(type) {
	case *loss.Quadratic:
		return &loss.Quadratic{Q: rescaled(s.u, f.Q, s.u), Scale: f.Scale}
	case *loss.LeastSquares:
		if f.X == nil {
			weights := times(s.u, s.u)
			if f.Weights != nil {
				weights = times(weights, f.Weights)
			}
			return &loss.LeastSquares{Y: over(f.Y, s.u), Weights: weights}
		}
		return &loss.LeastSquares{X: design(f.X), Y: f.Y, Weights: f.Weights}
	case *loss.Logistic:
		return &loss.Logistic{X: design(f.X), Y: f.Y, Weights: f.Weights}
	case *loss.Samples:
		g := *f
		if g.X = design(f.X); f.Ridge != nil {
			g.Ridge = times(f.Ridge, times(s.u, s.u))
		}
		return &g
	}
	own := f.(*loss.Func)
	g := &loss.Func{N: own.N, Value: func(u []float64) float64 { return own.Value(times(u, s.u)) }}
	g.Gradient = func(grad, u []float64) { own.Gradient(grad, times(u, s.u)); copy(grad, times(grad, s.u)) }
	if own.HessVec != nil {
		g.HessVec = func(dst, u, v []float64) { own.HessVec(dst, times(u, s.u), times(v, s.u)); copy(dst, times(dst, s.u)) }
	}
	return g
}

// rescaled returns diag(rows)·M·diag(cols). For a LowRank the two must be the same.
func rescaled(rows []float64, op linalg.Operator, cols []float64) linalg.Operator {
	switch op := op.(type) {
	case nil:
		return nil
	case Opaque:
		return Opaque{rescaled(rows, op.Operator, cols)}
	case *linalg.Diagonal:
		return must(linalg.NewDiagonal(times(times(rows, cols), op.Diag())))
	case *linalg.Dense:
		var m mat.Dense
		m.SetRawMatrix(op.RawMatrix())
		out := mat.NewDense(len(rows), len(cols), nil)
		out.Apply(func(i, j int, v float64) float64 { return v * (rows[i] * cols[j]) }, &m)
		return must(linalg.NewDense(out))
	case *linalg.LowRank:
		var m, out mat.Dense
		m.SetRawMatrix(op.Factors())
		out.Apply(func(_, j int, v float64) float64 { return v * cols[j] }, &m)
		return must(linalg.NewLowRank(times(times(cols, cols), op.Diag()), &out))
	case *linalg.BlockDiagonal:
		var blocks []linalg.Operator
		for _, block := range op.Blocks() {
			r, c := block.Dims()
			blocks, rows, cols = append(blocks, rescaled(rows[:r], block, cols[:c])), rows[r:], cols[c:]
		}
		return must(linalg.NewBlockDiagonal(blocks...))
	}
	t := tripletsOf(op)
	for k := range t.vals {
		t.vals[k] *= rows[t.rows[k]] * cols[t.cols[k]]
	}
	return t.build(op.Dims())
}

// Convert returns a point or a result of the original problem in the new units.
func (s *Units) Convert(res *bregman.Result) *bregman.Result {
	multipliers := func(y, units []float64) []float64 { return scaled(s.objective, over(y, units)) }
	return &bregman.Result{
		U: over(res.U, s.u), Y: multipliers(res.Y, s.a), Z: multipliers(res.Z, s.d),
		V: multipliers(res.V, s.g), Lambda: multipliers(res.Lambda, s.budgets),
	}
}

// Restore returns a result in the units of the original problem. An entry that is
// on a bound stays on it.
func (s *Units) Restore(res *bregman.Result) *bregman.Result {
	multipliers := func(y, units []float64) []float64 { return scaled(1/s.objective, times(y, units)) }
	r := *res
	r.U, r.Objective = times(res.U, s.u), res.Objective/s.objective
	r.Residuals.Gap /= s.objective
	r.Y, r.Z, r.V, r.Lambda = multipliers(res.Y, s.a), multipliers(res.Z, s.d), multipliers(res.V, s.g), multipliers(res.Lambda, s.budgets)
	for j, u := range res.U {
		switch lower, upper := ends(s.original.Lower, s.original.Upper, j); u {
		case lower / s.u[j]:
			r.U[j] = lower
		case upper / s.u[j]:
			r.U[j] = upper
		default:
			r.U[j] = math.Min(math.Max(r.U[j], lower), upper)
		}
	}
	if res.Status == bregman.Infeasible {
		r.Certificate = times(res.Certificate, slices.Concat(s.a, s.g, s.budgets, s.d))
	} else {
		r.Certificate = times(res.Certificate, s.u)
	}
	return &r
}

// times and over work entry by entry, and keep a nil x nil.
func times(x, y []float64) []float64 {
	dst := slices.Clone(x)
	for i := range dst {
		dst[i] *= y[i]
	}
	return dst
}

func over(x, y []float64) []float64 {
	dst := slices.Clone(x)
	for i := range dst {
		dst[i] /= y[i]
	}
	return dst
}
