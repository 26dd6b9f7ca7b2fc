package staged

import (
	"slices"

	"github.com/sbsa/sbsa/internal/scratch"
)

// readFace brings the face up to date with the chains that have moved. A chain
// with no free run is left out, so that no step has to pass over it.
func (d *descent) readFace() {
	o, old, face := &d.opener, d.set.runs, d.trial.runs[:0]
	for chain, moved := range o.moved {
		var own runs
		start := len(face)
		if own, old = old.cut(chain); moved {
			face = face.readChain(d.p, &d.kinks, d.x.u, o.push, chain)
		} else if len(own) > 0 {
			face = append(face, own...)
		} else {
			continue
		}
		d.held[chain] = false
		if own = face[start:]; own.free() == 0 {
			face, d.held[chain] = face[:start], slices.ContainsFunc(own, func(r run) bool { return r.value != 0 })
		}
	}
	d.set.runs, d.trial.runs = face, d.set.runs
	clear(o.moved)
	d.listSupport()
}

// readWorkingSet reads the face of the iterate as opened, and the rows. A row is
// active if it has a multiplier, and evaluate adds those that are violated.
func (d *descent) readWorkingSet() {
	p, w := d.p, &d.set
	d.readFace()
	w.rows = w.rows[:0]
	for k := range p.rows {
		r, y := &p.rows[k], d.x.y[k]
		if k >= p.long && y == 0 && d.outOfReach(k) {
			continue
		}
		w.rows = extended(w.rows, 1)
		c := &w.rows[len(w.rows)-1]
		*c = constraint{row: int32(k), lo: r.lo, hi: r.hi, y: y, weight: d.sigma.value * d.scale.penalty[r.last] / r.meanSquare}
		if y > 0 || r.lo == r.hi {
			c.side = 1
		} else if y < 0 {
			c.side = -1
		}
	}
	d.opener.push.clear()
	d.measureRows()
}

// outOfReach reports whether short row k can be left out of a round, as its guard
// stays zero and the row holds.
func (d *descent) outOfReach(k int) bool {
	i, r := d.p.guards[k-d.p.long], &d.p.rows[k]
	if i < 0 || d.x.u[i] != 0 || d.opener.push.way[i] != 0 || !d.hasKinkAtZero(int(i)) {
		return false
	}
	value := d.p.shortValue(r, d.x.u)
	return r.lo < value && value < r.hi
}

func (d *descent) hasKinkAtZero(i int) bool {
	lower, upper := d.p.model.Bounds(i)
	return d.kinks.l1[i] > 0 || lower == 0 || upper == 0
}

// listSupport lists the entries that are free or may be other than zero, stage by stage.
func (d *descent) listSupport() {
	d.counts = scratch.Zeroed(d.counts, len(d.p.stages)+1)
	var total int
	for k := range d.set.runs {
		if r := &d.set.runs[k]; !r.fixed || r.value != 0 {
			d.counts[r.first]++
			d.counts[r.last+1]--
			total += int(r.last-r.first) + 1
		}
	}
	held := d.heldChains[:0]
	for chain, ok := range d.held {
		if ok {
			held = append(held, int32(chain))
		}
	}
	d.heldChains = held
	d.supports.reset(total + len(held)*len(d.p.stages))
	support, count := d.x.support, len(held)
	for j := range support {
		count += d.counts[j]
		support[j] = append(d.supports.take(count)[:0], held...)
	}
	for k := range d.set.runs {
		if r := &d.set.runs[k]; !r.fixed || r.value != 0 {
			for j := r.first; j <= r.last; j++ {
				support[j] = append(support[j], r.chain)
			}
		}
	}
}
