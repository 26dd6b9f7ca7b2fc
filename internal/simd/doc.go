// Package simd holds the few loops that are worth writing in assembly: the
// fused vector updates that BLAS lacks, and the register-blocked kernels from
// which package cblas builds its products and factorisations, and package fft
// its transforms.
//
// Each kernel has three parts. The exported function states the contract and
// checks every bound, panicking on a mismatch, so the assembly checks nothing.
// A plain Go twin, whose name ends in Go, is the reference that the assembly is
// tested against, and runs under the noasm tag and on other processors. The
// assembly is chosen once, from what the processor and operating system support.
//
// Kernels that move about as many numbers as they compute with have one AVX2
// form, which also serves AVX-512 processors. The matrix kernels have both.
//
// No kernel allocates, needs aligned data, or touches memory outside its
// operands, and no result depends on where an operand lies in memory. Matrices
// are row-major: a slice and the distance between rows, in entries.
package simd
