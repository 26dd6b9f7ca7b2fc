package tv

import (
	"math"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// estimator is the workspace of [Prox.Estimate]. It works in single precision, with
// the values less their mean, the flows in units of the largest capacity, and Rho in
// units of its own largest entry.
type estimator struct {
	layout
	arranged bool

	edges   simd.Edges
	storage []float32 // of its arrays

	ties face.Partition
	mass []float64 // Σ Rho, at the root of each set of ties

	relax  func(worker, k int) // relaxBand, for the parallel loop
	parity int                 // of the bands that it takes
}

// Estimate improves the flows z, and sets x to match them, as a start for
// [Prox.Solve]. It returns the number of sweeps that it took, which is at most limit.
//
// A sweep is coordinate ascent on the dual problem, one edge after another, and
// sweeps have Nesterov's momentum. Solving whole rows of a grid at a time would take
// a tenth as many, but in vector instructions these cost a hundredth as much. If the
// first sweeps fill few edges, the flat regions are large, and it starts again from the
// flows of a coarser graph.
//
// It ignores the ℓ1 term and the bounds: when they are the same for all nodes
// they do not change the flows. It stops early when stopped.
func (p *Prox) Estimate(stop Stopper, pool *parallel.Pool, x, z, y []float64, penalty Penalty, limit int) (sweeps int) {
	s := &p.estimator
	if !p.prepare(stop) {
		return 0
	}
	s.load(p, z, y, penalty)
	limit = min(limit, int(sweepsPerSide*math.Sqrt(float64(p.n))/s.cost())+sweepsPerLook)
	sweeps, done := s.run(stop, pool, 0, min(limit, trialSweeps), settled)
	switch _, full := s.sample(); {
	case done || sweeps == limit:
	case full < fewFull && p.startCoarsely(stop, pool, z, y, penalty):
		s.load(p, z, y, penalty)
		sweeps += s.refine(stop, pool, limit-sweeps)
	default:
		sweeps, _ = s.run(stop, pool, sweeps, limit, settled)
	}
	if stop.Err() == nil {
		s.store(p, z, penalty.L2)
	}
	if stop.Err() == nil {
		p.predictLevels(stop, x, z, y, penalty)
	}
	return sweeps
}

// predictLevels sets x to the levels that the flows z predict. The two ends of an edge
// that is not full are tied, and each set of tied nodes balances the flows into it.
func (p *Prox) predictLevels(stop Stopper, x, z, y []float64, penalty Penalty) {
	s, pull := &p.estimator, x // Σ Rho·(y - y of the root) and the inflows, at each set's root
	s.ties.Reset(p.n)
	s.mass = scratch.Zeroed(s.mass, p.n)
	clear(pull)
	for e, w := range penalty.L2 {
		if stopsAt(stop, e) {
			copy(x, y)
			return
		}
		if i, j := p.from[e], p.to[e]; math.Abs(z[e]) < w {
			s.ties.Join(i, j)
		} else {
			pull[i] += z[e]
			pull[j] -= z[e]
		}
	}
	for i := range int32(p.n) {
		root, rho := s.ties.Root(i), scratch.At(penalty.Rho, i, 1)
		if s.mass[root] += rho; root != i {
			pull[root] += pull[i] + rho*(y[i]-y[root])
		}
	}
	for i := range int32(p.n) { // A root is the first node of its set.
		if root := s.ties.Root(i); root == i {
			x[i] = y[i] + pull[i]/s.mass[i]
		} else {
			x[i] = x[root]
		}
	}
}

// prepare lays the graph out, unless that is done. It reports false if it was stopped
// or there are no edges.
func (p *Prox) prepare(stop Stopper) bool {
	s := &p.estimator
	if p.build(stop) != nil || len(p.from) == 0 {
		return false
	}
	if !s.arranged {
		s.arrange(stop, p)
		s.arranged = stop.Err() == nil
	}
	return s.arranged
}

// run goes on from one count of sweeps to another, and returns the count that it
// reached. It is done sooner if the flows settle or diverge.
func (s *estimator) run(stop Stopper, pool *parallel.Pool, sweeps, limit int, tolerance float64) (_ int, done bool) {
	enough := tolerance * math.Sqrt(s.cost())
	for sweeps < limit && stop.Err() == nil {
		s.edges.Momentum = float32(float64(sweeps) / (float64(sweeps) + damping))
		s.sweep(pool)
		if sweeps++; sweeps%sweepsPerLook == 0 {
			motion, _ := s.sample()
			if motion *= float64(sweeps); !(motion > enough && motion < diverging) {
				return sweeps, true
			}
		}
	}
	return sweeps, false
}

// refine is run for flows that came from a coarser graph. Those are large and hardly move,
// so their motion does not tell when to end. If they fill no edge, they are good enough.
func (s *estimator) refine(stop Stopper, pool *parallel.Pool, limit int) int {
	sweeps, done := s.run(stop, pool, 0, min(limit, trialSweeps), 0)
	if _, full := s.sample(); !done && full > 0 {
		sweeps, _ = s.run(stop, pool, sweeps, min(limit, int(min(refiningSweeps, sweepsPerWidth*s.cutWidth)/s.cost())), 0)
	}
	return sweeps
}

// allocate makes the arrays, of zeros.
func (s *estimator) allocate(weighted bool) {
	slots, places := int(s.bands[len(s.bands)-1].slot), int(s.places)
	s.storage = scratch.Zeroed(s.storage, 3*slots+3*places)
	rest := s.storage
	take := func(n int) (array []float32) {
		array, rest = rest[:n], rest[n:]
		return array
	}
	s.edges = simd.Edges{
		Flow: take(slots), Ahead: take(slots), Capacity: take(slots), Value: take(places), Next: take(places),
		Relaxation: relaxation,
	}
	if weighted {
		s.edges.Mobility = take(places)
	}
}

// cost returns the time of a sweep, as a multiple of that with full vectors.
func (s *estimator) cost() float64 {
	if simd.Name() == "generic" {
		return simd.EdgeLanes
	}
	var vectors uint32
	for _, r := range s.runs {
		vectors += (r.Slots + simd.EdgeLanes - 1) / simd.EdgeLanes
	}
	return simd.EdgeLanes * float64(vectors) / float64(len(s.slots))
}

// load starts from the flows z.
func (s *estimator) load(p *Prox, z, y []float64, penalty Penalty) {
	e, heaviest := &s.edges, 1.0
	s.allocate(len(penalty.Rho) > 0)
	if e.Mobility != nil {
		heaviest = simd.MaxAbs(penalty.Rho)
		for k := range e.Mobility {
			e.Mobility[k] = 1 // idle lanes must not divide by zero
		}
		for i, rho := range penalty.Rho {
			e.Mobility[s.place(int32(i))] = float32(min(heaviest/rho, widestRange))
		}
	}

	var mean float64
	for _, v := range y {
		mean += v
	}
	mean /= float64(len(y))
	perUnit := 1 / simd.MaxAbs(penalty.L2)
	for i, v := range y {
		e.Value[s.place(int32(i))] = float32(simd.Clamp((v-mean)*heaviest*perUnit, -widestRange, widestRange))
	}
	for k, w := range penalty.L2 {
		slot := s.slots[k]
		if e.Capacity[slot] = float32(w * perUnit); z[k] != 0 {
			flow := simd.Clamp(z[k], -w, w) * perUnit
			e.Flow[slot] = float32(p.forward(k) * flow)
			e.Value[s.place(p.from[k])] += float32(flow) * s.mobilityOf(p.from[k])
			e.Value[s.place(p.to[k])] -= float32(flow) * s.mobilityOf(p.to[k])
		}
	}
	copy(e.Ahead, e.Flow)
	copy(e.Next, e.Value)
}

func (s *estimator) mobilityOf(i int32) float32 {
	if s.edges.Mobility == nil {
		return 1
	}
	return s.edges.Mobility[s.place(i)]
}

// forward is 1 if edge e starts at its earlier node, as a run does, and else -1.
func (p *Prox) forward(e int) float64 { return direction((p.to[e] - p.from[e]) >> 31) }

// sweep relaxes every edge once. The even bands go first, and then the odd ones, so
// the result does not depend on the threads.
func (s *estimator) sweep(pool *parallel.Pool) {
	for s.parity = 0; s.parity < 2; s.parity++ {
		pool.For((len(s.bands)-s.parity)/2, s.relax)
	}
	s.edges.Value, s.edges.Next = s.edges.Next, s.edges.Value
}

func (s *estimator) relaxBand(_, k int) {
	b, next, e := s.bands[2*k+s.parity], s.bands[2*k+s.parity+1], s.edges
	e.Flow, e.Ahead, e.Capacity = e.Flow[b.slot:next.slot], e.Ahead[b.slot:next.slot], e.Capacity[b.slot:next.slot]
	simd.RelaxEdges(s.runs[b.run:next.run], &e)
}

// sample returns how far the last sweep moved the flows, as a share of their size, and
// the share of them that fill their edges, from a sample.
func (s *estimator) sample() (motion, full float64) {
	const sample = 4096
	var moved, size, count float64
	for e := 0; e < len(s.slots); e += len(s.slots)/sample | 1 {
		flow := s.edges.Flow[s.slots[e]]
		moved += math.Abs(float64(s.edges.Ahead[s.slots[e]] - flow))
		size += math.Abs(float64(flow))
		if count++; max(flow, -flow) == s.edges.Capacity[s.slots[e]] {
			full++
		}
	}
	return moved / size, full / count
}

// store sets z to the flows. One that fills its edge does so exactly.
func (s *estimator) store(p *Prox, z, l2 []float64) {
	for e, w := range l2 {
		k := s.slots[e]
		if z[e] = p.forward(e) * w * float64(s.edges.Flow[k]/s.edges.Capacity[k]); !(math.Abs(z[e]) <= w) {
			z[e] = 0
		}
	}
}
