package tv

import (
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// layout arranges the edges of a graph in runs for [simd.RelaxEdges]. The even nodes
// come before the odd ones, so that along every axis of a grid, masked or not, the
// alternate edges join one range of places to another. An edge of an irregular graph
// is a run by itself.
type layout struct {
	odd, places uint32 // the place of node 1, and the number of them all
	runs        []simd.Run
	slots       []uint32 // of each edge among the runs' slots
	// A band is a range of nodes with the runs that start there. It shares nodes only
	// with the next and the last. The final one is empty.
	bands []band

	// cutWidth is the mean number of edges that pass between one node and the next, which
	// is small only if the graph is thin.
	cutWidth float64

	lengths []uint32 // of the runs, without their padding
}

// band holds the first run and slot of a band.
type band struct{ run, slot uint32 }

func (l *layout) place(i int32) uint32 { return uint32(i>>1) + uint32(i&1)*l.odd }

// arrange lays out the graph of p. The layout is incomplete if it was stopped.
func (l *layout) arrange(stop Stopper, p *Prox) {
	// A run's padding reaches this many nodes beyond its end.
	const overhang = 2 * simd.EdgeLanes
	l.odd = (uint32(p.n)/2/overhang + 2) * overhang
	l.places = 2 * l.odd
	var reach int32
	var spans int64
	for e, i := range p.from {
		span := max(i-p.to[e], p.to[e]-i)
		reach, spans = max(reach, span), spans+int64(span)
	}
	l.cutWidth = float64(spans) / float64(p.n)
	l.runs, l.lengths, l.bands, l.slots = l.runs[:0], l.lengths[:0], l.bands[:0], scratch.Resize(l.slots, len(p.from))
	width := max(leastBand, int(reach)+overhang)
	for start := 0; start < p.n; start += width {
		if stop.Err() != nil {
			return
		}
		l.bands = append(l.bands, band{run: uint32(len(l.runs))})
		l.findRuns(p, int32(start), int32(min(start+width, p.n)))
	}
	l.bands = append(l.bands, band{run: uint32(len(l.runs))})

	// So far each edge has the number of its run. Now that becomes its slot.
	var slot uint32
	for b := range l.bands[1:] {
		for k := l.bands[b].run; k < l.bands[b+1].run; k++ {
			r := &l.runs[k]
			if r.Slots = l.lengths[k]; r.Slots > 1 {
				r.Slots += -r.Slots % simd.EdgeLanes
			}
			l.lengths[k], slot = slot, slot+r.Slots
		}
		l.bands[b+1].slot = slot
	}
	for e, k := range l.slots {
		l.slots[e] = l.lengths[k] + l.place(min(p.from[e], p.to[e])) - l.runs[k].From
	}
}

// findRuns puts each edge whose earlier node is in a range at the end of a run.
func (l *layout) findRuns(p *Prox, start, end int32) {
	type open struct {
		distance, next, end int32 // the run would take node next, if that is before end
		run                 uint32
	}
	var byParity [2][openRuns]open
	for i := start; i < end; i++ {
		runs := &byParity[i&1]
		for _, a := range p.around(i) {
			distance := a.head - i
			if distance < 0 {
				continue
			}
			k, oldest := 0, 0
			for ; k < openRuns && runs[k].distance != distance; k++ {
				if runs[k].next < runs[oldest].next {
					oldest = k
				}
			}
			if k == openRuns {
				k = oldest
			}
			r := &runs[k]
			if r.distance != distance || r.next != i || i >= r.end {
				*r = open{distance, i, i + 2*longestRun, uint32(len(l.runs))}
				if distance%2 == 0 { // the run must end before it meets its own heads
					r.end = min(r.end, a.head)
				}
				l.runs, l.lengths = append(l.runs, simd.Run{From: l.place(i), To: l.place(a.head)}), append(l.lengths, 0)
			}
			r.next += 2
			l.lengths[r.run]++
			l.slots[a.code>>1] = r.run
		}
	}
}
