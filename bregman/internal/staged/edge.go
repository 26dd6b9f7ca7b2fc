package staged

import (
	"cmp"
	"slices"
)

// An edge is a place where a step calls for a larger working set.
type edge struct {
	index int32 // of the run or the row
	kind  edgeKind
	// gap is the distance to it, and rate the change of that in a full step.
	gap, rate float64
}

type edgeKind uint8

const (
	runLow  edgeKind = iota // a run falls to a kink or a bound
	runHigh                 // or rises to one
	runTie                  // or meets the next run
	rowLow                  // a row becomes active
	rowHigh
)

func (e *edge) isRow() bool { return e.kind >= rowLow }

// reach returns the step that meets an edge which is crossed.
func (e *edge) reach() float64 { return max(e.gap, 0) / -e.rate }

// byReach orders edges by the step that meets them.
func byReach(a, b edge) int { return cmp.Compare(a.reach(), b.reach()) }

// crossed returns the edges that a full step crosses, in the storage of found.
func (w *workingSet) crossed(found []edge) []edge {
	found = found[:0]
	note := func(index int, kind edgeKind, gap, rate float64) {
		if gap+rate < 0 && rate < 0 {
			found = append(found, edge{int32(index), kind, gap, rate})
		}
	}
	for k := range w.runs {
		r := &w.runs[k]
		if !r.fixed {
			note(k, runLow, r.value-r.lo, r.rate)
			note(k, runHigh, r.hi-r.value, -r.rate)
		}
		if r.rise != 0 {
			gap, rate := r.gap(&w.runs[k+1])
			note(k, runTie, gap, rate)
		}
	}
	for k := range w.rows {
		if c := &w.rows[k]; c.side == 0 {
			below, above := c.room()
			note(k, rowLow, below, c.rate)
			note(k, rowHigh, above, -c.rate)
		}
	}
	return found
}

// normal appends the gradient of e's gap in the unknowns.
func (e *edge) normal(dst []entry, w *workingSet, s *system) []entry {
	add := func(r *run, value float64) {
		if !r.fixed {
			dst = append(dst, entry{r.id, value})
		}
	}
	switch e.kind {
	case runLow:
		add(&w.runs[e.index], 1)
	case runHigh:
		add(&w.runs[e.index], -1)
	case runTie:
		r := &w.runs[e.index]
		add(r, -float64(r.rise))
		add(&w.runs[e.index+1], float64(r.rise))
	case rowLow:
		dst = s.normal(dst, int(e.index), 1)
	case rowHigh:
		dst = s.normal(dst, int(e.index), -1)
	}
	return dst
}

// close adds to the working set edges that it has stepped to, and overwrites their list.
// It reports false if two runs that met could not be merged, and are to pass each other.
func (w *workingSet) close(edges []edge) (merged bool) {
	ties := edges[:0]
	for _, e := range edges {
		switch e.kind {
		case runLow, runHigh:
			r := &w.runs[e.index]
			if r.value, r.rate, r.fixed = r.lo, 0, true; e.kind == runHigh {
				r.value = r.hi
			}
		case runTie:
			ties = append(ties, e)
		case rowLow, rowHigh:
			c := &w.rows[e.index]
			if c.side = 1; e.kind == rowLow {
				c.side = -1
			}
			c.estimate = c.weight * c.residual()
		}
	}
	if len(ties) == 0 {
		return true
	}
	slices.SortFunc(ties, func(a, b edge) int { return int(a.index - b.index) })
	f, kept := w.runs, int(ties[0].index)
	merged = true
	for k := kept + 1; k < len(f); k++ {
		if len(ties) > 0 && int(ties[0].index) == k-1 {
			if ties = ties[1:]; f[kept].merge(&f[k]) {
				continue
			}
			f[kept].rise, merged = -f[kept].rise, false
		}
		kept++
		f[kept] = f[k]
	}
	w.runs = f[:kept+1]
	return merged
}
