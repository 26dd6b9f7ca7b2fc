//go:build (openblas || openblas_all) && cgo

package cblas

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// pick returns the native routine, or OpenBLAS's.
func pick[F any](native bool, ours, theirs F) F {
	if native {
		return ours
	}
	return theirs
}

// BenchmarkCrossover times each routine natively and in OpenBLAS, on one thread,
// for square operands of order n. It is the basis of the thresholds.
func BenchmarkCrossover(b *testing.B) {
	defer SetThreads(Threads())
	SetThreads(1)
	for _, n := range []int{8, 16, 32, 48, 64, 96, 128, 192, 256, 451, 1000, 2000} {
		u := simdtest.Dominant(simdtest.Source(1), n, n)
		a := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
		copyMatrix(n, n, u.Data, u.Stride, a.Data, n)
		mirror(n, a.Data, n, a.Data, n)
		c, x := a, slices.Repeat([]float64{1}, n)
		c.Data = slices.Clone(a.Data)
		run := func(name string, overwritten int, call func(native bool)) {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				compare(b, n*n, func() { copy(c.Data[:overwritten], a.Data) }, call)
			})
		}
		run("DotOfSquare", 0, func(native bool) {
			pick(native, simd.Dot, libraryDot)(a.Data, c.Data)
		})
		run("AxpyOfSquare", 0, func(native bool) {
			pick(native, simd.Axpy, libraryAxpy)(1, a.Data, c.Data)
		})
		run("Cholesky", n*n, func(native bool) { pick(native, nativeEliminate, libraryEliminate)(n, n, c.Data, n) })
		run("EliminateEighth", n*n, func(native bool) { pick(native, nativeEliminate, libraryEliminate)(n, n/8, c.Data, n) })
		run("Invert", n*n, func(native bool) { pick(native, nativeInvert, libraryInvert)(n, c.Data, n) })
		for _, t := range transposes {
			op := string(rune(t))
			run("Gemv"+op, 0, func(native bool) { pick(native, nativeGemv, libraryGemv)(t, 1, a.Data, n, x, 0, c.Data[:n]) })
			run("Trsv"+op, n, func(native bool) { pick(native, nativeTrsv, libraryTrsv)(t, a.Data, n, c.Data[:n]) })
			run("Gemm"+op, 0, func(native bool) { pick(native, nativeGemm, libraryGemm)(blas.NoTrans, t, 1, &a, &a, 0, &c) })
			run("Syrk"+op, 0, func(native bool) { pick(native, nativeSyrk, librarySyrk)(t, 1, &a, 0, &c) })
			run("Trsm"+op, n*n, func(native bool) { pick(native, nativeTrsm, libraryTrsm)(t, a.Data, n, &c) })
		}
	}
}

// compare alternates batches on the two sides and reports the best of each, so
// that other work on the machine favours neither. The times include reset.
func compare(b *testing.B, entries int, reset func(), call func(native bool)) {
	b.Helper()
	batch := 1 + 20000/entries
	best := map[bool]time.Duration{true: time.Hour, false: time.Hour}
	for b.Loop() {
		for _, native := range []bool{true, false} {
			start := time.Now()
			for range batch {
				reset()
				call(native)
			}
			best[native] = min(best[native], time.Since(start))
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(best[true])/float64(batch), "native-ns")
	b.ReportMetric(float64(best[false])/float64(batch), "openblas-ns")
	b.ReportMetric(float64(best[false])/float64(best[true]), "openblas/native")
}
