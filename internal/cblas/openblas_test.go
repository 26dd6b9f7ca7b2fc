//go:build (openblas || openblas_all) && cgo

package cblas

import (
	"math"
	"os"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/blas/gonum"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// The thresholds would keep most of the suite from OpenBLAS, so it also runs on
// OpenBLAS alone.
func init() {
	backends = append(backends, backend{
		name:  "openblas-at-every-size",
		least: 1,
		gemv: func(t blas.Transpose, alpha float64, a blas64.General, x []float64, beta float64, y []float64) {
			libraryGemv(t, alpha, a.Data, a.Stride, x, beta, y)
		},
		gemm: func(tA, tB blas.Transpose, alpha float64, a, b blas64.General, beta float64, c blas64.General) {
			libraryGemm(tA, tB, alpha, &a, &b, beta, &c)
		},
		syrk: func(t blas.Transpose, alpha float64, a blas64.General, beta float64, c blas64.General) {
			librarySyrk(t, alpha, &a, beta, &c)
		},
		eliminate: func(a blas64.General, k int) bool { return libraryEliminate(a.Rows, k, a.Data, a.Stride) },
		trsv:      func(t blas.Transpose, u blas64.General, x []float64) { libraryTrsv(t, u.Data, u.Stride, x) },
		trsm:      func(t blas.Transpose, u, b blas64.General) { libraryTrsm(t, u.Data, u.Stride, &b) },
		invert:    func(u blas64.General) { libraryInvert(u.Rows, u.Data, u.Stride) },
	})
}

func TestProcessStateIsLeftAlone(t *testing.T) {
	defer SetThreads(Threads())
	for _, threads := range []int{2, 1} {
		SetThreads(threads)
		before := Threads() // always one in a serial OpenBLAS
		if !Cholesky(simdtest.Dominant(simdtest.Source(1), 500, 500).General) {
			t.Fatal("Cholesky refused a definite matrix")
		}
		if Threads() != before || before > threads {
			t.Errorf("asked for %d threads; had %d before a factorisation and %d after", threads, before, Threads())
		}
	}
	if _, ok := blas64.Implementation().(gonum.Implementation); !ok {
		t.Errorf("blas64 now uses %T", blas64.Implementation())
	}
}

// An OpenMP build keeps a count for each OS thread, and on a call adopts the
// caller's as its own. CI runs this against such a build, and names it in
// SBSA_TEST_THREADING.
func TestOneThreadHoldsOnEveryOSThread(t *testing.T) {
	if want := os.Getenv("SBSA_TEST_THREADING"); want != "" && threading() != want {
		t.Fatalf("linked with %s, want %s", Library(), want)
	}
	defer Use(OpenBLAS{}, Always)()
	defer SetThreads(Threads())
	runtime.LockOSThread() // so that the calls below are on other threads
	defer runtime.UnlockOSThread()
	SetThreads(1)
	for range 3 {
		threads := make(chan int)
		go func() {
			runtime.LockOSThread() // for good: the next goroutine gets another thread
			everyRoutine(200)()
			threads <- Threads()
		}()
		if n := <-threads; n != 1 {
			t.Fatalf("%s went back to %d threads", Library(), n)
		}
	}
}

// A nil library panics when it is called, which shows where a call went.
func TestRoutingAtTheSmallestSize(t *testing.T) {
	one := func() blas64.General { return blas64.General{Rows: 1, Cols: 1, Stride: 1, Data: []float64{1}} }
	for name, call := range map[string]func(){
		"Dot":      func() { Dot(one().Data, one().Data) },
		"Norm":     func() { Norm(one().Data) },
		"Axpy":     func() { Axpy(2, one().Data, one().Data) },
		"Scale":    func() { Scale(2, one().Data) },
		"Rotate":   func() { Rotate(one().Data, one().Data, 0.6, 0.8) },
		"Gemv":     func() { Gemv(blas.Trans, 1, one(), []float64{0}, 0, one().Data) },
		"Gemm":     func() { Gemm(blas.NoTrans, blas.NoTrans, 1, one(), one(), 0, one()) },
		"Syrk":     func() { Syrk(blas.NoTrans, 1, one(), 0, one()) },
		"Cholesky": func() { Cholesky(one()) },
		"Trsv":     func() { Trsv(blas.Trans, one(), one().Data) },
		"Trsm":     func() { Trsm(blas.Trans, one(), one()) },
		"Invert":   func() { Invert(one()) },
	} {
		for _, r := range []Routing{Never, WhenFaster, Always} {
			func() {
				defer Use(nil, r)()
				defer func() {
					if reached := recover() != nil; reached != (r == Always) {
						t.Errorf("%s under routing %d: reached the library is %v", name, r, reached)
					}
				}()
				call()
			}()
		}
	}
}

func TestANarrowerOpenBLASGetsNothing(t *testing.T) {
	for _, c := range []struct {
		own, core string
		used      bool
	}{
		{"avx512", "Haswell", false}, {"avx512", "Prescott", false}, {"avx2", "Sandybridge", false},
		{"avx512", "SkylakeX", true}, {"avx2", "ZEN", true}, {"generic", "neoversen1", true},
	} {
		if used := crossovers(c.own, c.core) != Never.thresholds(); used != c.used {
			t.Errorf("%s against %s: OpenBLAS is used is %v", c.own, c.core, used)
		}
	}
}

func TestStrideBeyond32BitsStaysNative(t *testing.T) {
	const n = 100
	defer Use(OpenBLAS{}, Always)()
	a := blas64.General{Rows: 1, Cols: n, Stride: math.MaxInt/2 + 2, Data: make([]float64, n)}
	a.Data[n-1] = 3
	y := []float64{0}
	if Gemv(blas.NoTrans, 1, a, a.Data, 0, y); y[0] != 9 {
		t.Errorf("got %v, want 9", y[0])
	}
}
