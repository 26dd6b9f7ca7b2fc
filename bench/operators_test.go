package bench

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

// BenchmarkOperator times both products of the operators that measure images. Where a
// name gives no size, the image is 256×256.
func BenchmarkOperator(b *testing.B) {
	const side = 256
	rng, image := rand.New(rand.NewPCG(1, 2)), []int{side, side}
	random := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = rng.NormFloat64()
		}
		return v
	}
	quarter := func(n int) []int { return slices.Sorted(slices.Values(rng.Perm(n)[:n/4])) }
	gaussian := make([]float64, 81)
	for k := range gaussian {
		gaussian[k] = math.Exp(-float64((k/9-4)*(k/9-4)+(k%9-4)*(k%9-4)) / 4.5)
	}
	blur := func(kernel []float64, size int, edges linalg.Boundary) linalg.Operator {
		return orPanic(linalg.NewConvolution(image, kernel, []int{size, size}, edges))
	}
	transform := func(basis linalg.Basis, shape ...int) linalg.Operator {
		n := 1
		for _, size := range shape {
			n *= size
		}
		return orPanic(linalg.NewTransform(basis, shape, quarter(n)))
	}
	selection := orPanic(linalg.NewSelection(side*side, quarter(side*side)))
	dense := orPanic(linalg.NewDense(mat.NewDense(side/2, side, random(side*side/2))))
	difference := orPanic(linalg.NewDifference(side, 1))
	for _, c := range []struct {
		name string
		op   linalg.Operator
	}{
		{"Gaussian9/periodic", blur(gaussian, 9, linalg.Periodic)},
		{"Gaussian9/reflected", blur(gaussian, 9, linalg.Reflected)},
		{"Random9/reflected", blur(random(81), 9, linalg.Reflected)},
		{"Random31/periodic", blur(random(31*31), 31, linalg.Periodic)},
		{"Random31/reflected", blur(random(31*31), 31, linalg.Reflected)},
		{"Hartley", transform(linalg.Hartley, image...)},
		{"Hartley/250x250", transform(linalg.Hartley, 250, 250)},
		{"Hartley/251x251", transform(linalg.Hartley, 251, 251)},
		{"Hartley/512x512", transform(linalg.Hartley, 512, 512)},
		{"Hartley/40x40x40", transform(linalg.Hartley, 40, 40, 40)},
		{"Hartley/65536", transform(linalg.Hartley, 65536)},
		{"Cosine", transform(linalg.Cosine, image...)},
		{"Selection", selection},
		{"Product", orPanic(linalg.NewProduct(selection, blur(gaussian, 9, linalg.Reflected)))},
		{"Stack", orPanic(linalg.NewStack(selection, blur(gaussian, 9, linalg.Reflected)))},
		{"Kronecker/dense", orPanic(linalg.NewKronecker(dense, dense))},
		{"Kronecker/differences", orPanic(linalg.NewKronecker(difference, difference))},
	} {
		rows, cols := c.op.Dims()
		x, y, dst := random(cols), random(rows), make([]float64, max(rows, cols))
		b.Run(c.name+"/Apply", func(b *testing.B) {
			for b.Loop() {
				c.op.Apply(dst[:rows], x)
			}
		})
		b.Run(c.name+"/ApplyT", func(b *testing.B) {
			for b.Loop() {
				c.op.ApplyT(dst[:cols], y)
			}
		})
	}
}
