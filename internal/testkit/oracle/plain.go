package oracle

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// smooth returns f(u) and its gradient.
func smooth(f loss.Function, u []float64) (value float64, gradient []float64) {
	if f, ok := loss.SamplesOf(f); ok {
		return sumOverSamples(f, u)
	}
	switch f := f.(type) {
	case *loss.Quadratic:
		gradient = scaled(cmp.Or(f.Scale, 1), apply(f.Q, u))
		return dot(gradient, u) / 2, gradient
	case *loss.Func:
		gradient = make([]float64, len(u))
		f.Gradient(gradient, u)
		return f.Value(u), gradient
	}
	panic("oracle: unknown loss")
}

// gradientTerms returns the size of the terms that may cancel inside each entry of
// ∇f, for entries of u of the given sizes.
func gradientTerms(f loss.Function, u, sizes []float64) []float64 {
	if f, ok := loss.SamplesOf(f); ok {
		return sampleTerms(f, u, sizes)
	}
	if f, ok := f.(*loss.Quadratic); ok {
		return scaled(cmp.Or(f.Scale, 1), terms(f.Q, sizes))
	}
	// Of a caller's f, that is the rate at which the gradient moves, and its value at
	// the origin, where it need not be finite.
	const share = 1e-4
	_, here := smooth(f, u)
	t := sampled(sizes, func(x []float64) []float64 {
		v := scaled(share, x)
		for i, near := range u { // stay within the domain
			v[i] = near + math.Max(-math.Abs(near)/2, math.Min(v[i], math.Abs(near)/2))
		}
		_, there := smooth(f, v)
		add(there, scaled(-1, here))
		return scaled(1/share, there)
	})
	if _, origin := smooth(f, make([]float64, len(u))); maxAbs(origin) < math.Inf(1) {
		add(t, abs(origin))
	}
	return t
}

// terms returns |M||x|, and termsT |M|ᵀ|x|. Of a large M they are estimates.
func terms(op linalg.Operator, x []float64) []float64 {
	if m := magnitude(op); m != nil || op == nil {
		return apply(m, abs(x))
	}
	return sampled(x, func(x []float64) []float64 { return apply(op, x) })
}

func termsT(op linalg.Operator, x []float64) []float64 {
	if m := magnitude(op); m != nil || op == nil {
		return applyT(m, abs(x))
	}
	return sampled(x, func(x []float64) []float64 { return applyT(op, x) })
}

// magnitude returns |M|, or nil if M is nil or too large to write out.
func magnitude(op linalg.Operator) linalg.Operator {
	if op == nil {
		return nil
	}
	r, c := op.Dims()
	if _, sparse := op.(*linalg.CSR); !sparse && r*c > 25_000 {
		return nil
	}
	t := tripletsOf(op)
	t.vals = abs(t.vals)
	return t.build(r, c)
}

// sampled returns the largest size of each entry of the image of x, over several
// draws of a normal factor for each entry of x.
func sampled(x []float64, image func([]float64) []float64) (largest []float64) {
	g := newGenerator(1, Spec{})
	for range 8 {
		v := g.normals(len(x))
		for i := range v {
			v[i] *= x[i]
		}
		v = abs(image(v))
		for i, size := range largest {
			v[i] = math.Max(v[i], size)
		}
		largest = v
	}
	return largest
}

// apply and applyT take a nil operator for one with no rows.
func apply(op linalg.Operator, x []float64) []float64 {
	if op == nil {
		return nil
	}
	rows, _ := op.Dims()
	dst := make([]float64, rows)
	op.Apply(dst, x)
	return dst
}

func applyT(op linalg.Operator, x []float64) []float64 {
	if op == nil {
		return nil
	}
	_, cols := op.Dims()
	dst := make([]float64, cols)
	op.ApplyT(dst, x)
	return dst
}

// rowNorms returns the lengths of the rows of op, or estimates if they are many.
func rowNorms(op linalg.Operator) []float64 {
	if op == nil {
		return nil
	}
	rows, cols := op.Dims()
	norms := make([]float64, rows)
	if rows > 500 {
		g := newGenerator(1, Spec{})
		for range 25 {
			for i, v := range apply(op, g.normals(cols)) {
				norms[i] = math.Hypot(norms[i], v/5)
			}
		}
		return norms
	}
	for i := range norms {
		unit := make([]float64, rows)
		unit[i] = 1
		row := applyT(op, unit)
		norms[i] = math.Sqrt(dot(row, row))
	}
	return norms
}

// entry returns v[i], or otherwise if v is nil.
func entry(v []float64, i int, otherwise float64) float64 {
	if v == nil {
		return otherwise
	}
	return v[i]
}

func add(dst, x []float64) {
	for i, v := range x {
		dst[i] += v
	}
}

func scaled(a float64, x []float64) []float64 {
	if x == nil {
		return nil
	}
	dst := make([]float64, len(x))
	for i, v := range x {
		dst[i] = a * v
	}
	return dst
}

func dot(x, y []float64) (sum float64) {
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

func maxAbs(x []float64) (largest float64) {
	for _, v := range x {
		largest = math.Max(largest, math.Abs(v))
	}
	return largest
}

func abs(x []float64) []float64 {
	dst := make([]float64, len(x))
	for i, v := range x {
		dst[i] = math.Abs(v)
	}
	return dst
}
