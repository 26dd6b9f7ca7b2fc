//go:build (openblas || openblas_all) && cgo

package cblas

/*
#cgo pkg-config: openblas
#cgo linux LDFLAGS: -ldl
#define _GNU_SOURCE
#include <stddef.h>
#ifndef _WIN32
#include <dlfcn.h>
#endif

// Distributions disagree on the names and places of the headers, and not all ship
// LAPACKE, so the few entry points are declared here. Fortran takes the length of
// each character argument last.
int openblas_get_num_threads(void);
void openblas_set_num_threads(int);
int openblas_get_parallel(void);
char *openblas_get_corename(void);
char *openblas_get_config(void);
void dpotrf_(const char *uplo, const int *n, double *a, const int *lda, int *info, size_t);
void dpotri_(const char *uplo, const int *n, double *a, const int *lda, int *info, size_t);

// A row-major upper triangle is a column-major lower one.
static int potrf(int n, double *a, int lda) { int info; dpotrf_("L", &n, a, &lda, &info, 1); return info; }
static int potri(int n, double *a, int lda) { int info; dpotri_("L", &n, a, &lda, &info, 1); return info; }

// limit_this_thread sets OpenMP's count for the calling thread. The runtime is
// looked up because only an OpenMP build of OpenBLAS brings one.
static void limit_this_thread(int n) {
	static __thread int limit;
	if (limit == n) return;
	limit = n;
#ifdef _WIN32
	openblas_set_num_threads(n);
#else
	void (*set)(int) = (void (*)(int))dlsym(RTLD_DEFAULT, "omp_set_num_threads");
	if (set) set(n);
#endif
}
*/
import "C"

import (
	"math"
	"runtime"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/netlib/blas/netlib"
)

// OpenBLAS is the library that this build links.
type OpenBLAS struct{ netlib.Implementation }

// Dpotrf and Dpotri bypass netlib, which offers only row-major LAPACKE: that
// allocates a transposed copy and copies it back.

// Dpotrf is LAPACK's, for the upper triangle only.
func (OpenBLAS) Dpotrf(_ blas.Uplo, n int, a []float64, lda int) bool {
	return C.potrf(C.int(n), (*C.double)(&a[0]), C.int(lda)) == 0
}

// Dpotri is LAPACK's, for the upper triangle only.
func (OpenBLAS) Dpotri(_ blas.Uplo, n int, a []float64, lda int) bool {
	return C.potri(C.int(n), (*C.double)(&a[0]), C.int(lda)) == 0
}

// Library describes the linked OpenBLAS: its version, the kernels that it chose for
// this processor, and its kind of threads.
func Library() string {
	config := strings.Fields(C.GoString(C.openblas_get_config()))
	return strings.Join(config[:min(2, len(config))], " ") + ", " + coreName() + " kernels, " + threading()
}

func coreName() string { return C.GoString(C.openblas_get_corename()) }

func threading() string {
	switch C.openblas_get_parallel() {
	case 0:
		return "serial"
	case 1:
		return "pthreads"
	default:
		return "OpenMP"
	}
}

// Threads returns the number of threads that one call may use.
func Threads() int { return int(C.openblas_get_num_threads()) }

// SetThreads sets OpenBLAS's thread count to n, or to one if n is less. The count
// is process-wide, so only a program may set it, and not during another call.
func SetThreads(n int) {
	n = min(max(n, 1), math.MaxInt32)
	C.openblas_set_num_threads(C.int(n))
	if threading() == "OpenMP" {
		openMPThreads.Store(int32(n))
	}
}

// openMPThreads is the count of SetThreads under an OpenMP build, and otherwise
// zero. Such a build takes its count from the OS thread that calls it, and a
// goroutine may run on any.
var openMPThreads atomic.Int32

// enter and leave surround every call into the library, as defer leave(enter()).
func enter() (locked bool) {
	n := openMPThreads.Load()
	if n == 0 {
		return false
	}
	runtime.LockOSThread()
	C.limit_this_thread(C.int(n))
	return true
}

func leave(locked bool) {
	if locked {
		runtime.UnlockOSThread()
	}
}
