//go:build (openblas || openblas_all) && cgo

package bench

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	gonumblas "gonum.org/v1/gonum/blas/gonum"
	gonumlapack "gonum.org/v1/gonum/lapack/gonum"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

// gonumRoutines is gonum's own BLAS and LAPACK.
type gonumRoutines struct {
	gonumblas.Implementation
	gonumLAPACK
}

type gonumLAPACK = gonumlapack.Implementation

// backendWork is one row of the comparison. prepare is not timed.
type backendWork struct {
	name    string
	prepare func(b *testing.B) (work func())
}

// BenchmarkBackends does the same work on sbsa's own kernels, on the mix that the
// tag openblas builds, on OpenBLAS alone and on gonum alone. To set them side by
// side, give its output to benchstat -col /backend. Gonum uses every processor for
// a large product, unless the benchmark runs with -cpu 1.
func BenchmarkBackends(b *testing.B) {
	for _, w := range slices.Concat(backendVectors(), backendBlocks(), backendProducts(), backendSolves()) {
		b.Run("work="+w.name, func(b *testing.B) {
			work := w.prepare(b)
			for _, backend := range []struct {
				name     string
				routines cblas.Routines
				routing  cblas.Routing
			}{
				{"own", cblas.OpenBLAS{}, cblas.Never},
				{"openblas", cblas.OpenBLAS{}, cblas.WhenFaster},
				{"openblas_all", cblas.OpenBLAS{}, cblas.Always},
				{"gonum", gonumRoutines{}, cblas.Always},
			} {
				b.Run("backend="+backend.name, func(b *testing.B) {
					defer cblas.Use(backend.routines, backend.routing)()
					for b.Loop() {
						work()
					}
				})
			}
		})
	}
}

func backendVectors() []backendWork {
	var list []backendWork
	for _, n := range []int{1440, 1_000_000} {
		list = append(list,
			backendWork{fmt.Sprint("dot-", n), func(*testing.B) func() {
				x, y := kernelMatrix(1, n).Data, kernelMatrix(1, n).Data
				return func() { cblas.Dot(x, y) }
			}},
			backendWork{fmt.Sprint("axpy-", n), func(*testing.B) func() {
				x, y := kernelMatrix(1, n).Data, kernelMatrix(1, n).Data
				return func() { cblas.Axpy(0.5, x, y) }
			}})
	}
	return list
}

// backendBlocks is the work of preconditioned conjugate gradients on a plan: the
// product by its block-diagonal risk, and that matrix's factorisation and solve.
func backendBlocks() []backendWork {
	var list []backendWork
	for _, size := range [][2]int{{30, 48}, {32, 451}, {1, 1500}} {
		count, n := size[0], size[1]
		add := func(name string, work func(block, factor blas64.General, y, x []float64)) {
			list = append(list, backendWork{fmt.Sprintf("%s-%dx%d", name, count, n), func(b *testing.B) func() {
				blocks, factors := make([]blas64.General, count), make([]blas64.General, count)
				for j := range blocks {
					if blocks[j], factors[j] = kernelDefinite(n), kernelDefinite(n); !cblas.Cholesky(factors[j]) {
						b.Fatal("refused a definite matrix")
					}
				}
				x, y := kernelMatrix(1, n).Data, make([]float64, n)
				return func() {
					for j := range blocks {
						work(blocks[j], factors[j], y, x)
					}
				}
			}})
		}
		add("cg-product", func(block, _ blas64.General, y, x []float64) { cblas.Gemv(blas.NoTrans, 1, block, x, 0, y) })
		add("cholesky", func(block, factor blas64.General, _, _ []float64) {
			copy(factor.Data, block.Data)
			cblas.Cholesky(factor)
		})
		add("cholesky-solve", func(_, factor blas64.General, y, x []float64) {
			copy(y, x)
			cblas.SolveCholesky(factor, y)
		})
	}
	return list
}

func backendProducts() []backendWork {
	var list []backendWork
	for _, size := range [][2]int{{120, 48}, {10_000, 200}, {2000, 1000}} {
		list = append(list, backendWork{fmt.Sprintf("gram-%dx%d", size[0], size[1]), func(*testing.B) func() {
			x, n := kernelMatrix(size[0], size[1]), size[1]
			gram := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
			return func() { cblas.Syrk(blas.Trans, 1, x, 0, gram) }
		}})
	}
	return list
}

// backendSolves is whole solves of synthetic problems.
func backendSolves() []backendWork {
	settings := &bregman.Settings{Threads: 1}
	var list []backendWork
	for _, size := range []struct{ assets, periods, window int }{{48, 30, 120}, {450, 32, 104}, {1000, 2, 1500}} {
		list = append(list, backendWork{fmt.Sprintf("plan-%dx%d", size.assets, size.periods), func(b *testing.B) func() {
			m, err := market.Config{Assets: size.assets, Factors: 8, Seed: 1}.Estimate(size.periods, size.window, 0.1)
			mustSucceed(b, err)
			p, err := portfolio.Model{Market: m, Tau1: 1e-3, Tau2: 1e-4}.Problem()
			mustSucceed(b, err)
			return func() {
				_, err := bregman.Solve(b.Context(), p, settings)
				mustSucceed(b, err)
			}
		}})
	}
	return append(list, backendWork{"path-400x200", func(b *testing.B) func() {
		r := bandRegression(400, 200, fusedlasso.Squared)
		penalties, err := r.Penalties(b.Context(), fusedlasso.Penalty{Tau1: 1, Tau2: 1}, 20)
		mustSucceed(b, err)
		return func() {
			_, err := fusedlasso.FitPath(b.Context(), r, penalties, settings)
			mustSucceed(b, err)
		}
	}})
}

func mustSucceed(b *testing.B, err error) {
	if err != nil {
		b.Helper()
		b.Fatal(err)
	}
}
