package model

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/balance"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

const (
	// leastForcing is the number of constraints that must all force the unknowns to be
	// large, before the end of another counts as rounding.
	leastForcing = 8
	// largestRounded is the largest end that may count so. Units alone cannot tell an end of
	// 1e-16 among ones from an end of one among big-M rows, so this errs on the strict side.
	largestRounded = 1e-7
)

// Resolution returns, for each row of A and then of G, the size up to which an end
// of it is a rounding error of zero. It is nil if there is no telling.
//
// Generated problems are full of right-hand sides such as 1e-16, which can make
// them infeasible in the last digit. A point may meet such a row as if its end were
// zero, and no certificate may rest on it. The size is maxNoise times the terms that
// the row has when its unknowns are as large as the other constraints force the
// unknowns to be, in a scaling that balances the rows, but no larger than their bounds
// allow. Only ends and bounds that exclude zero force anything, and no row that has a
// slack of its own.
func (m *Model) Resolution() []float64 {
	r := &m.workspace().resolution
	if ends := [...][]float64{m.B, m.GLower, m.GUpper, m.Lower, m.Upper}; !slices.EqualFunc(ends[:], r.ends[:], slices.Equal) {
		for k, v := range ends {
			r.ends[k] = append(r.ends[k][:0], v...)
		}
		r.sizes = m.resolve()
	}
	return r.sizes
}

// A resolution is that of the ends and bounds that it holds.
type resolution struct {
	ends  [5][]float64
	sizes []float64
}

func (m *Model) resolve() []float64 {
	lower, upper := slices.Concat(m.B, m.GLower), slices.Concat(m.B, m.GUpper)
	b := balance.New(m.N, m.N+len(lower))
	for j := range m.Lower {
		b.Anchor(j, simd.Clamp(0, m.Lower[j], m.Upper[j]))
	}
	if !Explicit(m.A) || !Explicit(m.G) {
		return nil
	}
	blocks, first := [...]*linalg.CSR{m.SparseA(), linalg.ToCSR(m.G)}, [...]int{0, len(m.B), len(lower)}
	row := func(i int) ([]int, []float64) {
		if i < len(m.B) {
			return blocks[0].Row(i)
		}
		return blocks[1].Row(i - len(m.B))
	}
	appearances := make([]int, m.N)
	for i := range lower {
		cols, _ := row(i)
		for _, j := range cols {
			appearances[j]++
		}
	}
	for i := range lower {
		end := simd.Clamp(0, lower[i], upper[i])
		cols, vals := row(i)
		for k, j := range cols {
			if least, most := m.Bounds(j); appearances[j] == 1 && least <= end/vals[k] && end/vals[k] <= most {
				end = 0
			}
		}
		b.Anchor(m.N+i, end)
	}
	if b.Anchors() <= leastForcing {
		return nil
	}
	for i := range lower {
		cols, vals := row(i)
		b.Row(m.N+i, cols, vals)
	}
	lengths, sizes := make([]float64, m.N), make([]float64, len(lower))
	b.Sizes(lengths, max(leastForcing-1, b.Anchors()/10), 0, func() bool { return false })
	for j := range lengths {
		if lower, upper := m.Bounds(j); lower != 0 || upper != 0 {
			lengths[j] = min(lengths[j], max(-lower, upper))
		}
		lengths[j] *= maxNoise
	}
	for k := range blocks {
		m.checker.rows[k].magnitude().Apply(sizes[first[k]:first[k+1]], lengths)
	}
	for i, size := range sizes {
		sizes[i] = min(size, largestRounded)
	}
	return sizes
}

// missedEnd returns the size of the end that row i misses, if the row is at zero and
// that end is a rounding error of zero. The row may be off by allowed.
func (c *checker) missedEnd(kind Condition, i int, allowed float64) float64 {
	r := &c.rows[kind]
	if kind > Inequality || math.Abs(r.residual[i]) <= allowed {
		return 0
	}
	end := r.nearestEnd(i, 0, r.multiplier[i])
	if math.Abs(r.residual[i]+end) > allowed {
		return 0
	}
	if kind == Inequality {
		i += len(c.m.B)
	}
	if sizes := c.m.Resolution(); sizes != nil && math.Abs(end) <= sizes[i] {
		return math.Abs(end)
	}
	return 0
}

// roundedShare returns the most that ends which are rounding add to the Lagrangian.
func (c *checker) roundedShare() (share float64) {
	sizes := c.m.Resolution()
	for k := 0; k < int(Budget) && sizes != nil; k++ {
		r := &c.rows[k]
		for i, y := range r.multiplier {
			if end := math.Abs(r.nearestEnd(i, 0, y)); end <= sizes[i] {
				share += math.Abs(y) * end
			}
		}
		sizes = sizes[len(r.multiplier):]
	}
	return share
}
