//go:build openblas_all && cgo

package main

import (
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/blas"

	"github.com/sbsa/sbsa/internal/cblas"
)

// countedOpenBLAS counts one routine of each kind on its way to OpenBLAS.
type countedOpenBLAS struct {
	cblas.OpenBLAS
	dots, products, factorisations atomic.Int64
}

func (c *countedOpenBLAS) Ddot(n int, x []float64, incX int, y []float64, incY int) float64 {
	c.dots.Add(1)
	return c.OpenBLAS.Ddot(n, x, incX, y, incY)
}

func (c *countedOpenBLAS) Dgemv(t blas.Transpose, m, n int, alpha float64, a []float64, lda int, x []float64, incX int, beta float64, y []float64, incY int) {
	c.products.Add(1)
	c.OpenBLAS.Dgemv(t, m, n, alpha, a, lda, x, incX, beta, y, incY)
}

func (c *countedOpenBLAS) Dpotrf(ul blas.Uplo, n int, a []float64, lda int) bool {
	c.factorisations.Add(1)
	return c.OpenBLAS.Dpotrf(ul, n, a, lda)
}

func TestTheDemoCallsOpenBLAS(t *testing.T) {
	var c countedOpenBLAS
	defer cblas.Use(&c, cblas.Built)()
	sbsa(t, "", "portfolio --demo").exits(0).prints("openblas_all")
	if c.dots.Load() == 0 || c.products.Load() == 0 || c.factorisations.Load() == 0 {
		t.Errorf("OpenBLAS got %d dot products, %d products and %d factorisations", c.dots.Load(), c.products.Load(), c.factorisations.Load())
	}
}
