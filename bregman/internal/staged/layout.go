package staged

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/scratch"
)

// An unknown of a face's Newton system is a free run, or a link.
//
// A link stands for a constraint p + q = 0 whose terms p and q lie in different
// stages. The least of σ(p - ℓ)² + σ(q + ℓ)² over the link ℓ is σ(p + q)²/2, so
// the penalty is the same, but the two stages now meet in one unknown alone.
type unknown struct {
	chain       int32 // of a link: -1-row
	first, last int32 // the stages that it lives in
	// enters is its first front: that of its first stage, or the one before if it
	// is paired with an unknown that ends there.
	enters           int32
	id               int32 // its place in the order of elimination
	sign, fall, rise int8  // of a run's value, and of the steps into and out of it
	paired, local    bool
	diagonal         float64 // from the band and the short rows
}

// absent is the chain of an unknown in a front that it enters early.
const absent = math.MinInt32

// A front is the part of the system that lives in one stage. Its unknowns are in
// the order of elimination: the local ones, which condense takes out beforehand;
// those that end in this stage; and those that live on.
type front struct {
	local, ending, size int // size counts all but the local ones
	active              int // of the stage's terms
	pairs               int32

	members, ids, chains []int32 // each unknown's place in the list, its id and its chain

	normals   blas64.General // the stage's terms, on these unknowns
	matrix    blas64.General // while it is being factorised
	factor    blas64.General // the ending unknowns' rows of the Cholesky factor
	condensed condensed
}

// A layout orders the unknowns of a working set by the stage where they end.
type layout struct {
	unknowns []unknown
	pairs    []pair
	fronts   []front
	// The short rows' entries in the unknowns: those of row k of the working set end
	// at ends[k-long+1].
	entries []entry
	ends    []int32

	member      []int32 // one more than the place in unknowns of each entry of u, or zero
	order, next []int32
	lists       arena[int32]
}

// lay finds the unknowns and fronts of w, and gives its free runs their ids.
func (l *layout) lay(p *problem, w *workingSet, s *scale) {
	l.fronts, l.pairs = scratch.Zeroed(l.fronts, len(p.stages)), l.pairs[:0]
	l.listUnknowns(p, w)
	l.pairShortRows(p, w)
	l.chooseLocal(p, s)
	l.number()
	for k := range l.entries {
		l.entries[k].unknown = l.unknowns[l.entries[k].unknown].id
	}
	var free int
	for k := range w.runs {
		if r := &w.runs[k]; !r.fixed {
			r.id = l.unknowns[free].id
			free++
		}
	}
}

// largest returns the largest change of a run in a step x. A link is in the units of its row.
func (l *layout) largest(x []float64) (size float64) {
	for m := range l.unknowns {
		if u := &l.unknowns[m]; u.chain >= 0 {
			size = max(size, math.Abs(x[u.id]))
		}
	}
	return size
}

// listUnknowns lists the free runs with their share of the band, then the links.
func (l *layout) listUnknowns(p *problem, w *workingSet) {
	l.unknowns = scratch.Resize(l.unknowns, len(w.runs)+p.long)[:0]
	for k := range w.runs {
		r := &w.runs[k]
		if r.fixed {
			continue
		}
		l.unknowns = append(l.unknowns, unknown{})
		x := &l.unknowns[len(l.unknowns)-1]
		x.chain, x.first, x.last, x.enters = r.chain, r.first, r.last, r.first
		x.sign, x.fall, x.rise = r.sign, w.runs.fall(k), r.rise
		if p.diagonal == nil {
			continue
		}
		own, first := len(l.unknowns)-1, int(r.first)*p.width+int(r.chain)
		x.diagonal = p.diagonal[first]
		for i := first; i < int(r.last)*p.width; i += p.width {
			x.diagonal += 2*p.coupling[i] + p.diagonal[i+p.width]
		}
		if r.first > 0 && !w.runs[k-1].fixed {
			l.add(int32(own-1), int32(own), p.coupling[first-p.width])
		}
	}
	for k, r := range p.rows[:p.long] {
		if w.rows[k].side == 0 {
			continue
		}
		if l.fronts[r.first].active++; r.last > r.first {
			l.fronts[r.last].active++
			l.unknowns = append(l.unknowns, unknown{chain: int32(-1 - k), first: r.first, last: r.last, enters: r.first})
		}
	}
}

// chooseLocal counts the unknowns of each front. An unknown is local if it lives
// in one stage and meets the others through factors and long rows alone, and if
// the stage has enough such unknowns to repay condensing them.
func (l *layout) chooseLocal(p *problem, s *scale) {
	for m := range l.unknowns {
		x := &l.unknowns[m]
		if x.first == x.last && !x.paired {
			x.local = p.stages[x.last].hessian.specific(x.chain) > leastSpecific*s.curvature
		}
		if x.local {
			l.fronts[x.last].local++
		}
	}
	for j := range l.fronts {
		fr := &l.fronts[j]
		if _, factors := p.stages[j].hessian.shape(); !worthCondensing(fr.local, factors+fr.active) {
			fr.local = 0
		}
	}
	for m := range l.unknowns {
		x := &l.unknowns[m]
		if x.local = x.local && l.fronts[x.last].local > 0; x.local {
			continue
		}
		l.fronts[x.last].ending++
		for j := x.enters; j <= x.last; j++ {
			l.fronts[j].size++
		}
	}
}

// number gives each unknown its id, and enters it in its fronts.
func (l *layout) number() {
	var id, total int
	l.next = scratch.Resize(l.next, 2*len(l.fronts))
	for j := range l.fronts {
		fr := &l.fronts[j]
		l.next[2*j], l.next[2*j+1] = int32(id), int32(id+fr.local)
		id, total = id+fr.local+fr.ending, total+fr.local+fr.size
	}
	l.order = scratch.Resize(l.order, len(l.unknowns))
	for m := range l.unknowns {
		x := &l.unknowns[m]
		next := &l.next[2*x.last+1]
		if x.local {
			next = &l.next[2*x.last]
		}
		x.id, l.order[*next] = *next, int32(m)
		*next++
	}

	l.lists.reset(3 * total)
	members, ids, chains := l.lists.take(total), l.lists.take(total), l.lists.take(total)
	total = 0
	for j := range l.fronts {
		fr := &l.fronts[j]
		end := total + fr.local + fr.size
		fr.members, fr.ids, fr.chains = members[total:end], ids[total:end], chains[total:end]
		l.next[j], total = int32(total), end
	}
	for id, m := range l.order {
		x := &l.unknowns[m]
		start, next := l.next[x.enters], l.next[x.enters:x.last+1]
		for j, place := range next {
			members[place], ids[place], chains[place] = m, int32(id), x.chain
			next[j]++
		}
		if x.enters < x.first {
			chains[start] = absent
		}
	}
}
