package newton

import (
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/ldl"
)

// A part is a summand of the Newton matrix that a factor holds either whole or
// by its diagonal alone.
type part struct {
	terms []term
	whole bool
	slots [][]int32 // for each term
}

// addTo adds the part to the values of the matrix, or else to its diagonal.
func (p *part) addTo(values, diagonal []float64) {
	for k, t := range p.terms {
		if p.whole {
			t.assemble(values, p.slots[k])
		} else {
			t.addDiagonal(diagonal)
		}
	}
}

// factor is a factorisation of H + Kᵀ·penalty·K + diagonal, or of as much of it
// as is known and can be afforded. The constraints (A, G and B) border it.
type factor struct {
	h, d, constraints part
	k                 *stack
	penalty           []float64
	borderD           bool // D borders the matrix too
	ldl               *ldl.Factor

	hValues, hDiagonal []float64 // these change only with the Hessian
	values, shift, x   []float64
}

// newFactor holds all three parts whole if it can. It gives up first H, which
// the penalties outgrow, then D, then the constraints.
func newFactor(k *stack, hessian []term, penalty []float64, stop func() bool) (*factor, error) {
	f := &factor{k: k, penalty: penalty, hDiagonal: make([]float64, k.n)}
	h, d, c := &f.h, &f.d, &f.constraints
	// The outer products of plain differences are cheap. Those of other rows lose more to rounding.
	short := shortRow
	if f.borderD = k.d.entries != nil && len(linksOf(k.d.entries)) < k.d.end-k.d.first; f.borderD {
		short = -1
	}
	h.terms, d.terms = hessian, []term{newSquares(k.d.op, k.d.entries, k.d.of(penalty), short)}
	for _, b := range []*block{&k.a, &k.g, &k.b} {
		c.terms = append(c.terms, newSquares(b.op, b.entries, b.of(penalty), -1))
	}
	for _, whole := range [][]*part{{h, d, c}, {d, c}, {h, d}, {d}, {h, c}, {c}, {h}} {
		if err := f.analyze(whole, maxFill, stop); !errors.Is(err, ldl.ErrFill) {
			return f, err
		}
	}
	return f, f.analyze(nil, 0, stop)
}

// analyze prepares to factorise with the given parts whole, or returns ldl.ErrFill.
func (f *factor) analyze(whole []*part, fill int, stop func() bool) error {
	entries := 0
	for _, p := range whole {
		for _, t := range p.terms {
			entries += t.entries()
		}
	}
	if entries > maxEntries {
		return ldl.ErrFill
	}
	l := layout{order: f.k.n, rows: make([]int32, 0, entries), cols: make([]int32, 0, entries)}
	var starts []int
	for _, p := range whole {
		for _, t := range p.terms {
			starts = append(starts, len(l.rows))
			if t.declare(&l); stop() {
				return ldl.ErrStopped
			}
		}
	}
	pattern, slots, err := l.compress(stop)
	if err != nil {
		return err
	}
	analysis, err := ldl.Analyze(pattern, ldl.Options{Negative: l.order - f.k.n, MaxFill: fill, Stop: stop})
	if err != nil {
		return err
	}
	if analysis.Flops() > maxFlops {
		return ldl.ErrFill
	}
	if f.ldl, err = analysis.NewFactor(); err != nil || stop() {
		return ldl.ErrStopped
	}
	for _, p := range whole {
		p.whole = true
		for range p.terms {
			p.slots, starts = append(p.slots, slots[starts[0]:]), starts[1:]
		}
	}
	allocate(len(pattern.Indices), &f.hValues, &f.values)
	f.shift, f.x = slices.Repeat([]float64{-1}, l.order), make([]float64, l.order)
	return nil
}

// complete reports whether the factor is that of the Newton matrix itself.
func (f *factor) complete() bool { return f.h.whole && f.holdsRows() }

// holdsRows reports whether the factor holds all that grows with the penalties.
func (f *factor) holdsRows() bool { return f.d.whole && f.constraints.whole }

// firstBorder returns the row of K from which on solve takes right-hand sides.
func (f *factor) firstBorder() int {
	if f.holdsRows() && f.borderD {
		return f.k.d.first
	}
	if f.constraints.whole {
		return f.k.a.first
	}
	return f.k.b.end
}

// loadHessian reads the terms of H again.
func (f *factor) loadHessian() {
	clear(f.hValues)
	clear(f.hDiagonal)
	for _, t := range f.h.terms {
		t.addDiagonal(f.hDiagonal)
	}
	if f.h.whole {
		f.h.addTo(f.hValues, nil)
	}
}

// factorize reads the penalties again, and factorises with the given positive diagonal.
func (f *factor) factorize(diagonal []float64) error {
	shift := f.shift[:copy(f.shift, diagonal)]
	if copy(f.values, f.hValues); !f.h.whole {
		cblas.Axpy(1, f.hDiagonal, shift)
	}
	f.d.addTo(f.values, shift)
	f.constraints.addTo(f.values, shift)
	return f.ldl.Factorize(f.values, f.shift)
}

// solve overwrites the right-hand side du with the solution. It sets dy to the
// multipliers of the last rows of K, whose right-hand sides are ry.
func (f *factor) solve(du, dy, ry []float64) {
	clear(f.x[copy(f.x, du):])
	border, penalty := f.x[len(f.x)-len(ry):], f.penalty[len(f.penalty)-len(ry):]
	for i, r := range ry {
		dy[i] = math.Sqrt(penalty[i])
		border[i] = dy[i] * r
	}
	f.ldl.Solve(f.x)
	copy(du, f.x)
	for i, v := range border {
		dy[i] *= v
	}
}
