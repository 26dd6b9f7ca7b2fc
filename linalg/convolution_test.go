package linalg_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/sbsa/sbsa/linalg"
)

var boundaries = []linalg.Boundary{linalg.Periodic, linalg.Reflected, linalg.ZeroPadded}

// continued walks a position back into an axis of n entries. It returns -1 for a zero.
func continued(b linalg.Boundary, i, n int) int {
	for i < 0 || i >= n {
		switch {
		case b == linalg.ZeroPadded:
			return -1
		case b == linalg.Periodic && i < 0:
			i += n
		case b == linalg.Periodic:
			i -= n
		case i < 0:
			i = -1 - i
		default:
			i = 2*n - 1 - i
		}
	}
	return i
}

// eachTerm visits the terms of the definition: y[i] += weight·x[j].
func eachTerm(shape []int, kernel []float64, kernelShape []int, b linalg.Boundary, visit func(i, j int, weight float64)) {
	taps := combin.Cartesian(kernelShape)
	for i, cell := range combin.Cartesian(shape) {
	terms:
		for k, tap := range taps {
			j := 0
			for axis, n := range shape {
				from := continued(b, cell[axis]+kernelShape[axis]/2-tap[axis], n)
				if from < 0 {
					continue terms
				}
				j = j*n + from
			}
			visit(i, j, kernel[k])
		}
	}
}

func convolutionTwin(shape []int, kernel []float64, kernelShape []int, b linalg.Boundary) twin {
	want := table{cols: combin.Card(shape)}
	for range want.cols {
		want.addRow()
	}
	eachTerm(shape, kernel, kernelShape, b, func(i, j int, weight float64) { want.rows[i][j] += weight })
	return twin{must(linalg.NewConvolution(shape, kernel, kernelShape, b)), want}
}

func outer(factors ...[]float64) []float64 {
	product := []float64{1}
	for _, factor := range factors {
		var next []float64
		for _, u := range product {
			for _, v := range factor {
				next = append(next, u*v)
			}
		}
		product = next
	}
	return product
}

// gaussian is computed from the distance, so it is an outer product only to within rounding.
func gaussian(shape ...int) []float64 {
	var kernel []float64
	for _, cell := range combin.Cartesian(shape) {
		squared := 0.0
		for axis, i := range cell {
			squared += math.Pow(float64(2*i+1-shape[axis])/float64(shape[axis])*3, 2)
		}
		kernel = append(kernel, math.Exp(-squared/2))
	}
	floats.Scale(1/floats.Sum(kernel), kernel)
	return kernel
}

// checkRoutes compares both products, by every route, with the definition. Transforms
// round relative to the whole vector, so the error is measured against that.
func checkRoutes(t *testing.T, rng *rand.Rand, shape []int, kernel []float64, kernelShape []int, b linalg.Boundary) {
	t.Helper()
	c, n := must(linalg.NewConvolution(shape, kernel, kernelShape, b)), combin.Card(shape)
	x, want, wantT := normal(rng, n), make([]float64, n), make([]float64, n)
	eachTerm(shape, kernel, kernelShape, b, func(i, j int, weight float64) {
		want[i] += weight * x[j]
		wantT[j] += weight * x[i]
	})
	tol := 1e-14 * floats.Norm(kernel, 1) * floats.Norm(x, math.Inf(1))
	routes := map[string]linalg.Operator{"chosen": c, "entries": linalg.ToCSR(c)}
	for name, op := range c.Routes() {
		routes[name] = op
	}
	for name, op := range routes {
		what := fmt.Sprintf("%v with a kernel of %v, boundary %d, route %s", shape, kernelShape, b, name)
		checkNear(t, what, op.Apply, x, want, tol)
		checkNear(t, what+", transposed", op.ApplyT, x, wantT, tol)
	}
}

// checkNear tests a product against want, to an absolute tolerance.
func checkNear(t *testing.T, what string, apply func(dst, x []float64), x, want []float64, tol float64) {
	t.Helper()
	got, kept := slices.Repeat([]float64{math.NaN()}, len(want)), slices.Clone(x)
	if n := testing.AllocsPerRun(1, func() { apply(got, x) }); n != 0 {
		t.Errorf("%s: the product allocates %v times", what, n)
	}
	for i, w := range want {
		if !(math.Abs(got[i]-w) <= tol) {
			t.Fatalf("%s: entry %d is %v, want %v", what, i, got[i], w)
		}
	}
	if !slices.Equal(x, kept) {
		t.Errorf("%s: the product changed x", what)
	}
}

