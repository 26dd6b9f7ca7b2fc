package regression

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/internal/scratch"
)

// partition makes p the face that d leads to: the connected sets on which both u and
// d are constant. It leaves out those that stay at a kink, or only those that stay at
// a kink at zero.
func (l *level) partition(p *design.Partition, onlyZeros bool) {
	p.Set, p.Items = scratch.Resize(p.Set, len(l.u)), p.Items[:0]
	if l.edges.IsChain() || len(l.terms.L2) == 0 {
		p.Index(l.findRuns(p, onlyZeros))
	} else {
		p.Index(l.findComponents(p, onlyZeros))
	}
}

// shrunk reports whether the first penalty keeps an entry at zero, the commonest kink by far.
func shrunk(u, d, weight float64) bool { return u == 0 && d == 0 && weight > 0 }

// bounded reports whether a bound keeps entry i where it is.
func (l *level) bounded(i int, onlyZeros bool) bool {
	return l.terms.Lower != nil && l.d[i] == 0 && (l.u[i] == 0 || !onlyZeros) && (l.u[i] == l.terms.Lower[i] || l.u[i] == l.terms.Upper[i])
}

func (l *level) tied(i, j int, weight float64) bool {
	return l.u[i] == l.u[j] && l.d[i] == l.d[j] && weight > 0
}

// findRuns is partition on a chain. It returns the number of sets.
func (l *level) findRuns(p *design.Partition, onlyZeros bool) (sets int) {
	from, fixed := 0, false
	set := p.Set
	u, d, l1 := l.u[:len(set)], l.d[:len(set)], l.terms.L1[:len(set)]
	for i := range set {
		set[i], fixed = design.None, fixed || shrunk(u[i], d[i], l1[i]) || l.bounded(i, onlyZeros)
		if i < len(l.terms.L2) && l.tied(i, i+1, l.terms.L2[i]) {
			continue
		}
		if !fixed {
			for ; from <= i; from++ {
				p.Set[from], p.Items = int32(sets), append(p.Items, int32(from))
			}
			sets++
		}
		from, fixed = i+1, false
	}
	return sets
}

// findComponents is findRuns on any graph.
func (l *level) findComponents(p *design.Partition, onlyZeros bool) (sets int) {
	// Node 0 stands for all kinks, and node i+1 for entry i.
	l.ties.Reset(len(p.Set) + 1)
	for i := range p.Set {
		if shrunk(l.u[i], l.d[i], l.terms.L1[i]) || l.bounded(i, onlyZeros) {
			l.ties.Join(0, int32(i+1))
		}
	}
	for e, w := range l.terms.L2 {
		if i, j := l.edges.Ends(e); l.tied(i, j, w) {
			l.ties.Join(int32(i+1), int32(j+1))
		}
	}
	for i := range int32(len(p.Set)) {
		root := l.ties.Root(i+1) - 1
		if p.Set[i] = design.None; root < 0 {
			continue
		}
		if p.Set[i], p.Items = p.Set[root], append(p.Items, i); root == i {
			p.Set[i] = int32(sets)
			sets++
		}
	}
	return sets
}

// keepBest makes d zero on all but about the given number of p's sets, those that
// gain most by it, and returns the largest residual among the others.
func (l *level) keepBest(p *design.Partition, count int) (dropped float64) {
	metric := l.boundedMetric
	if len(l.terms.L2) == 0 {
		metric = l.terms.Rho
	}
	l.gains = scratch.Zeroed(l.gains, p.Len())
	for _, i := range p.Items {
		l.gains[p.Set[i]] += metric[i] * l.d[i] * l.d[i]
	}
	if count >= len(l.gains) {
		return 0
	}
	l.sorted = append(l.sorted[:0], l.gains...)
	slices.Sort(l.sorted)
	least := l.sorted[len(l.sorted)-count]
	for _, i := range p.Items {
		if l.gains[p.Set[i]] < least {
			l.d[i], dropped = 0, max(dropped, metric[i]*l.d[i]*l.d[i])
		}
	}
	return math.Sqrt(dropped)
}

// keepSteepestZeros lets d take at most the given number of entries off the first penalty's kink.
func (l *level) keepSteepestZeros(count int) {
	leaves := func(i int) bool { return l.d[i] != 0 && l.u[i] == 0 && l.terms.L1[i] > 0 }
	l.sorted = l.sorted[:0]
	for i, d := range l.d {
		if leaves(i) {
			l.sorted = append(l.sorted, math.Abs(d))
		}
	}
	if len(l.sorted) <= count {
		return
	}
	slices.Sort(l.sorted)
	for i, d := range l.d {
		if leaves(i) && math.Abs(d) <= l.sorted[len(l.sorted)-count-1] {
			l.d[i] = 0
		}
	}
}
