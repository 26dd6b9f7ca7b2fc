package linalg

import (
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
)

// BlockBidiagonal is a matrix of m+1 rows that acts on m consecutive blocks
// x₀ … xₘ₋₁ of a vector. Row j is
//
//	sub[j-1]ᵀxⱼ₋₁ + diag[j]ᵀxⱼ,
//
// without the term that does not exist in the first row and in the last. The
// budget, self-financing and target constraints of a portfolio have this form.
type BlockBidiagonal struct {
	start     []int // block j is [start[j], start[j+1])
	diag, sub []float64
}

// NewBlockBidiagonal returns the matrix with the given row vectors on and below
// its diagonal. It copies them. Both diag[j] and sub[j] have the length of block j.
func NewBlockBidiagonal(diag, sub [][]float64) (*BlockBidiagonal, error) {
	if len(diag) != len(sub) {
		return nil, fmt.Errorf("linalg: %d diagonal blocks but %d subdiagonal ones", len(diag), len(sub))
	}
	start := make([]int, len(diag)+1)
	for j := range diag {
		if len(diag[j]) != len(sub[j]) {
			return nil, fmt.Errorf("linalg: diag[%d] has %d entries but sub[%d] has %d", j, len(diag[j]), j, len(sub[j]))
		}
		start[j+1] = start[j] + len(diag[j])
	}
	return &BlockBidiagonal{start, slices.Concat(diag...), slices.Concat(sub...)}, nil
}

// Dims returns the number of rows and columns.
func (b *BlockBidiagonal) Dims() (r, c int) { return len(b.start), len(b.diag) }

// Apply sets dst = Mx.
func (b *BlockBidiagonal) Apply(dst, x []float64) {
	mustFit(b, dst, x)
	dst[0] = 0
	for j, hi := range b.start[1:] {
		lo := b.start[j]
		dst[j] += cblas.Dot(b.diag[lo:hi], x[lo:hi])
		dst[j+1] = cblas.Dot(b.sub[lo:hi], x[lo:hi])
	}
}

// ApplyT sets dst = Mᵀx.
func (b *BlockBidiagonal) ApplyT(dst, x []float64) {
	mustFit(b, x, dst)
	clear(dst)
	for j, hi := range b.start[1:] {
		lo := b.start[j]
		cblas.Axpy(x[j], b.diag[lo:hi], dst[lo:hi])
		cblas.Axpy(x[j+1], b.sub[lo:hi], dst[lo:hi])
	}
}

func (b *BlockBidiagonal) appendRows(s *CSR, shift int) {
	s.grow(2 * len(b.diag))
	for j, hi := range b.start[1:] {
		lo := b.start[j]
		s.putAll(shift+lo, b.diag[lo:hi])
		s.endRow()
		s.putAll(shift+lo, b.sub[lo:hi])
	}
	s.endRow()
}
