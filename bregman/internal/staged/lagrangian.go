package staged

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// measureRows sets the size of each row's terms.
func (d *descent) measureRows() {
	p, rows := d.p, d.set.rows
	for k := range rows {
		c := &rows[k]
		if c.size = 0; k >= p.long {
			cols, vals := p.g.Row(int(p.rows[c.row].index))
			for t, i := range cols {
				c.size += math.Abs(vals[t] * d.x.u[i])
			}
		}
	}
	for j := range p.stages {
		u := p.at(d.x.u, j)
		for k := range p.stages[j].terms {
			t := &p.stages[j].terms[k]
			for _, coef := range [...][]float64{t.coef, t.abs, t.absD} {
				rows[t.row].size += simd.Distance(coef, u, p.zeros)
			}
		}
	}
}

// evaluate moves the iterate to the point of w, and returns the augmented Lagrangian.
// It sets the gradient on the support.
func (d *descent) evaluate(w *workingSet) float64 {
	w.runs.write(d.x.u, d.p.width)
	return d.penalise(w) + d.x.differentiate(false)
}

// penalise makes active the rows that the iterate violates, gives it their estimates as
// multipliers, and returns the augmented Lagrangian less f + cᵀu.
func (d *descent) penalise(w *workingSet) float64 {
	d.evaluateRows(w)
	value := w.runs.penalty(d.p.width, d.p.model.L1, d.p.model.L2)
	for k := range w.rows {
		c := &w.rows[k]
		d.x.y[c.row] = c.estimate
		value += c.residual() * (c.y + c.estimate) / 2
	}
	return value
}

// evaluateRows sets the rows' values and estimates at the iterate.
func (d *descent) evaluateRows(w *workingSet) {
	p := d.p
	for k := range w.rows {
		if c := &w.rows[k]; k < p.long {
			c.value = 0
		} else {
			c.value = p.shortValue(&p.rows[c.row], d.x.u)
		}
	}
	for j := range p.stages {
		for k := range p.stages[j].terms {
			t := &p.stages[j].terms[k]
			w.rows[t.row].value += p.value(t, d.x.u, j)
		}
	}
	for k := range w.rows {
		w.rows[k].update()
	}
}

// violation returns the largest residual of the given rows, relative to their
// terms and to a share of what those are expected to be. A stage may shrink to nothing.
func (d *descent) violation(rows []constraint, share float64) (worst float64) {
	for k := range rows {
		c := &rows[k]
		if res := math.Abs(c.residual()); res > 0 {
			r := &d.p.rows[c.row]
			worst = max(worst, res/(c.size+res+share*math.Sqrt(r.meanSquare)*d.scale.sizes[r.last]))
		}
	}
	return worst
}

// far reports whether the problem has inequalities, and the iterate is far from meeting its long rows.
func (d *descent) far() bool {
	return len(d.p.rows) > d.p.equalities && d.violation(d.set.rows[:d.p.long], farShare) > farViolation
}
