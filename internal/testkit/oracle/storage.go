package oracle

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Storages are the ways in which a matrix may come from another program.
var Storages = map[string]func(linalg.Operator) linalg.Operator{
	"CSR": func(op linalg.Operator) linalg.Operator { return linalg.ToCSR(op) },
	"dense": func(op linalg.Operator) linalg.Operator {
		r, c := op.Dims()
		if r == 0 {
			return op
		}
		m, t := mat.NewDense(r, c, nil), tripletsOf(op)
		for k, v := range t.vals {
			m.Set(t.rows[k], t.cols[k], v)
		}
		return must(linalg.NewDense(m))
	},
}

// Stored returns p with every matrix passed through store.
func Stored(p bregman.Problem, store func(linalg.Operator) linalg.Operator) bregman.Problem {
	for _, op := range []*linalg.Operator{&p.D, &p.A, &p.G} {
		if *op != nil {
			*op = store(*op)
		}
	}
	switch f := p.F.(type) {
	case *loss.Quadratic:
		p.F = &loss.Quadratic{Q: store(f.Q), Scale: f.Scale}
	case *loss.LeastSquares:
		x := f.X
		if x == nil {
			x = must(linalg.NewDiagonal(slices.Repeat([]float64{1}, len(f.Y))))
		}
		p.F = &loss.LeastSquares{X: store(x), Y: f.Y, Weights: f.Weights}
	}
	return p
}

// Shuffled returns a problem with a quadratic f and a D, with unknown j moved to
// place[j], and with the rows of D in a drawn order, sign and scale.
func Shuffled(p bregman.Problem, place []int, seed uint64) bregman.Problem {
	g, n := newGenerator(seed, Spec{}), len(place)
	differences, _ := p.D.Dims()
	row, scale := g.Perm(differences), make([]float64, differences)
	for k := range scale {
		scale[k] = pick(g, -2, -1, 1, 0.3)
	}
	move := func(v []float64, to []int) []float64 {
		moved := slices.Clone(v)
		for j, x := range v {
			moved[to[j]] = x
		}
		return moved
	}
	matrix := func(op linalg.Operator, rows []int) linalg.Operator {
		if op == nil {
			return nil
		}
		t := tripletsOf(op)
		for k := range t.vals {
			if t.cols[k] = place[t.cols[k]]; rows != nil {
				t.rows[k] = rows[t.rows[k]]
			}
		}
		return t.build(op.Dims())
	}
	f, ones := p.F.(*loss.Quadratic), slices.Repeat([]float64{1}, n)
	p.F = &loss.Quadratic{Q: matrix(f.Q, place), Scale: f.Scale}
	p.D, p.A, p.G = matrix(rescaled(scale, p.D, ones), row), matrix(p.A, nil), matrix(p.G, nil)
	p.Linear, p.Weights1, p.Lower, p.Upper = move(p.Linear, place), move(p.Weights1, place), move(p.Lower, place), move(p.Upper, place)
	if p.Weights2 == nil {
		p.Weights2 = ones[:differences]
	}
	p.Weights2, p.Budgets = move(over(p.Weights2, abs(scale)), row), slices.Clone(p.Budgets)
	for k, b := range p.Budgets {
		b = spelledOut(b, n, differences)
		b.Abs, b.Linear, b.AbsD = move(b.Abs, place), move(b.Linear, place), move(over(b.AbsD, abs(scale)), row)
		p.Budgets[k] = b
	}
	return p
}
