package bench

import (
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/bench/internal/roofline"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// Each kernel reports its rate, and that rate as a share of the ceiling that bounds
// it, measured in the same run. The times of kernels that work in place include
// copying their operand afresh.

var kernelTransposes = []blas.Transpose{blas.NoTrans, blas.Trans}

// kernelMatrix returns a contiguous matrix of entries uniform in [-1, 1).
func kernelMatrix(rows, cols int) blas64.General {
	rng, data := simdtest.Source(1), make([]float64, rows*cols)
	for i := range data {
		data[i] = 2*rng.Float64() - 1
	}
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// kernelDefinite returns a matrix whose upper triangle is diagonally dominant.
func kernelDefinite(n int) blas64.General {
	a := kernelMatrix(n, n)
	for i := range n {
		a.Data[i*(n+1)] = float64(n + 1)
	}
	return a
}

// reportArithmetic reports the rate of a loop that did flops in each iteration.
func reportArithmetic(b *testing.B, flops int) {
	b.Helper()
	rate := float64(flops) * float64(b.N) / b.Elapsed().Seconds()
	b.ReportMetric(rate/1e9, "GFLOP/s")
	if roofline.Available() {
		b.ReportMetric(100*rate/roofline.Peak(), "%peak")
	}
}

// reportTraffic reports the rate of a loop that read or wrote each of so many
// entries once in each iteration, against that of only reading as many.
func reportTraffic(b *testing.B, entries int) {
	b.Helper()
	rate := 8 * float64(entries) * float64(b.N) / b.Elapsed().Seconds()
	b.ReportMetric(rate/1e9, "GB/s")
	if roofline.Available() {
		b.ReportMetric(100*rate/roofline.Bandwidth(8*entries), "%bandwidth")
	}
}

func BenchmarkKernelCeilings(b *testing.B) {
	if !roofline.Available() {
		b.Skip("measuring the ceilings takes AVX2")
	}
	run := func(name, unit string, measure func() float64) {
		b.Run(name, func(b *testing.B) {
			rate := 0.0
			for b.Loop() {
				rate = max(rate, measure())
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(rate/1e9, unit)
		})
	}
	run("FMA", "GFLOP/s", roofline.Peak)
	for _, kib := range []int{16, 256, 8 << 10, 256 << 10} {
		run(fmt.Sprintf("read-%dKiB", kib), "GB/s", func() float64 { return roofline.Bandwidth(kib << 10) })
	}
}

// BenchmarkKernelBlockProduct multiplies by a block-diagonal covariance.
func BenchmarkKernelBlockProduct(b *testing.B) {
	for _, size := range [][2]int{{30, 48}, {30, 96}, {32, 451}} {
		blocks, n := size[0], size[1]
		b.Run(fmt.Sprintf("%dx%d", blocks, n), func(b *testing.B) {
			all, x, y := kernelMatrix(blocks*n, n), kernelMatrix(blocks, n).Data, make([]float64, blocks*n)
			for b.Loop() {
				for j := range blocks {
					block := blas64.General{Rows: n, Cols: n, Stride: n, Data: all.Data[j*n*n:]}
					cblas.Gemv(blas.NoTrans, 1, block, x[j*n:], 0, y[j*n:])
				}
			}
			reportTraffic(b, blocks*n*(n+2))
		})
	}
}

func BenchmarkKernelSoftThreshold(b *testing.B) {
	for _, n := range []int{1440, 14432, 1_000_000, 8_000_000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			x := kernelMatrix(1, n).Data
			dst := slices.Clone(x)
			for b.Loop() {
				simd.SoftThreshold(dst, x, 0.5)
			}
			reportTraffic(b, 2*n)
		})
	}
}

func BenchmarkKernelAsymmetry(b *testing.B) {
	for _, n := range []int{48, 96, 451} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a := kernelMatrix(n, n)
			for b.Loop() {
				simd.Asymmetry(a.Data, n, n)
			}
			reportTraffic(b, n*n)
		})
	}
}

func BenchmarkKernelGemv(b *testing.B) {
	for _, size := range [][2]int{{10, 10}, {47, 47}, {100, 100}, {104, 451}, {50, 5000}, {200, 50000}} {
		for _, t := range kernelTransposes {
			m, n := size[0], size[1]
			b.Run(fmt.Sprintf("%c/%dx%d", t, m, n), func(b *testing.B) {
				a, x, y := kernelMatrix(m, n), kernelMatrix(1, n).Data, make([]float64, n)
				for b.Loop() {
					cblas.Gemv(t, 1, a, x, 0, y)
				}
				reportTraffic(b, m*n+m+n)
			})
		}
	}
}

