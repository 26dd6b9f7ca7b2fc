package staged

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

func matrix(rows, cols int, data []float64) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: data[:rows*cols]}
}

func column(x []float64) blas64.General { return matrix(len(x), 1, x) }

// trailing returns what is left of the square m without its first k rows and columns.
func trailing(m blas64.General, k int) blas64.General {
	data := m.Data[min(k*m.Stride+k, len(m.Data)):]
	return blas64.General{Rows: m.Rows - k, Cols: m.Cols - k, Stride: m.Stride, Data: data}
}

// splitColumns returns the first k columns of m, and the others.
func splitColumns(m blas64.General, k int) (left, right blas64.General) {
	left, right = m, m
	left.Cols, right.Cols, right.Data = k, m.Cols-k, m.Data[min(k, len(m.Data)):]
	return left, right
}

// gather sets dst to src[index].
func gather(dst, src []float64, index []int32) {
	dst = dst[:len(index)]
	for k, i := range index {
		dst[k] = src[i]
	}
}

// A workspace is a worker's storage for what lives within one call.
type workspace struct {
	matrices  [2][]float64
	moves     []simd.Moves
	stretches []stretch
	values    []float64 // of the stretches, end to end
	pieces    []piece
	support   []int32
	chain     prox.Chain
}

func (w *workspace) vector(which, n int) []float64 {
	w.matrices[which] = scratch.Resize(w.matrices[which], n)
	return w.matrices[which]
}

func (w *workspace) matrix(which, rows, cols int) blas64.General {
	return matrix(rows, cols, w.vector(which, rows*cols))
}

// An arena hands out consecutive parts of one slice.
type arena[T any] struct {
	storage []T
	used    int
}

// reset takes back all parts, and makes room for n entries.
func (a *arena[T]) reset(n int) { a.storage, a.used = scratch.Resize(a.storage, n), 0 }

// take returns n entries with any contents.
func (a *arena[T]) take(n int) []T {
	a.used += n
	return a.storage[a.used-n : a.used : a.used]
}

// extended returns s with n more entries, which have any contents. Its storage
// grows in few steps, as fresh memory is a large part of a small solve.
func extended[T any](s []T, n int) []T {
	if len(s)+n > cap(s) {
		s = slices.Grow(s, max(len(s), 16*n))
	}
	return s[:len(s)+n]
}

// carve makes vectors of length n in one allocation.
func carve(n int, vectors ...*[]float64) {
	storage := make([]float64, n*len(vectors))
	for k, v := range vectors {
		*v = storage[k*n : (k+1)*n : (k+1)*n]
	}
}
