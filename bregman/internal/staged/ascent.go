package staged

import (
	"github.com/sbsa/sbsa/internal/simd"
)

// An ascent updates the multipliers of the inequalities after each sweep, by the
// linearised method of multipliers. Rows of A need none: a sweep meets them exactly.
type ascent struct {
	share float64   // of the usual steps
	y     []float64 // per row; the iterate holds their estimates

	// Per long row: its value, the factor by which its step has grown, and its last move.
	values, gains, moves []float64
}

func (a *ascent) start(p *problem, y []float64, share float64) {
	if a.values == nil {
		carve(p.long, &a.values, &a.gains, &a.moves)
	}
	a.share, a.y = share, append(a.y[:0], y...)
	clear(a.gains)
	clear(a.moves)
}

// step takes a projected step for each multiplier, and a second one for its
// estimate. A step is a share of the one that would make the row hold if all its
// entries answered to it alone. Few do, so a long row's grows while it keeps its direction.
func (a *ascent) step(x *iterate, rho []float64, short []int32) {
	a.stepLong(x, rho)
	p := x.p
	y, estimates := a.y, x.y
	for _, k := range short {
		r := &p.rows[k]
		value := p.shortValue(r, x.u)
		if estimates[k] = 0; y[k] != 0 || value < r.lo || value > r.hi {
			step := a.share * shortAscent * r.fullStep(rho)
			y[k] = r.ascend(y[k], step, value)
			estimates[k] = r.ascend(y[k], step, value)
		}
	}
}

func (a *ascent) stepLong(x *iterate, rho []float64) {
	p := x.p
	clear(a.values)
	x.pool.For(len(p.stages), x.measureStage)
	for j := range p.stages {
		for _, t := range p.stages[j].terms[p.stages[j].equalities:] {
			a.values[t.row] += t.value
		}
	}
	for k := p.equalities; k < p.long; k++ {
		r := &p.rows[k]
		step := a.share * longAscent * r.fullStep(rho)
		move := r.ascend(a.y[k], step, a.values[k]) - a.y[k]
		if move*a.moves[k] > 0 {
			a.gains[k] = min(a.gains[k]*gainGrowth, maxGain)
		} else {
			a.gains[k] = max(a.gains[k]/2, 1)
		}
		a.moves[k], step = move, step*a.gains[k]
		a.y[k] = r.ascend(a.y[k], step, a.values[k])
		x.y[k] = r.ascend(a.y[k], step, a.values[k])
	}
}

// measureTerms sets the values of the inequalities' terms in stage j.
func (x *iterate) measureTerms(_, j int) {
	st := &x.p.stages[j]
	for k := st.equalities; k < len(st.terms); k++ {
		st.terms[k].value = x.p.value(&st.terms[k], x.u, j)
	}
}

func (r *row) fullStep(rho []float64) float64 {
	return min(rho[r.first], rho[r.last]) / (r.meanSquare * float64(r.entries))
}

// ascend returns the multiplier after a projected step from y.
func (r *row) ascend(y, step, value float64) float64 {
	return simd.Clamp(0, y+step*(value-r.hi), y+step*(value-r.lo))
}