// BenchmarkKernelEliminate takes k pivots of a front; with k = n it is Cholesky.
func BenchmarkKernelEliminate(b *testing.B) {
	for _, size := range [][2]int{
		{8, 1}, {13, 3}, {30, 4}, {64, 12}, {300, 40}, {1500, 300},
		{47, 47}, {48, 48}, {96, 96}, {451, 451}, {1000, 1000},
	} {
		n, k := size[0], size[1]
		b.Run(fmt.Sprintf("n=%d/k=%d", n, k), func(b *testing.B) {
			a, u := kernelDefinite(n), kernelDefinite(n)
			for b.Loop() {
				copy(u.Data, a.Data)
				if !cblas.Eliminate(u, k) {
					b.Fatal("refused a definite matrix")
				}
			}
			reportArithmetic(b, (n*n*n-(n-k)*(n-k)*(n-k))/3)
		})
	}
}

func BenchmarkKernelSyrk(b *testing.B) {
	for _, size := range [][2]int{{12, 4}, {50, 1}, {50, 200}, {451, 104}, {200, 10_000}, {1000, 2000}} {
		for _, t := range kernelTransposes {
			n, k := size[0], size[1]
			b.Run(fmt.Sprintf("%c/n=%d/k=%d", t, n, k), func(b *testing.B) {
				a, c := kernelMatrix(n, k), kernelMatrix(n, n)
				if t == blas.Trans {
					a = kernelMatrix(k, n)
				}
				for b.Loop() {
					cblas.Syrk(t, 1, a, 0, c)
				}
				reportArithmetic(b, n*(n+1)*k)
			})
		}
	}
}

// BenchmarkKernelGemm has the shapes of a path's check: tall and wide samples, by
// a hundred points.
func BenchmarkKernelGemm(b *testing.B) {
	operand := func(t blas.Transpose, rows, cols int) blas64.General {
		if t == blas.Trans {
			return kernelMatrix(cols, rows)
		}
		return kernelMatrix(rows, cols)
	}
	for _, size := range [][3]int{{100, 10_000, 200}, {100, 200, 10_000}, {10_000, 100, 200}} {
		for _, tA := range kernelTransposes {
			for _, tB := range kernelTransposes {
				m, n, k := size[0], size[1], size[2]
				b.Run(fmt.Sprintf("%c%c/m=%d/n=%d/k=%d", tA, tB, m, n, k), func(b *testing.B) {
					x, y, c := operand(tA, m, k), operand(tB, k, n), kernelMatrix(m, n)
					for b.Loop() {
						cblas.Gemm(tA, tB, 1, x, y, 0, c)
					}
					reportArithmetic(b, 2*m*n*k)
				})
			}
		}
	}
}

func BenchmarkKernelSquare(b *testing.B) {
	for _, n := range []int{10, 48, 100, 451} {
		a, c := kernelDefinite(n), kernelDefinite(n)
		run := func(name string, flops, overwritten int, kernel func()) {
			b.Run(fmt.Sprintf("%s/%d", name, n), func(b *testing.B) {
				for b.Loop() {
					copy(c.Data[:overwritten], a.Data)
					kernel()
				}
				reportArithmetic(b, flops)
			})
		}
		run("SolveCholesky", 2*n*n, n, func() { cblas.SolveCholesky(a, c.Data[:n]) })
		run("Invert", 2*n*n*n/3, n*n, func() { cblas.Invert(c) })
		run("Trsm", n*n*n, n*n, func() { cblas.Trsm(blas.Trans, a, c) })
		run("Gemm", 2*n*n*n, 0, func() { cblas.Gemm(blas.NoTrans, blas.NoTrans, 1, a, a, 0, c) })
	}
}

// BenchmarkKernelDispatch times a parallel loop whose two iterations only wait for
// each other: the cost of handing work to a second thread and getting it back.
func BenchmarkKernelDispatch(b *testing.B) {
	if runtime.GOMAXPROCS(0) < 2 {
		b.Skip("needs two processors")
	}
	pool := parallel.NewPool(2)
	defer pool.Close()
	var arrived atomic.Int64
	meet := func(int, int) {
		for n := arrived.Add(1); n%2 == 1; {
			if arrived.Load() > n {
				return
			}
		}
	}
	// On a busy machine the mean measures the operating system's scheduler.
	least := time.Hour
	for b.Loop() {
		start := time.Now()
		pool.For(2, meet)
		least = min(least, time.Since(start))
	}
	b.ReportMetric(float64(least), "best-ns")
}
