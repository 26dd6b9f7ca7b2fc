//go:build !amd64 || noasm

package simd

func expBlocks(_, _ []float64) int { return 0 }

func logisticBlocks(_, _, _, _ []float64) int { return 0 }
