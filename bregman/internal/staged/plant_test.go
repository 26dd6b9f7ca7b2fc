package staged

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

func randomBlock(rng *rand.Rand, width int, definite bool) linalg.Operator {
	d := make([]float64, width)
	for i := range d {
		if definite {
			d[i] = 0.1 + rng.Float64()
		}
	}
	k := 1 + rng.IntN(width)
	low := must(linalg.NewLowRank(d, mat.NewDense(k, width, normals(rng, k*width))))
	switch rng.IntN(5) {
	case 0:
		return must(linalg.NewDiagonal(d))
	case 1, 2:
		return low
	}
	q, entries := mat.NewDense(width, width, nil), linalg.ToCSR(low)
	for i := range width {
		cols, vals := entries.Row(i)
		for k, j := range cols {
			q.Set(i, j, vals[k])
			q.Set(j, i, vals[k])
		}
	}
	return must(linalg.NewDense(q))
}

// randomRows returns rows over one or two stages in no order, one of them twice.
func randomRows(rng *rand.Rand, stages, width int) linalg.Operator {
	var rows, cols []int
	var vals []float64
	count := rng.IntN(stages + 2)
	for r := range count {
		first := rng.IntN(stages)
		scale := math.Pow(10, 6*rng.Float64()-3)
		for j := first * width; j < min(first+1+rng.IntN(2), stages)*width || j < (first+1)*width; j++ {
			v := scale * rng.NormFloat64()
			rows, cols, vals = append(rows, r), append(cols, j), append(vals, v)
			if r == 0 {
				rows, cols, vals = append(rows, count), append(cols, j), append(vals, 2*v)
			}
		}
	}
	return must(linalg.NewTriplets(count+1, stages*width, rows, cols, vals))
}

// A shape says what kind of problem to plant.
type shape struct {
	stages, width int
	// singular leaves out the blocks' diagonals, so that the solution need not be unique.
	singular bool
	// limits adds rows of G and budgets, and band a quadratic cost of differences.
	limits, band bool
	// idle is the number of chains, the first ones, that are zero throughout.
	idle int
}

// entries gathers the rows of a sparse matrix.
type entries struct {
	rows, cols []int
	vals       []float64
}

func (e *entries) add(row, col int, v float64) {
	e.rows, e.cols, e.vals = append(e.rows, row), append(e.cols, col), append(e.vals, v)
}

func (e *entries) matrix(rows, cols int) *linalg.CSR {
	return must(linalg.NewTriplets(rows, cols, e.rows, e.cols, e.vals))
}

func randomHessian(rng *rand.Rand, s shape) linalg.Operator {
	blocks := make([]linalg.Operator, s.stages)
	for j := range blocks {
		blocks[j] = randomBlock(rng, s.width, !s.singular)
	}
	q := must(linalg.NewBlockDiagonal(blocks...))
	if !s.band {
		return q
	}
	var band entries
	n := s.stages * s.width
	for i := range n - s.width {
		w, k := rng.Float64(), i+s.width
		band.add(i, i, w)
		band.add(k, k, w)
		band.add(i, k, -w)
		band.add(k, i, -w)
	}
	return must(linalg.NewSum(q, band.matrix(n, n)))
}

// plantInequalities adds long and short rows, of which about half are active at
// u, and returns their multipliers.
func plantInequalities(rng *rand.Rand, s shape, d *model.Data, u []float64) (v []float64) {
	var g entries
	for r := range rng.IntN(3 * s.stages) {
		first := rng.IntN(s.stages) * s.width
		span, count := min(len(u)-first, (1+rng.IntN(2))*s.width), []int{1, 2, s.width}[rng.IntN(3)]
		scale := math.Pow(10, 4*rng.Float64()-2)
		var value float64
		for _, i := range rng.Perm(span)[:min(count, span)] {
			coef := scale * rng.NormFloat64()
			g.add(r, first+i, coef)
			value += coef * u[first+i]
		}
		lo, hi, y := value-scale*rng.Float64(), value+scale*rng.Float64(), rng.Float64()/scale
		switch rng.IntN(6) {
		case 0:
			lo, hi = math.Inf(-1), value
		case 1:
			lo, y = value, -y
		case 2:
			lo, hi = value, value
		default:
			y = 0
		}
		d.GLower, d.GUpper, v = append(d.GLower, lo), append(d.GUpper, hi), append(v, y)
	}
	d.G = g.matrix(len(v), len(u))
	return v
}

