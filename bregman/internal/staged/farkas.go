package staged

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// farkas is the storage of a certificate of infeasibility.
type farkas struct {
	pt      *model.Point
	y, grad []float64
	weights weights
	normal  []entry
}

// followResidual is for a working set that cannot meet its rows. Then y moves
// for ever along a direction that leaves the reduced gradient as it is. This
// finds that direction, and returns it: if it never makes the face open, it
// proves the problem infeasible. In case it does, y goes ahead along it, further
// with each call.
func (d *descent) followResidual() *model.Point {
	p, f, rows := d.p, &d.farkas, d.set.rows
	f.y = scratch.Zeroed(f.y, len(p.rows))
	for k := range rows {
		f.y[rows[k].row] = rows[k].weight * rows[k].residual()
	}
	for range farkasSteps { // Bregman iterations with no f and no right-hand side
		clear(d.step)
		for k := range rows {
			if y := f.y[rows[k].row]; y != 0 {
				f.normal = d.system.normal(f.normal[:0], k, -y)
				for _, e := range f.normal {
					d.step[e.unknown] += e.value
				}
			}
		}
		d.solve()
		for k := range rows {
			if c := &rows[k]; c.side != 0 {
				f.y[c.row] += c.weight * c.rate
			}
		}
	}
	ahead := math.Pow(aheadGrowth, float64(d.history.stuck))
	d.history.stuck++
	for k := range rows {
		c := &rows[k]
		c.estimate += ahead * f.y[c.row]
		f.y[c.row] = p.rows[c.row].admissible(f.y[c.row])
	}
	d.takeEstimates()
	d.releaseRows()
	return d.certificate()
}

// certificate completes the direction of y with multipliers for the ties.
func (d *descent) certificate() *model.Point {
	p, m, f := d.p, d.p.model, &d.farkas
	if f.pt == nil {
		f.pt = m.NewPoint()
		carve(m.N, &f.grad, &f.weights.l1, &f.weights.tie)
		f.weights.tie = f.weights.tie[:len(m.L2)]
	}
	clear(f.grad)
	clear(f.weights.l1)
	clear(f.weights.tie)
	for j := range p.stages {
		addTerms(p.at(f.grad, j), p.stages[j].terms, f.y)
		f.weights.add(p, j, f.y)
	}
	p.addShortRows(f.grad, f.y)
	if !simd.Finite(f.grad) {
		return nil
	}
	copy(f.pt.U, d.x.u)
	d.x.export(f.pt, f.y, f.grad, f.weights)
	return f.pt
}
