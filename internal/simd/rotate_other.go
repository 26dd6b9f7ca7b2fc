//go:build !amd64 || noasm

package simd

func rotateBlocks(_, _ []float64, _, _ float64) int { return 0 }
