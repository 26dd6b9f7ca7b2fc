package tv

import (
	"math"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
)

// pooler is the workspace of [Prox.pool].
type pooler struct {
	partition face.Partition
	totals    []total // by root
	full      []boundary
}

// total holds a set's Σ Rho, and its Σ Rho·(y - y of the root) with the flows into it.
type total struct{ mass, pull float64 }

// boundary is an edge that its flow fills, from a node of one set to one of another.
type boundary struct{ high, low int32 }

// pool sets x to the levels that the flows z predict. The two ends of an edge that
// is not full are tied. So are two sets whose levels oppose the flow between them,
// as in isotonic regression. Finding that out here takes a pass over the full edges,
// where Solve would take one over all the nodes of both.
func (p *Prox) pool(stop Stopper, x, z, y []float64, penalty Penalty) {
	s := &p.pooler
	s.partition.Reset(p.n)
	s.totals, s.full = scratch.Zeroed(s.totals, p.n), scratch.Resize(s.full, len(z))[:0]
	for e, w := range penalty.L2 {
		if stopsAt(stop, e) {
			return
		}
		i, j := p.from[e], p.to[e]
		if math.Abs(z[e]) < w {
			s.partition.Join(i, j)
		} else if w > 0 {
			s.totals[i].pull += z[e]
			s.totals[j].pull -= z[e]
			ends, down := [2]int32{i, j}, math.Float64bits(z[e])>>63
			s.full = append(s.full, boundary{ends[1-down], ends[down]})
		}
	}
	for i := range int32(p.n) {
		s.totals[i].mass = at(penalty.Rho, i, 1)
		if root := s.partition.Root(i); root != i {
			s.add(root, i, y)
		}
	}
	for round := 0; round < poolRounds && stop.Err() == nil && s.mergeViolators(y); {
		round++
	}
	for i := range int32(p.n) {
		if root := s.partition.Root(i); root == i {
			x[i] = y[i] + s.totals[i].pull/s.totals[i].mass
		} else {
			x[i] = x[root]
		}
	}
}

// add adds the total at i to that at root.
func (s *pooler) add(root, i int32, y []float64) {
	t := s.totals[i]
	s.totals[root].mass += t.mass
	s.totals[root].pull += t.pull + t.mass*(y[i]-y[root])
}

// mergeViolators makes one pass over the boundaries, and reports whether it merged.
func (s *pooler) mergeViolators(y []float64) (merged bool) {
	kept := s.full[:0]
	for _, b := range s.full {
		i, j := s.partition.Root(b.high), s.partition.Root(b.low)
		if i == j {
			continue
		}
		high, low := s.totals[i], s.totals[j]
		if (y[i]-y[j])*high.mass*low.mass+high.pull*low.mass > low.pull*high.mass {
			kept = append(kept, boundary{i, j})
			continue
		}
		s.partition.Join(i, j)
		s.add(min(i, j), max(i, j), y)
		merged = true
	}
	s.full = kept
	return merged
}
