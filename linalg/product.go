package linalg

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/internal/nilptr"
)

// Product is a product of matrices that is never multiplied out, such as a
// [Selection] of the pixels of a blurred image.
type Product struct {
	factors    []Operator
	rows, cols int
	widest     int // the length of the longest vector between two factors
	spare      workspace
}

// NewProduct returns the product of one or more factors, in the order in which
// they are written: the last acts first.
func NewProduct(factors ...Operator) (*Product, error) {
	if len(factors) == 0 {
		return nil, errors.New("linalg: a product needs a factor")
	}
	p := &Product{factors: slices.Clone(factors)}
	for k, factor := range factors {
		if factor == nil || nilptr.In(factor) {
			return nil, fmt.Errorf("linalg: factor %d is nil", k)
		}
		r, c := factor.Dims()
		switch {
		case k == 0:
			p.rows = r
		case r != p.cols:
			return nil, fmt.Errorf("linalg: factor %d has %d columns but factor %d has %d rows", k-1, p.cols, k, r)
		default:
			p.widest = max(p.widest, r)
		}
		p.cols = c
	}
	p.spare.length = min(len(factors)-1, 2) * p.widest
	return p, nil
}

// Dims returns the number of rows and columns.
func (p *Product) Dims() (r, c int) { return p.rows, p.cols }

// Apply sets dst = Mx.
func (p *Product) Apply(dst, x []float64) {
	mustFit(p, dst, x)
	spare := p.spare.get()
	defer p.spare.put(spare)
	for k, factor := range slices.Backward(p.factors[1:]) {
		r, _ := factor.Dims()
		y := (*spare)[k%2*p.widest:][:r:r]
		factor.Apply(y, x)
		x = y
	}
	p.factors[0].Apply(dst, x)
}

// ApplyT sets dst = Mᵀx.
func (p *Product) ApplyT(dst, x []float64) {
	mustFit(p, x, dst)
	spare := p.spare.get()
	defer p.spare.put(spare)
	last := len(p.factors) - 1
	for k, factor := range p.factors[:last] {
		_, c := factor.Dims()
		y := (*spare)[k%2*p.widest:][:c:c]
		factor.ApplyT(y, x)
		x = y
	}
	p.factors[last].ApplyT(dst, x)
}

// Factors returns the factors, from the left.
func (p *Product) Factors() []Operator { return p.factors }

// appendRows multiplies the factors' entries, unless there may be more of those
// than products with unit vectors would write.
func (p *Product) appendRows(dst *CSR, shift int) {
	entries := 0.0
	for _, factor := range p.factors {
		entries += mostEntries(factor)
	}
	if entries > float64(min(p.rows, p.cols))*float64(max(p.rows, p.cols)+p.widest) {
		appendProbed(dst, p, shift)
		return
	}
	s := ToCSR(p.factors[0])
	for _, factor := range p.factors[1:] {
		s = s.times(ToCSR(factor))
	}
	s.appendRows(dst, shift)
}

// times returns the product of s and t, each row as a sum of rows of t.
func (s *CSR) times(t *CSR) *CSR {
	rows, _ := s.Dims()
	product, sum := emptyCSR(rows, t.cols), newRowSum(t.cols)
	for i := range rows {
		middle, weights := s.Row(i)
		for k, l := range middle {
			cols, vals := t.Row(l)
			for m, j := range cols {
				sum.add(j, weights[k]*vals[m])
			}
		}
		sum.moveTo(product, 0)
	}
	return product
}