// plantBudgets adds budgets on sizes, on differences and on both, and returns their multipliers.
func plantBudgets(rng *rand.Rand, s shape, d *model.Data, u []float64) (lambda []float64) {
	var abs, absD, linear entries
	for b := range 1 + rng.IntN(2*s.stages) {
		first, kind := rng.IntN(s.stages)*s.width, rng.IntN(3)
		var value float64
		for i := first; i < first+s.width; i++ {
			if w := rng.Float64(); kind != 0 || first == 0 {
				abs.add(b, i, w)
				value += w * math.Abs(u[i])
			}
			if w := rng.Float64(); kind != 1 && first > 0 {
				absD.add(b, i-s.width, w)
				value += w * math.Abs(u[i]-u[i-s.width])
			}
			if w := rng.NormFloat64(); w > 1 {
				linear.add(b, i, -w)
				value -= w * u[i]
			}
		}
		y := rng.Float64()
		if rng.IntN(2) == 0 {
			value, y = value+y, 0
		}
		d.Budgets.Limit, lambda = append(d.Budgets.Limit, value), append(lambda, y)
	}
	d.Budgets.Abs, d.Budgets.Linear = abs.matrix(len(lambda), len(u)), linear.matrix(len(lambda), len(u))
	d.Budgets.AbsD = absD.matrix(len(lambda), len(d.L2))
	return lambda
}

// plant returns a staged problem and its solution, by choosing the linear term last.
func plant(seed uint64, s shape) (*model.Model, []float64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	n, width := s.stages*s.width, s.width
	d := model.Data{
		Loss: &loss.Quadratic{Q: randomHessian(rng, s), Scale: 2},
		D:    must(linalg.NewDifference(n, width)), A: randomRows(rng, s.stages, width),
		Linear: make([]float64, n), L1: make([]float64, n), L2: make([]float64, n-width), Tol: 1e-9,
	}
	u := make([]float64, n)
	for i := range u {
		if r := rng.Float64(); i >= width && r < 0.6 {
			u[i] = u[i-width]
		} else if r > 0.8 || s.limits && r > 0.4 {
			u[i] = rng.NormFloat64()
		}
		if d.L1[i] = float64(rng.IntN(4)); i%width < s.idle {
			u[i], d.L1[i] = 0, d.L1[i]+1
		}
	}
	for k := range d.L2 {
		d.L2[k] = float64(rng.IntN(4))
	}
	if seed%2 == 1 {
		d.Lower, d.Upper = make([]float64, n), make([]float64, n)
		for i, v := range u {
			gaps := []float64{0, 0.5, 2, math.Inf(1)}
			d.Lower[i], d.Upper[i] = v-gaps[rng.IntN(4)], v+gaps[rng.IntN(4)]
		}
	}
	var v, lambda []float64
	if s.limits {
		v, lambda = plantInequalities(rng, s, &d, u), plantBudgets(rng, s, &d, u)
	}
	rows, _ := d.A.Dims()
	d.B = make([]float64, rows)
	d.A.Apply(d.B, u)
	m := must(model.New(d))

	within := func(lo, hi float64) float64 {
		lo, hi = max(lo, -9), min(hi, 9)
		return lo + (hi-lo)*rng.Float64()
	}
	l1, l2, y, z := make([]float64, n), make([]float64, n-width), normals(rng, rows), make([]float64, n-width)
	m.Weigh(l1, l2, lambda)
	for k := range z {
		z[k] = within(face.Subdifferential(u[k+width]-u[k], l2[k], math.Inf(-1), math.Inf(1)))
	}
	for r := range y {
		_, vals := m.SparseA().Row(r)
		y[r] /= max(floats.Norm(vals, 2), 1e-9)
	}
	term := make([]float64, n)
	m.F.Gradient(m.Linear, u)
	for k, op := range []linalg.Operator{m.A, m.G, m.Budgets.Linear, m.D} {
		op.ApplyT(term, [][]float64{y, v, lambda, z}[k])
		floats.Add(m.Linear, term)
	}
	for i := range u {
		lower, upper := m.Bounds(i)
		m.Linear[i] = -m.Linear[i] - within(face.Subdifferential(u[i], l1[i], lower, upper))
	}
	return m, u
}
