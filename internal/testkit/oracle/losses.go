package oracle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Losses lists the kinds of f.
var Losses = []string{
	"dense", "singular", "rounded", "graded", "sparse", "diagonal", "low-rank", "blocks", "linear",
	"denoising", "tall", "wide", "sparse-samples", "logistic", "wide-logistic", "custom", "gradient-only",
}

func (g *generator) loss(u []float64) loss.Function {
	n := g.N
	if slices.Contains(ScalarLosses, g.F) {
		return g.scalarLoss(u)
	}
	switch g.F {
	case "denoising":
		return &loss.LeastSquares{Y: g.normals(n), Weights: g.weights(n)}
	case "tall":
		return g.leastSquares(g.dense(n+g.IntN(2*n), n))
	case "wide":
		return g.leastSquares(g.dense(1+g.IntN(n/2+1), n))
	case "sparse-samples":
		return g.leastSquares(g.sparse(1+g.IntN(2*n), n, 4))
	case "logistic":
		return g.logistic(2*n + g.IntN(3*n))
	case "wide-logistic":
		return g.logistic(1 + g.IntN(n))
	case "custom", "gradient-only":
		return g.custom(u)
	}
	return &loss.Quadratic{Q: g.hide(g.hessian()), Scale: pick(g, 0.0, 0, 2)}
}

func (g *generator) hessian() linalg.Operator {
	n := g.N
	switch g.F {
	case "dense":
		return must(linalg.NewDense(g.covariance(n, 2*n)))
	case "singular":
		return must(linalg.NewDense(g.covariance(n, 1+g.IntN(n/2+1))))
	case "rounded": // singular, and then asymmetric and indefinite by rounding
		q := g.covariance(n, 1+g.IntN(n))
		q.Apply(func(_, _ int, v float64) float64 { return v * (1 + 4e-16*g.NormFloat64()) }, q)
		return must(linalg.NewDense(q))
	case "graded": // the diagonal spans nine orders of magnitude
		q, s := g.covariance(n, 2*n), make([]float64, n)
		for i := range s {
			s[i] = math.Pow(10, 4.5*(float64(i)/float64(max(n-1, 1))-0.5))
		}
		g.Shuffle(n, func(i, j int) { s[i], s[j] = s[j], s[i] })
		q.Apply(func(i, j int, v float64) float64 { return v * (s[i] * s[j]) }, q)
		return must(linalg.NewDense(q))
	case "sparse":
		return g.sparseGram()
	case "diagonal":
		return must(linalg.NewDiagonal(g.variances(n)))
	case "low-rank":
		return g.lowRank(n)
	case "blocks":
		return g.blocks()
	case "linear":
		return must(linalg.NewDiagonal(make([]float64, n)))
	}
	panic("oracle: no loss " + g.F)
}

// samples returns a matrix in which a column may repeat or be zero, as the
// centred returns of a duplicate or constant asset do.
func (g *generator) samples(r, c int) *mat.Dense {
	x := mat.NewDense(r, c, g.normals(r*c))
	if g.chance(0.15) {
		x.SetCol(g.IntN(c), mat.Col(nil, g.IntN(c), x))
	}
	if g.chance(0.1) {
		x.SetCol(g.IntN(c), make([]float64, r))
	}
	return x
}

func (g *generator) covariance(n, samples int) *mat.Dense {
	var q mat.SymDense
	q.SymOuterK(1/float64(samples), g.samples(samples, n).T())
	return g.view(&q)
}

func (g *generator) variances(n int) []float64 {
	d := make([]float64, n)
	for i := range d {
		if g.chance(0.9) {
			d[i] = math.Exp(g.NormFloat64())
		}
	}
	return d
}

func (g *generator) lowRank(n int) linalg.Operator {
	return must(linalg.NewLowRank(pick(g, nil, g.variances(n), g.variances(n)), g.samples(1+g.IntN(n/4+1), n)))
}

func (g *generator) blocks() linalg.Operator {
	blocks := make([]linalg.Operator, g.N/g.period)
	factors, samples := g.chance(0.25), 1+g.IntN(3*g.period)
	for j := range blocks {
		if factors {
			blocks[j] = g.lowRank(g.period)
		} else {
			blocks[j] = must(linalg.NewDense(g.covariance(g.period, samples)))
		}
	}
	return must(linalg.NewBlockDiagonal(blocks...))
}

// sparseGram returns a sum of terms (a·uᵢ + b·uⱼ)² over near pairs.
func (g *generator) sparseGram() linalg.Operator {
	var t triplets
	for range 1 + g.IntN(3*g.N) {
		i, a, b := g.IntN(g.N), g.dyadic(), g.dyadic()
		j := (i + g.IntN(10)) % g.N
		t.add(i, i, a*a)
		t.add(j, j, b*b)
		t.add(i, j, a*b)
		t.add(j, i, a*b)
	}
	return t.build(g.N, g.N)
}

func (g *generator) leastSquares(x linalg.Operator) loss.Function {
	rows, _ := x.Dims()
	return &loss.LeastSquares{X: g.hide(x), Y: g.normals(rows), Weights: g.weights(rows)}
}

func (g *generator) logistic(rows int) loss.Function {
	x := g.samples(rows, g.N)
	x.Scale(1/math.Sqrt(float64(g.N)), x)
	y := make([]float64, rows)
	for i := range y {
		y[i] = pick(g, -1.0, 1)
	}
	return &loss.Logistic{X: g.hide(must(linalg.NewDense(x))), Y: y, Weights: g.weights(rows)}
}

// custom returns Σh(tᵢ) for t = X(u - near) + offset, where h is the
// pseudo-Huber loss, a quartic or an exponential.
func (g *generator) custom(near []float64) loss.Function {
	rows := 1 + g.IntN(3*g.N)
	x, offset := g.dense(rows, g.N), g.normals(rows)
	scale := 1 / math.Sqrt(float64(g.N))
	add(offset, scaled(-scale, apply(x, near)))
	h := pick(g,
		func(t float64) [3]float64 { r := math.Hypot(1, t); return [3]float64{r, t / r, 1 / (r * r * r)} },
		func(t float64) [3]float64 { return [3]float64{t*t*t*t/4 + t*t/2, t*t*t + t, 3*t*t + 1} },
		func(t float64) [3]float64 { e := math.Exp(t); return [3]float64{e, e, e} })
	derivative := func(order int, u []float64) []float64 {
		t := apply(x, u)
		for i := range t {
			t[i] = h(scale*t[i] + offset[i])[order]
		}
		return t
	}
	f := &loss.Func{N: g.N}
	f.Value = func(u []float64) (sum float64) {
		for _, v := range derivative(0, u) {
			sum += v
		}
		return sum
	}
	f.Gradient = func(grad, u []float64) { x.ApplyT(grad, scaled(scale, derivative(1, u))) }
	if g.F == "custom" {
		f.HessVec = func(dst, u, v []float64) {
			t := apply(x, v)
			for i, c := range derivative(2, u) {
				t[i] *= c * scale * scale
			}
			x.ApplyT(dst, t)
		}
	}
	return f
}
