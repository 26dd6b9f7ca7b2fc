// Package cblas puts BLAS and LAPACK behind one seam.
//
// The default backend is native: blocked algorithms over the kernels of package
// simd, with no cgo. Under the build tag openblas the calls that OpenBLAS does
// faster go there, and under openblas_all every call does. No backend touches
// process-wide state, such as blas64.Use or OpenBLAS's thread count, unless a
// program calls [SetThreads].
//
// Matrices are row-major, and symmetric or triangular ones live in the upper
// triangle: what lies below the diagonal never affects a result. Operands may be
// empty, and an output shares no entry with an input. As in BLAS, beta = 0 means
// that the output is not read, and alpha = 0 that the factors are not. Sizes that
// do not agree cause a panic. No function allocates, and all may be called from
// many goroutines at once.
package cblas
