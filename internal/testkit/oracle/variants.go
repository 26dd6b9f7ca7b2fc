package oracle

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// ScaleObjective returns p with its objective multiplied by s.
func ScaleObjective(p bregman.Problem, s float64) bregman.Problem {
	weights := func(w []float64, n int) []float64 {
		if w == nil {
			return slices.Repeat([]float64{s}, n)
		}
		return scaled(s, w)
	}
	switch f := p.F.(type) {
	case *loss.Quadratic:
		p.F = &loss.Quadratic{Q: f.Q, Scale: s * cmp.Or(f.Scale, 1)}
	case *loss.LeastSquares:
		p.F = &loss.LeastSquares{X: f.X, Y: f.Y, Weights: weights(f.Weights, len(f.Y))}
	case *loss.Logistic:
		p.F = &loss.Logistic{X: f.X, Y: f.Y, Weights: weights(f.Weights, len(f.Y))}
	case *loss.Samples:
		g := *f
		g.Weights, g.Ridge = weights(f.Weights, len(f.Y)), scaled(s, f.Ridge)
		p.F = &g
	case *loss.Func:
		g := &loss.Func{N: f.N, Value: func(u []float64) float64 { return s * f.Value(u) }}
		g.Gradient = func(grad, u []float64) { f.Gradient(grad, u); copy(grad, scaled(s, grad)) }
		if f.HessVec != nil {
			g.HessVec = func(dst, u, v []float64) { f.HessVec(dst, u, v); copy(dst, scaled(s, dst)) }
		}
		p.F = g
	}
	p.Linear, p.Tau1, p.Tau2 = scaled(s, p.Linear), s*p.Tau1, s*p.Tau2
	return p
}

// ScaleRows returns p with each constraint multiplied by s or 1/s.
func ScaleRows(p bregman.Problem, s float64) bregman.Problem {
	if p.A == nil {
		return p
	}
	t := tripletsOf(p.A)
	factor := func(row int) float64 { return [...]float64{s, 1 / s}[row%2] }
	for k, i := range t.rows {
		t.vals[k] *= factor(i)
	}
	p.A, p.B = t.build(p.A.Dims()), slices.Clone(p.B)
	for i := range p.B {
		p.B[i] *= factor(i)
	}
	return p
}

func tripletsOf(op linalg.Operator) (t triplets) {
	if op == nil {
		return t
	}
	s := linalg.ToCSR(op)
	rows, _ := s.Dims()
	for i := range rows {
		cols, vals := s.Row(i)
		for k, j := range cols {
			t.add(i, j, vals[k])
		}
	}
	return t
}

// Infeasible returns a planted problem with one more constraint, which a
// combination of the others and the bounds contradicts.
func Infeasible(seed uint64, spec Spec) bregman.Problem {
	p := Plant(seed, spec).Problem
	g := newGenerator(seed+1, spec)
	if spec.Limits && g.chance(0.7) {
		g.overspend(&p)
		return p
	}
	row, y := make([]float64, g.N), g.normals(len(p.B))
	for i, norm := range rowNorms(p.A) {
		y[i] /= cmp.Or(norm, 1)
	}
	add(row, applyT(p.A, y))
	b := dot(y, p.B) - math.Pow(10, -2*g.Float64())
	for j := range row {
		if lower, _ := ends(p.Lower, p.Upper, j); !math.IsInf(lower, 0) && g.chance(0.5) {
			w := g.Float64()
			row[j], b = row[j]+w, b+w*lower
		}
	}
	t := tripletsOf(p.A)
	for j, v := range row {
		t.add(len(p.B), j, v)
	}
	p.B = append(slices.Clone(p.B), b)
	p.A = g.hide(t.build(len(p.B), g.N))
	return p
}

// Unbounded returns a feasible problem whose objective falls without limit. Of
// the kinds in spec it heeds all but F, and A only for whether there is one.
func Unbounded(seed uint64, spec Spec) bregman.Problem {
	spec.F = "linear"
	c := Plant(seed, spec)
	p, g := c.Problem, newGenerator(seed+1, spec)
	d := g.normals(g.N)
	across := func(rows int) *mat.Dense { // rows orthogonal to d
		x := mat.NewDense(rows, g.N, nil)
		for i := 0; i < rows && g.N > 1; i++ {
			row := g.normals(g.N)
			orthogonalise(row, d)
			x.SetRow(i, row)
		}
		return x
	}
	openAlong(&p, d)
	if p.A != nil {
		p.A = g.hide(must(linalg.NewDense(across(1 + g.IntN(g.N/3+1)))))
		p.B = apply(p.A, c.U)
	}
	flat := p
	flat.F, flat.Linear = &loss.LeastSquares{Y: d}, g.normals(g.N)
	slope, size := Objective(flat, d)
	p.Linear = flat.Linear
	add(p.Linear, scaled(-(slope+size*math.Pow(10, -2*g.Float64()))/dot(d, d), d))
	switch x := across(1 + g.IntN(2*g.N)); g.IntN(4) {
	case 0:
		p.F = g.leastSquares(must(linalg.NewDense(x)))
	case 1:
		p.F = &loss.Quadratic{Q: g.hide(must(linalg.NewLowRank(nil, x)))}
	case 2:
		rows, _ := x.Dims()
		p.F = &loss.Logistic{X: g.hide(must(linalg.NewDense(x))), Y: slices.Repeat([]float64{1}, rows)}
	}
	return p
}

// Separable returns an unpenalised logistic problem that has no minimiser,
// because a direction puts no sample on the wrong side. With onBoundary, some
// samples lie on the dividing plane, in pairs with both labels.
func Separable(seed uint64, n int, onBoundary bool) bregman.Problem {
	g := newGenerator(seed, Spec{N: n})
	d, rows := g.normals(n), 2+g.IntN(5*n)
	var x, y []float64
	for i := range rows {
		row := g.normals(n)
		if onBoundary && i%2 == 1 && n > 1 {
			orthogonalise(row, d)
			x, y = append(x, row...), append(y, -math.Copysign(1, dot(row, d)))
		}
		x, y = append(x, row...), append(y, math.Copysign(1, dot(row, d)))
	}
	return bregman.Problem{F: &loss.Logistic{X: must(linalg.NewDense(mat.NewDense(len(y), n, x))), Y: y}}
}

// orthogonalise removes d from row, to rounding in what is left. Once would leave that
// of the whole row, and a problem that is not quite what it is meant to be.
func orthogonalise(row, d []float64) {
	for range 2 {
		add(row, scaled(-dot(row, d)/dot(d, d), d))
	}
}
