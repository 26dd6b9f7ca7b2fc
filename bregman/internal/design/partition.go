package design

import "github.com/sbsa/sbsa/internal/scratch"

// None is the set of an item that is in no set.
const None = -1

// A Partition puts some of a list of items into sets. The items are the entries of
// u, or the sets of a parent.
type Partition struct {
	Parent *Partition
	// Set has the set of each item, or None. Items lists the others.
	Set, Items []int32

	start, members []int32
	ids            []id
}

// An id knows a set by its entries of u, whichever partition it is in, so that
// what was computed for the set can be kept. If two sets were to share an id, the
// fitter would lose its way, and its point would fail the check.
type id struct {
	entry int32  // one of the members
	hash  uint64 // the sum of the members' hashes
}

// hash is the finaliser of SplitMix64.
func hash(entry int32) uint64 {
	h := uint64(entry) + 0x9e3779b97f4a7c15
	h = (h ^ h>>30) * 0xbf58476d1ce4e5b9
	h = (h ^ h>>27) * 0x94d049bb133111eb
	return h ^ h>>31
}

// Index completes a partition whose Set and Items name the given number of sets.
func (p *Partition) Index(sets int) {
	p.start, p.ids, p.members = scratch.Resize(p.start, sets+1), scratch.Resize(p.ids, sets), scratch.Resize(p.members, len(p.Items))
	clear(p.start)
	clear(p.ids)
	for _, i := range p.Items {
		var member id
		if p.Parent != nil {
			member = p.Parent.ids[i]
		} else {
			member = id{i, hash(i)}
		}
		k := p.Set[i]
		p.start[k]++
		p.ids[k] = id{member.entry, p.ids[k].hash + member.hash}
	}
	for k := range sets {
		p.start[k+1] += p.start[k]
	}
	for j := len(p.Items) - 1; j >= 0; j-- {
		k := p.Set[p.Items[j]]
		p.start[k]--
		p.members[p.start[k]] = p.Items[j]
	}
}

// Len returns the number of sets.
func (p *Partition) Len() int { return len(p.ids) }

// Singletons reports whether each set is one entry of u.
func (p *Partition) Singletons() bool {
	return p.Len() == len(p.Items) && (p.Parent == nil || p.Parent.Singletons())
}

// Members returns the items of set k, in order.
func (p *Partition) Members(k int) []int32 { return p.members[p.start[k]:p.start[k+1]] }

// Sum sets dst to the sum of v over each set.
func (p *Partition) Sum(dst, v []float64) {
	clear(dst)
	for _, i := range p.Items {
		dst[p.Set[i]] += v[i]
	}
}

// Spread gives each item in a set that set's value, and leaves the others alone.
func (p *Partition) Spread(dst, values []float64) {
	for _, i := range p.Items {
		dst[i] = values[p.Set[i]]
	}
}

// find returns the set with the given id, or None.
func (p *Partition) find(set id) int32 {
	item := set.entry
	if p.Parent != nil {
		if item = p.Parent.Set[item]; item == None {
			return None
		}
	}
	if k := p.Set[item]; k != None && p.ids[k].hash == set.hash {
		return k
	}
	return None
}