func TestConvolutionByHand(t *testing.T) {
	for b, want := range map[linalg.Boundary][]float64{
		linalg.Periodic: {412, 123, 234, 341}, linalg.Reflected: {112, 123, 234, 344}, linalg.ZeroPadded: {12, 123, 234, 340},
	} {
		checkNear(t, fmt.Sprint("boundary ", b), must(linalg.NewConvolution([]int{4}, []float64{1, 10, 100}, []int{3}, b)).Apply, []float64{1, 2, 3, 4}, want, 0)
	}
	even := must(linalg.NewConvolution([]int{3, 3}, []float64{1, 2, 3, 4}, []int{2, 2}, linalg.ZeroPadded))
	checkNear(t, "a point", even.Apply, []float64{0, 0, 0, 0, 1, 0, 0, 0, 0}, []float64{1, 2, 0, 3, 4, 0, 0, 0, 0}, 0)
}

func TestConvolutionIsAnOperator(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, b := range boundaries {
		checkAsBlock(t, convolutionTwin([]int{9}, normal(rng, 4), []int{4}, b))
		checkAsBlock(t, convolutionTwin([]int{4, 5}, normal(rng, 6), []int{3, 2}, b))
		checkAsBlock(t, convolutionTwin([]int{2, 3, 4}, normal(rng, 6), []int{3, 1, 2}, b))
	}
}

func TestEveryRouteMatchesTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	cases := [][2][]int{
		{{2047}, {5}}, {{2048}, {4}}, {{2048}, {1}}, {{8, 300}, {5, 2}}, {{8, 300}, {6, 1}},
		{{37, 33}, {4, 7}}, {{3, 600}, {3, 1}}, {{211}, {40}}, {{16, 16}, {16, 16}},
		{{5, 6, 7}, {3, 3, 3}}, {{5, 6, 7}, {3, 1, 3}}, {{5, 6, 7}, {1, 4, 1}}, {{5, 6, 7}, {2, 1, 1}},
	}
	for n := 1; n <= 5; n++ {
		for k := 1; k <= 4*n+3; k++ {
			cases = append(cases, [2][]int{{n}, {k}})
		}
	}
	for range 60 {
		var shape, kernelShape []int
		for range 2 + rng.IntN(2) {
			shape, kernelShape = append(shape, 1+rng.IntN(5)), append(kernelShape, 1+rng.IntN(7))
		}
		cases = append(cases, [2][]int{shape, kernelShape})
	}
	for _, c := range cases {
		shape, kernelShape, cells := c[0], c[1], combin.Card(c[1])
		var lines [][]float64
		for _, k := range kernelShape {
			lines = append(lines, normal(rng, k))
		}
		// A kernel that equals itself turned by a half is not yet symmetric under reflection.
		turned, lone := normal(rng, cells), make([]float64, cells)
		for k := range cells / 2 {
			turned[k] = turned[cells-1-k]
		}
		lone[rng.IntN(cells)] = 2
		for _, kernel := range [][]float64{
			normal(rng, cells), outer(lines...), outer(lines[0], normal(rng, cells/kernelShape[0])),
			gaussian(kernelShape...), turned, lone, make([]float64, cells),
		} {
			for _, b := range boundaries {
				checkRoutes(t, rng, shape, kernel, kernelShape, b)
			}
		}
	}
}

