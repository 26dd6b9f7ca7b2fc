package staged

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/face"
)

// An opening is a stretch of a chain that lowers the objective by moving as one.
type opening struct {
	chain, first, last int32
	push               int8    // +1 for up, -1 for down
	gain               float64 // the rate at which the objective falls
}

// An opener chooses where a face opens.
//
// Along a chain, optimality asks for multipliers of the ties with
//
//	zⱼ = zⱼ₋₁ + gradⱼ + sⱼ,
//
// where sⱼ is a subgradient of the first penalty and the bounds, zⱼ is one of the
// second penalty, and z is zero before the chain and at its end. One pass finds
// the range of zⱼ that the entries so far can reach. Where that misses the range
// that the tie allows, a stretch that ends there gains by moving.
type opener struct {
	p      *problem
	x      *iterate
	push   []int8
	live   []bool
	single bool    // take the best opening alone
	least  float64 // the gain that an opening must exceed

	groups    [][]opening // found, per group of chains
	found     []opening
	room      []int // per stage
	scanGroup func(worker, g int)
}

func (o *opener) init(p *problem, x *iterate, push []int8, live []bool) {
	o.p, o.x, o.push, o.live, o.scanGroup = p, x, push, live, o.scan
	o.groups, o.room = make([][]opening, (p.width+scanWidth-1)/scanWidth), make([]int, len(p.stages))
}

// open sets push from the openings that gain more than least, and returns their
// number. Each stage takes only the best, as many as suit the size of its front:
// similar assets all gain alone, but few do once the best has moved.
func (o *opener) open(least float64, fronts []front) int {
	o.least, o.found = least, o.found[:0]
	o.x.pool.For(len(o.groups), o.scanGroup)
	for _, group := range o.groups {
		o.found = append(o.found, group...)
	}
	slices.SortFunc(o.found, func(a, b opening) int { return cmp.Compare(b.gain, a.gain) })
	if o.single {
		o.found = o.found[:min(1, len(o.found))]
	}
	for j := range o.room {
		o.room[j] = leastRoom + int(roomShare*float64(len(fronts[j].ids)))
	}
	for _, s := range o.found {
		if room := o.room[s.first : s.last+1]; slices.Max(room) > 0 {
			for j := range room {
				room[j]--
				o.push[(int(s.first)+j)*o.p.width+int(s.chain)] = s.push
			}
			o.live[s.chain] = true
		}
	}
	return len(o.found)
}

// scan finds the stretches that gain the most together, in group g of the chains.
func (o *opener) scan(_, g int) {
	var cursors [scanWidth]struct{ up, down cursor }
	p, x := o.p, o.x
	first, found := g*scanWidth, o.groups[g][:0]
	count := min(scanWidth, p.width-first)
	for j := range int32(len(p.stages)) {
		for k := range count {
			c, chain := &cursors[k], int32(first+k)
			i := int(j)*p.width + int(chain)
			lower, upper := p.model.Bounds(i)
			lo, hi := face.Subdifferential(x.u[i], x.weights.l1[i], lower, upper)
			var zLo, zHi float64
			if i < len(x.weights.tie) {
				zLo, zHi = face.Subdifferential(x.u[i+p.width]-x.u[i], x.weights.tie[i], math.Inf(-1), math.Inf(1))
			}
			if c.up.step(j, x.grad[i]+hi, zLo, zHi) {
				found = c.up.end(found, chain, j, +1, o.least)
			}
			if c.down.step(j, -x.grad[i]-lo, -zHi, -zLo) {
				found = c.down.end(found, chain, j, -1, o.least)
			}
		}
	}
	o.groups[g] = found
}

// A cursor follows the top of the range of z along a chain, and with it the best
// stretch to move up. With all signs turned, it does the same for a move down.
type cursor struct {
	top, gain   float64
	first, last int32
}

// step passes entry j. It reports whether the top reached the tie's limit, after
// which nothing earlier bears on the rest of the chain.
func (c *cursor) step(j int32, slope, zLo, zHi float64) bool {
	if c.top += slope; c.top < zLo {
		c.gain, c.last, c.top = c.gain+zLo-c.top, j, zLo
	}
	if c.top < zHi {
		return false
	}
	c.top = zHi
	return true
}

// end appends the stretch if it gains enough, and starts the next after entry j.
func (c *cursor) end(found []opening, chain, j int32, push int8, least float64) []opening {
	if c.gain > least {
		found = append(found, opening{chain, c.first, c.last, push, c.gain})
	}
	c.gain, c.first = 0, j+1
	return found
}
