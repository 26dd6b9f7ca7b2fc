package oracle

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

// Penalties lists the kinds of D, Graphs those whose rows are differences of two entries, and
// Constraints the kinds of A.
var (
	Penalties   = []string{"none", "chain", "chains", "trend", "grid", "masked-grid", "graph", "sparse", "identity"}
	Graphs      = []string{"none", "chain", "chains", "grid", "masked-grid", "graph"}
	Constraints = []string{"none", "sum", "dense", "sparse", "redundant", "scaled", "budget", "fixing"}
)

func (g *generator) penalty(u []float64) linalg.Operator {
	n := g.N
	switch g.D {
	case "none":
		return nil
	case "chain":
		return must(linalg.NewDifference(n, 1))
	case "chains":
		return must(linalg.NewDifference(n, g.period))
	case "trend":
		return must(linalg.NewHigherDifference(n, min(n, pick(g, 2, 2, 3))))
	case "grid":
		return must(linalg.NewGrid([]int{n / g.period, g.period}, nil))
	case "masked-grid":
		side := int(math.Cbrt(float64(n))) + 1
		mask := make([]bool, side*side*(side+1))
		for _, i := range g.Perm(len(mask))[:n] {
			mask[i] = true
		}
		return must(linalg.NewGrid([]int{side, side + 1, side}, mask))
	case "graph":
		var edges []linalg.Edge
		for range g.IntN(3 * n) {
			if i := g.IntN(n); n > 1 {
				edges = append(edges, linalg.Edge{From: i, To: (i + 1 + g.IntN(min(n-1, 8))) % n, Weight: math.Abs(g.dyadic())})
			}
		}
		return must(linalg.NewGraph(n, edges))
	case "sparse":
		return g.annihilator(u)
	case "identity":
		var t triplets
		for i := range n {
			t.add(i, i, 1)
		}
		return t.build(n, n)
	}
	panic("oracle: no penalty " + g.D)
}

// annihilator returns a sparse matrix with some empty rows, about half of whose
// rows are orthogonal to u.
func (g *generator) annihilator(u []float64) linalg.Operator {
	var t triplets
	rows := 1 + g.IntN(2*g.N)
	for r := range rows {
		orthogonal := g.chance(0.5)
		for range g.IntN(4) {
			i, a := g.IntN(g.N), g.dyadic()
			if j := (i + g.IntN(12)) % g.N; orthogonal {
				t.add(r, i, a*u[j])
				t.add(r, j, -a*u[i])
			} else {
				t.add(r, j, a)
			}
		}
	}
	return t.build(rows, g.N)
}

func (g *generator) constraints() linalg.Operator {
	n := g.N
	few := 1 + g.IntN(min(n/3, 20)+1)
	switch g.A {
	case "none":
		return nil
	case "sum":
		var t triplets
		for j := range n {
			t.add(0, j, 1)
		}
		return t.build(1, n)
	case "dense":
		return g.dense(few, n)
	case "sparse":
		return g.sparse(1+g.IntN(n/2+1), n, 3)
	case "redundant": // rows are combinations of fewer, to rounding
		var a mat.Dense
		a.Mul(g.samples(2*few, few), g.samples(few, n))
		return must(linalg.NewDense(&a))
	case "scaled":
		a := g.samples(few, n)
		for i := range few {
			a.SetRow(i, scaled(math.Pow(10, 6*g.Float64()-3), a.RawRowView(i)))
		}
		return must(linalg.NewDense(a))
	case "budget":
		return g.budget()
	case "fixing":
		return g.dense(n+g.IntN(3), n)
	}
	panic("oracle: no constraints " + g.A)
}

// budget returns a portfolio's constraints: the wealth of each period is that
// of the last, grown by returns that may all be negative.
func (g *generator) budget() linalg.Operator {
	var diag, sub [][]float64
	mean := pick(g, 0.1, 0.1, -0.3)
	for range g.N / g.period {
		ones, growth := make([]float64, g.period), make([]float64, g.period)
		for i := range ones {
			ones[i], growth[i] = 1, -(1 + mean + 0.08*g.NormFloat64())
		}
		diag, sub = append(diag, ones), append(sub, growth)
	}
	return must(linalg.NewBlockBidiagonal(diag, sub))
}

func (g *generator) dense(r, c int) linalg.Operator {
	return must(linalg.NewDense(g.view(g.samples(r, c))))
}

// view returns a copy of m, at times as a view into a larger matrix of NaNs.
func (g *generator) view(m mat.Matrix) *mat.Dense {
	r, c := m.Dims()
	pad := pick(g, 0, 0, 3)
	whole := mat.NewDense(r+pad, c+pad, nil)
	whole.Apply(func(_, _ int, _ float64) float64 { return math.NaN() }, whole)
	part := mat.NewDense(1, 1, nil)
	raw := whole.RawMatrix()
	raw.Rows, raw.Cols = r, c
	part.SetRawMatrix(raw)
	part.Copy(m)
	return part
}

// sparse returns a matrix from unsorted triplets with repeats.
func (g *generator) sparse(r, c, perRow int) linalg.Operator {
	var t triplets
	for range r * perRow {
		i := g.IntN(r)
		t.add(i, (i*c/r+g.IntN(20))%c, g.NormFloat64())
	}
	return t.build(r, c)
}

type triplets struct {
	rows, cols []int
	vals       []float64
}

func (t *triplets) add(i, j int, v float64) {
	t.rows, t.cols, t.vals = append(t.rows, i), append(t.cols, j), append(t.vals, v)
}

func (t *triplets) build(r, c int) linalg.Operator {
	return must(linalg.NewTriplets(r, c, t.rows, t.cols, t.vals))
}

// Opaque hides the type of an operator, so that only its products are known.
type Opaque struct{ linalg.Operator }

func (g *generator) hide(op linalg.Operator) linalg.Operator {
	if op == nil || !g.MatrixFree {
		return op
	}
	return Opaque{op}
}

// must is for constructors whose arguments are valid by design.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// Islands returns the differences of a volume that its mask splits in two, with a lone cell between them.
func Islands() linalg.Operator {
	mask := make([]bool, 11*8*8)
	for i := range mask {
		mask[i] = (i/64 < 4 || i/64 > 6) && i%13 != 0 || i == 5*64
	}
	return must(linalg.NewGrid([]int{11, 8, 8}, mask))
}
