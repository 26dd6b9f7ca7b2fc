package simd

import "math"

// EdgeLanes is the number of edges that [RelaxEdges] takes at once.
const EdgeLanes = 8

// A Run is a set of edges that join entry From+k to entry To+k, for each k below
// Slots, which is one or a multiple of EdgeLanes. Those with a capacity above zero
// share no entry. The assembly knows this layout.
type Run struct{ From, To, Slots uint32 }

// Edges is the state of accelerated coordinate ascent on the flows of a graph. It
// serves an estimate, and so is in single precision. The assembly knows this layout.
type Edges struct {
	// These have a slot for each edge of each run, in order. Ahead is Flow with momentum.
	Flow, Ahead, Capacity []float32
	// These have an entry per node. A nil Mobility means ones.
	Value, Next, Mobility []float32
	// Relaxation scales each step.
	Relaxation, Momentum float32
}

// RelaxEdges takes each edge of the runs in turn, and with r = Mobility sets
//
//	flow  = clip(Ahead + Relaxation·(Value[to] - Value[from])/(r[from] + r[to]), ±Capacity)
//	ahead = flow + Momentum·(flow - Flow).
//
// It carries flow - Ahead from Value[to] to Value[from], and ahead - Flow from Next[to]
// to Next[from], each times that node's r. Then flow and ahead replace Flow and Ahead.
// So a Value that matched Ahead now matches Flow, and a Next that matched Flow now
// matches Ahead.
func RelaxEdges(runs []Run, e *Edges) {
	var slots, reach uint64
	for _, r := range runs {
		if r.Slots != 1 && (r.Slots == 0 || r.Slots%EdgeLanes != 0) {
			panic(badLength)
		}
		slots, reach = slots+uint64(r.Slots), max(reach, uint64(max(r.From, r.To))+uint64(r.Slots))
	}
	if m, n := len(e.Flow), len(e.Value); slots != uint64(m) || len(e.Ahead) != m || len(e.Capacity) != m ||
		reach > uint64(n) || len(e.Next) != n || e.Mobility != nil && len(e.Mobility) != n {
		panic(badLength)
	}
	if len(runs) > 0 {
		relaxEdges(runs, e)
	}
}

func relaxEdgesGo(runs []Run, e *Edges) {
	slot := uint32(0)
	for _, r := range runs {
		n := r.Slots
		flows, aheads := e.Flow[slot:][:n], e.Ahead[slot:][:n]
		from, to, nextFrom, nextTo := e.Value[r.From:][:n], e.Value[r.To:][:n], e.Next[r.From:][:n], e.Next[r.To:][:n]
		for k, bound := range e.Capacity[slot:][:n] {
			a, b, step := float32(1), float32(1), e.Relaxation/2
			if e.Mobility != nil {
				a, b = e.Mobility[int(r.From)+k], e.Mobility[int(r.To)+k]
				step = e.Relaxation / (a + b)
			}
			// Without their signs, floats are ordered as their bits are.
			const sign = 1 << 31
			bits := math.Float32bits(aheads[k] + float32(step*(to[k]-from[k])))
			flow := math.Float32frombits(min(bits&^sign, math.Float32bits(bound)) | bits&sign)
			ahead := flow + float32(e.Momentum*(flow-flows[k]))
			change, lead := flow-aheads[k], ahead-flows[k]
			flows[k], aheads[k] = flow, ahead
			from[k] += float32(a * change)
			to[k] -= float32(b * change)
			nextFrom[k] += float32(a * lead)
			nextTo[k] -= float32(b * lead)
		}
		slot += n
	}
}
