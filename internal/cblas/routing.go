//go:build (openblas || openblas_all) && cgo

package cblas

import (
	"math"
	"strings"

	"github.com/sbsa/sbsa/internal/simd"
)

// Routing says which calls go to the library.
type Routing int

// The tag openblas builds WhenFaster, and openblas_all builds Always.
const (
	Never Routing = iota
	WhenFaster
	Always
)

// Use sends calls to other routines, or by another routing, until restore is
// called. It is for benchmarks and tests, and must not overlap any other call.
func Use(routines Routines, r Routing) (restore func()) {
	oldLibrary, oldLeast := library, least
	library, least = routines, r.thresholds()
	return func() { library, least = oldLibrary, oldLeast }
}

var (
	library Routines = OpenBLAS{}
	least            = Built.thresholds()
)

// thresholds holds, for each routine, the least work in multiply-adds that goes to
// the library. A call into OpenBLAS pays for a cgo transition and, for matrices, a
// locked buffer and packing.
type thresholds struct {
	vector, gemv, trsv, gemm, syrk, trsm, eliminate, invert float64
	// side is the least dimension of a product of matrices, which must be deep and
	// wide enough to repay its packing.
	side int
	// sparse sends Aᵀx there even when most of x is zero.
	sparse bool
}

func uniformly(work float64) thresholds {
	return thresholds{work, work, work, work, work, work, work, work, 0, false}
}

func (r Routing) thresholds() thresholds {
	switch r {
	case Always:
		t := uniformly(math.SmallestNonzeroFloat64)
		t.sparse = true
		return t
	case WhenFaster:
		return crossovers(simd.Name(), coreName())
	default:
		return uniformly(math.Inf(1))
	}
}

// crossovers returns the sizes from which OpenBLAS, on the kernels named core, is
// ahead of ours on the instruction set named own. BenchmarkCrossover measures
// them; a routine that is not clearly ahead at any size stays with us.
func crossovers(own, core string) thresholds {
	t := uniformly(math.Inf(1))
	// Any other core is older than AVX2, as is OpenBLAS's fallback for a processor
	// that it does not know, or is not an x86 at all.
	theirs := map[string]string{
		"haswell": "avx2", "zen": "avx2", "skylakex": "avx512", "cooperlake": "avx512", "sapphirerapids": "avx512",
	}[strings.ToLower(core)]
	switch {
	case own == "generic":
		return thresholds{
			vector: 1 << 8, gemv: 1 << 10, trsv: 1 << 11,
			gemm: 1 << 12, syrk: 1 << 12, trsm: 1 << 12, eliminate: 1 << 15, invert: 1 << 17, side: 4,
		}
	case own == "avx2" && theirs != "":
		t.gemm, t.syrk, t.trsm, t.eliminate, t.invert, t.side = 1<<27, 1<<27, 1<<28, 1<<27, 1<<29, 128
	case own == "avx512" && theirs == "avx512":
		t.invert = 1 << 31
	}
	return t
}

// offload reports whether a call should go to the library, given the length of its
// longest operand. OpenBLAS takes 32-bit sizes and strides, which netlib converts
// unchecked, and LAPACK indexes with them; what is too long for that stays with
// the native kernels.
func offload(work, threshold float64, length int) bool {
	return work >= threshold && length <= math.MaxInt32
}

// productWork returns the work of a product of matrices, or zero if it is too thin
// for the library.
func productWork(m, n, k int) float64 {
	if min(m, n, k) < least.side {
		return 0
	}
	return cube(m, n, k)
}

// cube returns m·n·k without overflow.
func cube(m, n, k int) float64 { return float64(m) * float64(n) * float64(k) }
