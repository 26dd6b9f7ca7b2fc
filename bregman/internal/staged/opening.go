package staged

import (
	"math"
	"slices"
)

// An opening is a stretch that lowers the objective by leaving the face.
type opening struct {
	stretch
	gain float64 // the rate at which the objective falls
}

// An opener chooses where a face opens.
type opener struct {
	p      *problem
	x      *iterate
	push   []int8  // per entry: the way that it is to leave the face
	moved  []bool  // per chain: its runs are to be read again
	single bool    // take the best opening alone
	least  float64 // the gain that an opening must exceed

	groups    [][]opening // found, per group of chains
	found     []opening
	order     []uint64
	reach     float64 // the factor by which the room has grown
	room      []int   // per stage
	scanGroup func(worker, g int)
}

func (o *opener) init(p *problem, x *iterate) {
	o.p, o.x, o.push, o.moved, o.scanGroup = p, x, make([]int8, p.model.N), make([]bool, p.width), o.scan
	o.groups, o.room = make([][]opening, p.groups()), make([]int, len(p.stages))
}

// find looks for the openings that gain more than least, and returns their number.
func (o *opener) find(least float64) int {
	o.least, o.found, o.order = least, o.found[:0], o.order[:0]
	o.x.pool.For(len(o.groups), o.scanGroup)
	for _, group := range o.groups {
		o.found = append(o.found, group...)
	}
	return len(o.found)
}

// open sets push from the openings found. Each stage takes only the best, as many
// as suit the size of its front: similar assets all gain alone, but few do once
// the best has moved.
func (o *opener) open(fronts []front) {
	for k := range o.found { // Integers sort several times as fast, and a rough order will do.
		o.order = append(o.order, ^math.Float64bits(o.found[k].gain)>>32<<32|uint64(k))
	}
	slices.Sort(o.order)
	if o.single {
		o.order = o.order[:min(1, len(o.order))]
	}
	for j := range o.room {
		o.room[j] = int(o.reach * (leastRoom + roomShare*float64(len(fronts[j].ids))))
	}
	for _, key := range o.order {
		s := &o.found[uint32(key)]
		if room := o.room[s.first : s.last+1]; slices.Max(room) > 0 {
			for j := range room {
				room[j]--
				o.push[(int(s.first)+j)*o.p.width+int(s.chain)] = s.way
			}
			o.moved[s.chain] = true
		}
	}
}

// resize makes more room for openings, or goes back towards the least.
func (o *opener) resize(grow bool) {
	if grow {
		o.reach = min(o.reach*roomGrowth, float64(o.p.width))
	} else {
		o.reach = max(o.reach/roomGrowth, 1)
	}
}

// reset begins a solve.
func (o *opener) reset() {
	clear(o.push)
	o.single, o.reach = false, 1
}

// scan finds the openings in group g of the chains. A stretch is cut where it is not tied.
func (o *opener) scan(worker, g int) {
	p, x, found := o.p, o.x, o.groups[g][:0]
	for _, s := range p.stretches(&p.workspaces[worker], g, x.u, x.grad, nil, p.model.Lower, p.model.Upper, &x.weights, o.least) {
		i, way := int(s.first)*p.width+int(s.chain), float64(s.way)
		part := opening{s, -o.tieSlope(i-p.width, way)}
		for j := s.first; j <= s.last; j, i = j+1, i+p.width {
			part.gain -= way*x.grad[i] + absSlope(x.u[i], way)*x.weights.l1[i]
			if j < s.last && x.u[i+p.width] == x.u[i] && p.at(x.weights.tie, int(j))[s.chain] > 0 {
				continue
			}
			part.last, part.gain = j, part.gain-o.tieSlope(i, -way)
			if part.gain > o.least {
				found = append(found, part)
			}
			part.first, part.gain = j+1, -o.tieSlope(i, way)
		}
	}
	o.groups[g] = found
}

// tieSlope returns the derivative of tie i, if there is one, as its difference changes the given way.
func (o *opener) tieSlope(i int, way float64) float64 {
	if tie := o.x.weights.tie; uint(i) < uint(len(tie)) {
		return absSlope(o.x.u[i+o.p.width]-o.x.u[i], way) * tie[i]
	}
	return 0
}

// absSlope returns the derivative of |x| in the direction way = ±1.
func absSlope(x, way float64) float64 {
	if x*way < 0 {
		return -1
	}
	return 1
}
