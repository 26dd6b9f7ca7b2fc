package cblas

import (
	"math"
	"os"
	"os/exec"
	"slices"
	"sync"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

// The instruction set is fixed at start-up, so each lower one takes a new process.
func TestLowerInstructionSets(t *testing.T) {
	const wanted = "SBSA_TEST_SIMD"
	if want := os.Getenv(wanted); want != "" {
		if simd.Name() != want {
			t.Fatalf("running on %s, want %s", simd.Name(), want)
		}
		return
	}
	lower := map[string][]string{"avx512": {"avx2", "generic"}, "avx2": {"generic"}}[simd.Name()]
	if lower == nil {
		t.Skip("this is the lowest instruction set")
	}
	for _, name := range lower {
		setting := map[string]string{"avx2": "cpu.avx512f=off", "generic": "cpu.avx2=off"}[name]
		cmd := exec.CommandContext(t.Context(), os.Args[0])
		cmd.Env = append(os.Environ(), "GODEBUG="+setting, wanted+"="+name)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("on %s: %v\n%s", name, err, out)
		}
	}
}

func TestNormAtTheEndsOfTheRange(t *testing.T) {
	for _, unit := range []float64{0, 0x1p-1070, 0x1p-540, 1, 0x1p1000, math.Inf(1)} {
		if got := Norm([]float64{3 * unit, -4 * unit}); got != 5*unit {
			t.Errorf("got %v, want %v", got, 5*unit)
		}
	}
	if got := Norm([]float64{math.Inf(1), math.NaN()}); !math.IsNaN(got) {
		t.Errorf("got %v, want NaN", got)
	}
}

func TestZeroAlphaReadsNoFactor(t *testing.T) {
	nan := blas64.General{Rows: 1, Cols: 1, Stride: 1, Data: []float64{math.NaN()}}
	c := blas64.General{Rows: 1, Cols: 1, Stride: 1, Data: []float64{1}}
	Gemv(blas.NoTrans, 0, nan, nan.Data, 2, c.Data)
	Gemm(blas.NoTrans, blas.Trans, 0, nan, nan, 3, c)
	Syrk(blas.Trans, 0, nan, 5, c)
	if c.Data[0] != 30 {
		t.Errorf("got %v, want 30", c.Data[0])
	}
}

// The conformance matrices are well conditioned. These have a condition number of
// 1e10 and any scale, and must be factorised and inverted as accurately as gonum does.
func TestIllConditioned(t *testing.T) {
	for _, n := range []int{13, 60, 150} {
		for _, unit := range []float64{1e-140, 1, 1e140} {
			a := withSpectrum(floats.LogSpan(make([]float64, n), unit, 1e-10*unit))
			u := mat.DenseCopyOf(a)
			if !Cholesky(u.RawMatrix()) {
				t.Fatalf("order %d, scale %g: refused", n, unit)
			}
			var factor mat.TriDense
			factor.ReuseAsTri(n, mat.Upper)
			factor.Copy(u)
			var r mat.Dense
			r.Mul(factor.T(), &factor)
			if r.Sub(&r, a); !(r.Norm(2) <= tolerance(n)*unit) {
				t.Errorf("order %d, scale %g: ‖UᵀU - A‖ = %g", n, unit, r.Norm(2))
			}

			var chol mat.Cholesky
			var inverse mat.SymDense
			chol.SetFromU(&factor)
			if err := chol.InverseTo(&inverse); err != nil {
				t.Fatal(err)
			}
			Invert(u.RawMatrix())
			if got, peer := inverseResidual(a, u), inverseResidual(a, &inverse); !(got <= 10*peer) {
				t.Errorf("order %d, scale %g: ‖AX - I‖ = %g, and gonum's is %g", n, unit, got, peer)
			}
		}
	}
}

// withSpectrum returns a dense symmetric matrix with the given eigenvalues.
func withSpectrum(eigenvalues []float64) *mat.Dense {
	n := len(eigenvalues)
	var random, q, a mat.Dense
	random.SetRawMatrix(simdtest.Random(simdtest.Source(3), n, n).General)
	var qr mat.QR
	qr.Factorize(&random)
	qr.QTo(&q)
	a.Product(&q, mat.NewDiagDense(n, eigenvalues), q.T())
	return &a
}

func inverseResidual(a, x mat.Matrix) float64 {
	var r mat.Dense
	r.Mul(a, x)
	for i := range r.RawMatrix().Rows {
		r.Set(i, i, r.At(i, i)-1)
	}
	return r.Norm(2)
}

// everyRoutine returns a function that calls every routine at order n, always on
// the same numbers, and returns a vector that depends on them all.
func everyRoutine(n int) func() []float64 {
	rng := simdtest.Source(4)
	f, a, b := simdtest.Random(rng, n, n).General, simdtest.Random(rng, n, n).General, simdtest.Random(rng, n, n).General
	x := make([]float64, n)
	return func() []float64 {
		Syrk(blas.NoTrans, 1, f, 0, a)
		Gemm(blas.Trans, blas.NoTrans, 1, f, f, 0, b)
		for i := range n {
			a.Data[i*(a.Stride+1)]++
		}
		if !Cholesky(a) {
			return nil
		}
		Trsm(blas.Trans, a, b)
		copy(x, b.Data)
		SolveCholesky(a, x)
		Invert(a)
		Gemv(blas.Trans, Norm(x), a, b.Data, Dot(x, x), x)
		return x
	}
}

func TestNoAllocation(t *testing.T) {
	for _, n := range []int{10, 300} {
		call := everyRoutine(n)
		if allocs := testing.AllocsPerRun(3, func() { call() }); allocs != 0 {
			t.Errorf("order %d: %v allocations", n, allocs)
		}
	}
}

func TestConcurrentCallsGiveTheSameBits(t *testing.T) {
	for _, n := range []int{37, 300} {
		want := everyRoutine(n)()
		if want == nil || !simd.Finite(want) {
			t.Fatalf("order %d: got %v", n, want)
		}
		var wg sync.WaitGroup
		for range 4 {
			wg.Add(1)
			go func() {
				defer wg.Done()
				if !slices.Equal(everyRoutine(n)(), want) {
					t.Errorf("order %d: a concurrent call gave other bits", n)
				}
			}()
		}
		wg.Wait()
	}
}

func TestMismatchedSizesPanic(t *testing.T) {
	rng := simdtest.Source(5)
	square, wide := simdtest.Random(rng, 3, 3).General, simdtest.Random(rng, 2, 3).General
	short := simdtest.Dominant(rng, 400, 400).General
	short.Data = short.Data[:len(short.Data)-1]
	for name, call := range map[string]func(){
		"Dot":        func() { Dot(short.Data, short.Data[1:]) },
		"Axpy":       func() { Axpy(1, short.Data[1:], short.Data) },
		"Gemv":       func() { Gemv(blas.NoTrans, 1, wide, square.Data[:2], 0, make([]float64, 2)) },
		"Gemm":       func() { Gemm(blas.NoTrans, blas.NoTrans, 1, square, wide, 0, square) },
		"Syrk":       func() { Syrk(blas.NoTrans, 1, wide, 0, square) },
		"Eliminate":  func() { Eliminate(square, 4) },
		"Trsv":       func() { Trsv(blas.Trans, square, wide.Data[:2]) },
		"Trsm":       func() { Trsm(blas.Trans, square, wide) },
		"Invert":     func() { Invert(wide) },
		"short data": func() { Cholesky(short) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
