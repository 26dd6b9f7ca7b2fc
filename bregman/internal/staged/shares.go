package staged

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A share is a short row that says uᵢ ≥ ratio·W or uᵢ ≤ ratio·W, where W is the total of
// uᵢ's stage: its one entry that such rows refer to, and which has no kink.
type share struct {
	entry, stage, row int32
	ratio, leading    float64 // leading is the row's coefficient of the entry
}

// shares let the prox take those rows as bounds, which they are for fixed totals. Their
// multipliers follow from the prox, and act on the totals by their gradient.
type shares struct {
	floors, caps []share
	others       []int32 // the short rows that are not shares
	totals       []total // per stage
	lower, upper []float64
}

type total struct {
	entry int     // or -1
	slope float64 // the shares' part of the gradient there

	floors, caps []share // the stage's own
}

func (s *shares) any() bool { return len(s.floors)+len(s.caps) > 0 }

// find sorts the short rows. It depends on their ends and on the kinks, which may change between solves.
func (s *shares) find(p *problem, kinks *weights) {
	short := len(p.rows) - p.long
	s.floors, s.caps, s.others = scratch.Resize(s.floors, short)[:0], scratch.Resize(s.caps, short)[:0], s.others[:0]
	s.totals = scratch.Resize(s.totals, len(p.stages))
	for j := range s.totals {
		s.totals[j] = total{entry: -1}
	}
	for k := p.long; k < len(p.rows); k++ {
		if !s.add(p, kinks, k) {
			s.others = append(s.others, int32(k))
		}
	}
	byStage := func(a, b share) int { return cmp.Compare(a.stage, b.stage) }
	slices.SortStableFunc(s.floors, byStage)
	slices.SortStableFunc(s.caps, byStage)
	for j := range s.totals {
		s.totals[j].floors, s.totals[j].caps = ofStage(s.floors, j), ofStage(s.caps, j)
	}
	if s.any() && s.lower == nil {
		carve(p.model.N, &s.lower, &s.upper)
	}
}

// add lists row k if it is a share, and reports whether it is.
func (s *shares) add(p *problem, kinks *weights, k int) bool {
	r := &p.rows[k]
	cols, vals := p.g.Row(int(r.index))
	if len(cols) != 2 || r.first != r.last || r.lo != 0 && !math.IsInf(r.lo, -1) || r.hi != 0 && !math.IsInf(r.hi, 1) {
		return false
	}
	j, t, ratio := int(r.first), &s.totals[r.first], -vals[1]/vals[0]
	if t.entry < 0 && !kinks.touch(p, j, cols[1]-j*p.width) {
		t.entry = cols[1]
	}
	if t.entry != cols[1] || !(math.Abs(ratio) <= maxRatio) {
		return false
	}
	below, above := r.lo == 0, r.hi == 0
	if vals[0] < 0 {
		below, above = above, below
	}
	if below {
		s.floors = append(s.floors, share{int32(cols[0]), r.first, int32(k), ratio, vals[0]})
	}
	if above {
		s.caps = append(s.caps, share{int32(cols[0]), r.first, int32(k), ratio, vals[0]})
	}
	return true
}

// start takes the shares' multipliers out of the gradient in v, as the prox accounts for them.
func (s *shares) start(w *sweeper) {
	for j := range s.totals {
		s.totals[j].slope = 0
	}
	for side, list := range [...][]share{s.floors, s.caps} {
		for _, c := range list {
			if y := w.x.y[c.row] * c.leading; y != 0 && (y > 0) == (side == 1) {
				s.totals[c.stage].slope -= y * c.ratio
				w.v[c.entry] += y / w.rho[c.stage]
			}
		}
	}
}

// ofStage returns the part of a sorted list that lies in stage j.
func ofStage(list []share, j int) []share {
	order := func(c share, j int) int { return cmp.Compare(int(c.stage), j) }
	from, _ := slices.BinarySearchFunc(list, j, order)
	to, _ := slices.BinarySearchFunc(list, j+1, order)
	return list[from:to]
}

// bound takes the prox of stage j's total, and sets the bounds that follow for its other entries.
func (s *shares) bound(w *sweeper, j int) {
	p, m, t := w.p, w.p.model, &s.totals[j]
	lower, upper := p.noLower, p.noUpper
	if m.Lower != nil {
		lower, upper = p.at(m.Lower, j), p.at(m.Upper, j)
	}
	copy(p.at(s.lower, j), lower)
	copy(p.at(s.upper, j), upper)
	if t.entry < 0 {
		return
	}
	i := t.entry
	w.v[i] -= (relaxation - totalRelaxation) * (w.u[i] - w.x.u[i])
	value := simd.Clamp(w.v[i], s.lower[i], s.upper[i])
	s.lower[i], s.upper[i], t.slope = value, value, 0
	for _, c := range t.floors {
		s.lower[c.entry] = simd.Clamp(c.ratio*value, s.lower[c.entry], s.upper[c.entry])
	}
	for _, c := range t.caps {
		s.upper[c.entry] = simd.Clamp(c.ratio*value, s.lower[c.entry], s.upper[c.entry])
	}
}

// measure sets the multipliers of stage j's shares after the prox.
func (s *shares) measure(w *sweeper, j int) {
	z, y, t := w.x.u, w.x.y, &s.totals[j]
	if t.entry < 0 {
		return
	}
	value := s.lower[t.entry]
	for _, c := range t.caps {
		y[c.row] = 0
	}
	for _, c := range t.floors {
		if y[c.row] = 0; z[c.entry] <= c.ratio*value {
			s.hold(w, c, s.lower, -1)
		}
	}
	for _, c := range t.caps {
		if z[c.entry] >= c.ratio*value {
			s.hold(w, c, s.upper, 1)
		}
	}
}

// hold sets the multiplier of a share whose entry is at its bound, from the slope of the
// prox's cost as the entry's run passes it the given way. Bounds that hold one run divide that evenly.
func (s *shares) hold(w *sweeper, c share, bounds []float64, way float64) {
	width, z, l1, tie := w.p.width, w.x.u, w.x.weights.l1, w.x.weights.tie
	i, j, value := int(c.entry), int(c.stage), z[c.entry]
	for j > 0 && len(tie) > 0 && tie[i-width] > 0 && z[i-width] == value {
		i, j = i-width, j-1
	}
	var gain, holders float64
	if j > 0 && len(tie) > 0 {
		gain = -absSlope(value-z[i-width], way) * tie[i-width]
	}
	for ; ; i, j = i+width, j+1 {
		gain += way*w.rho[j]*(w.v[i]-value) - absSlope(value, way)*l1[i]
		holders += float64(flag(bounds[i] == value))
		if i >= len(tie) {
			break
		}
		if tie[i] == 0 || z[i+width] != value {
			gain -= absSlope(value-z[i+width], way) * tie[i]
			break
		}
	}
	if gain > 0 && holders > 0 {
		y := way * gain / holders
		s.totals[c.stage].slope -= y * c.ratio
		w.x.y[c.row] = y / c.leading
	}
}
