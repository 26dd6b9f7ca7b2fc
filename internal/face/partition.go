package face

import "github.com/sbsa/sbsa/internal/scratch"

// A Partition groups entries that are tied. It is a union-find forest, in which
// the root of a group is its first entry.
type Partition struct{ parent []int32 }

// Reset puts each of n entries in a group of its own.
func (p *Partition) Reset(n int) {
	p.parent = scratch.Resize(p.parent, n)
	for i := range p.parent {
		p.parent[i] = int32(i)
	}
}

// Root returns the first entry of the group of i.
func (p *Partition) Root(i int32) int32 {
	for p.parent[i] != i {
		p.parent[i] = p.parent[p.parent[i]]
		i = p.parent[i]
	}
	return i
}

// Join merges the groups of i and j.
func (p *Partition) Join(i, j int32) {
	a, b := p.Root(i), p.Root(j)
	p.parent[max(a, b)] = min(a, b)
}
