//go:build !amd64 || noasm

package simd

func logisticBlocks(_, _, _, _, _ []float64) int { return 0 }