func TestConvolutionChoosesItsRoute(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	nearly := gaussian(9, 9)
	nearly[0] += 1e-14 * floats.Max(nearly)
	diagonal := make([]float64, 41*41)
	for i := range 41 {
		diagonal[42*i] = 1
	}
	for name, c := range map[string]struct {
		shape, kernelShape []int
		kernel             []float64
		passes             int // none for transforms
	}{
		"a Gaussian":            {[]int{64, 64}, []int{9, 9}, gaussian(9, 9), 2},
		"nearly a Gaussian":     {[]int{64, 64}, []int{9, 9}, nearly, 1},
		"a tiny Gaussian":       {[]int{64, 64}, []int{2, 2}, gaussian(2, 2), 1},
		"a Gaussian volume":     {[]int{32, 32, 32}, []int{7, 7, 7}, gaussian(7, 7, 7), 3},
		"one axis splits off":   {[]int{32, 32, 32}, []int{3, 3, 9}, outer(normal(rng, 9), normal(rng, 9)), 2},
		"a large kernel":        {[]int{64, 64}, []int{31, 31}, normal(rng, 31*31), 0},
		"a large, sparse one":   {[]int{64, 64}, []int{41, 41}, diagonal, 1},
		"a short filter":        {[]int{8000}, []int{30}, normal(rng, 30), 1},
		"a filter of thousands": {[]int{8000}, []int{3000}, normal(rng, 3000), 0},
	} {
		if got := must(linalg.NewConvolution(c.shape, c.kernel, c.kernelShape, linalg.Reflected)).Passes(); got != c.passes {
			t.Errorf("%s takes %d direct passes, want %d", name, got, c.passes)
		}
	}
}

func TestConvolutionKeepsCopies(t *testing.T) {
	shape, kernel, kernelShape := []int{3}, []float64{1, 2}, []int{2}
	tw := convolutionTwin(shape, kernel, kernelShape, linalg.Reflected)
	shape[0], kernel[0], kernelShape[0] = 9, 9, 9
	checkOperator(t, tw.op, tw.want)
	c := tw.op.(*linalg.Convolution)
	if kernel, kernelShape := c.Kernel(); fmt.Sprint(c.Shape(), kernel, kernelShape) != "[3] [1 2] [2]" || c.Boundary() != linalg.Reflected {
		t.Errorf("it reports %v, %v, %v and %v", c.Shape(), kernel, kernelShape, c.Boundary())
	}
}

func TestConvolutionNamesWhatIsWrong(t *testing.T) {
	one, line := []float64{1}, []int{1}
	checkErrors(t, map[string]error{
		"the array has no axes":          errorOf(linalg.NewConvolution(nil, one, line, 0)),
		"axis 1 of the array":            errorOf(linalg.NewConvolution([]int{2, -1}, one, line, 0)),
		"above the limit":                errorOf(linalg.NewConvolution([]int{1 << 30, 1 << 30, 1 << 30}, one, line, 0)),
		"axis 0 of the kernel":           errorOf(linalg.NewConvolution(line, nil, []int{0}, 0)),
		"has 4 axes":                     errorOf(linalg.NewConvolution([]int{1, 1, 1, 1}, one, line, 0)),
		"differ in their number of axes": errorOf(linalg.NewConvolution([]int{2, 2}, one, line, 0)),
		"1 entries but its shape is [3]": errorOf(linalg.NewConvolution(line, one, []int{3}, 0)),
		"boundary 3":                     errorOf(linalg.NewConvolution(line, one, line, 3)),
		"entry 1 of the kernel is NaN":   errorOf(linalg.NewConvolution(line, []float64{1, math.NaN()}, []int{2}, 0)),
		"entry 0 of the kernel is -Inf":  errorOf(linalg.NewConvolution(line, []float64{math.Inf(-1)}, line, 0)),
	})
}

// BenchmarkRoutes times each route beside the one that the estimated costs choose.
func BenchmarkRoutes(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range [][2][]int{
		{{65536}, {101}}, {{65536}, {401}}, {{65536}, {1601}}, {{32, 32}, {3, 3}}, {{32, 32}, {15, 15}},
		{{256, 256}, {3, 3}}, {{256, 256}, {9, 9}}, {{256, 256}, {15, 15}}, {{256, 256}, {61, 61}}, {{40, 40, 40}, {3, 3, 3}}, {{40, 40, 40}, {7, 7, 7}},
	} {
		op := must(linalg.NewConvolution(c[0], gaussian(c[1]...), c[1], linalg.Reflected))
		x, routes := normal(rng, combin.Card(c[0])), op.Routes()
		dst := slices.Clone(x)
		routes["chosen"] = op
		for _, name := range []string{"whole", "factors", "spectral", "chosen"} {
			b.Run(fmt.Sprint(c[0], c[1], "/", name), func(b *testing.B) {
				for b.Loop() {
					routes[name].Apply(dst, x)
				}
			})
		}
	}
}
