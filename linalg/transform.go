package linalg

import (
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/internal/fft"
)

// A Basis names an orthonormal transform of an array. Below, j is the position of
// a cell and k that of a coefficient, axis a has size nₐ, and N = Πnₐ.
type Basis int

const (
	// Hartley is the Fourier transform in real form: Re - Im of the unitary one.
	// Its entries are (cos θ + sin θ)/√N, where θ = 2π Σ jₐkₐ/nₐ. The coefficients at
	// k and -k (modulo the sizes) together give Fourier's at k: its real part is half
	// of H(-k) + H(k), and its imaginary part half of H(-k) - H(k).
	Hartley Basis = iota
	// Cosine is the DCT-II along every axis. Its entries are the products over the
	// axes of cos(πkₐ(jₐ + ½)/nₐ), times √(1/nₐ) if kₐ = 0 and √(2/nₐ) otherwise.
	Cosine
)

// Transform gives some of the coefficients of an array in a [Basis], as a scanner
// measures them. Its rows are orthonormal, and a product takes O(N log N) time.
//
// The cells are in row-major order, as for [Grid], and so are the coefficients,
// which form an array of the same shape with the constant term first.
type Transform struct {
	basis Basis
	shape []int
	cells int
	plan  *fft.Plan
	kept  *Selection // nil if all are, in order
	spare workspace
}

// NewTransform returns the coefficients whose indices are in keep, in that order,
// of an array of any shape. No index may repeat. A nil keep means all of them.
func NewTransform(basis Basis, shape, keep []int) (*Transform, error) {
	cells, err := countCells("array", shape)
	if err != nil {
		return nil, err
	}
	t := &Transform{basis: basis, shape: slices.Clone(shape), cells: cells}
	if keep != nil {
		if t.kept, err = NewSelection(cells, keep); err != nil {
			return nil, err
		}
		seen := make([]bool, cells)
		for k, j := range keep {
			if seen[j] {
				return nil, fmt.Errorf("linalg: keep[%d] and keep[%d] are both %d", slices.Index(keep, j), k, j)
			}
			seen[j] = true
		}
		t.spare.length = cells
	}
	switch basis {
	case Hartley:
		t.plan = fft.NewHartley(shape)
	case Cosine:
		t.plan = fft.NewCosine(shape)
	default:
		return nil, fmt.Errorf("linalg: the basis %d is neither Hartley nor Cosine", basis)
	}
	t.spare.length += t.plan.Work()
	return t, nil
}

// Dims returns the number of rows and columns.
func (t *Transform) Dims() (r, c int) {
	if t.kept != nil {
		return t.kept.Dims()
	}
	return t.cells, t.cells
}

// Apply sets dst = Mx.
func (t *Transform) Apply(dst, x []float64) {
	mustFit(t, dst, x)
	work := t.spare.get()
	defer t.spare.put(work)
	if t.kept == nil {
		t.plan.Apply(dst, x, *work)
		return
	}
	all := (*work)[t.plan.Work():]
	t.plan.Apply(all, x, *work)
	t.kept.Apply(dst, all)
}

// ApplyT sets dst = Mᵀx.
func (t *Transform) ApplyT(dst, x []float64) {
	mustFit(t, x, dst)
	work := t.spare.get()
	defer t.spare.put(work)
	if t.kept != nil {
		t.kept.ApplyT(dst, x)
		x = dst
	}
	t.plan.ApplyT(dst, x, *work)
}
