package staged

import "github.com/sbsa/sbsa/internal/scratch"

// A pair is an entry off the diagonal that comes from the band or a short row.
type pair struct {
	a, b  int32 // among the unknowns; a ends no later than b
	next  int32 // one more than the place of the front's next pair, or zero
	value float64
}

// An entry is the coefficient of an unknown: first by its place, and in the end by its id.
type entry struct {
	unknown int32
	value   float64
}

// add adds value to the matrix at (a, b) and at (b, a).
func (l *layout) add(a, b int32, value float64) {
	if a == b {
		l.unknowns[a].diagonal += 2 * value
		return
	}
	if value == 0 {
		return
	}
	if l.unknowns[a].last > l.unknowns[b].last {
		a, b = b, a
	}
	x, y := &l.unknowns[a], &l.unknowns[b]
	x.paired, y.paired, y.enters = true, true, min(y.enters, x.last)
	fr := &l.fronts[x.last]
	l.pairs = append(l.pairs, pair{a, b, fr.pairs, value})
	fr.pairs = int32(len(l.pairs))
}

// pairShortRows lists the short rows' entries, and adds the penalties of those that are active.
func (l *layout) pairShortRows(p *problem, w *workingSet) {
	if l.entries = l.entries[:0]; len(w.rows) == p.long {
		return
	}
	l.member = scratch.Zeroed(l.member, p.model.N)
	for m := range l.unknowns {
		x := &l.unknowns[m]
		for j := x.first; j <= x.last && x.chain >= 0; j++ {
			l.member[int(j)*p.width+int(x.chain)] = int32(m + 1)
		}
	}
	l.ends = append(l.ends[:0], 0)
	for k := p.long; k < len(w.rows); k++ {
		c, start := &w.rows[k], len(l.entries)
		cols, vals := p.g.Row(int(p.rows[c.row].index))
		for t, i := range cols {
			if m := l.member[i]; m > 0 {
				l.entries = append(l.entries, entry{m - 1, vals[t]})
			}
		}
		if l.ends = append(l.ends, int32(len(l.entries))); c.side == 0 {
			continue
		}
		for t, a := range l.entries[start:] {
			l.unknowns[a.unknown].diagonal += c.weight * a.value * a.value
			for _, b := range l.entries[start:][:t] {
				l.add(a.unknown, b.unknown, c.weight*a.value*b.value)
			}
		}
	}
}

// shortRow returns the entries of the working set's k-th short row.
func (l *layout) shortRow(k int) []entry { return l.entries[l.ends[k]:l.ends[k+1]] }
