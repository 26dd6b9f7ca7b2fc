package staged

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/simd"
)

// An opening lowers the objective by leaving the face. It moves a stretch from a kink
// or a bound, or else cuts a free run in two. Its stretch is then empty, and way is
// the sign of the step from last to first.
type opening struct {
	stretch
	gain float64 // the rate at which the objective falls
}

// A push holds the openings that have been chosen.
type push struct {
	way []int8 // per entry: in which it is to leave its kink or bound
	cut []int8 // per entry: the sign of the step to the next, if they are to part
}

func (p push) clear() {
	clear(p.way)
	clear(p.cut)
}

// An opener chooses where a face opens.
type opener struct {
	p      *problem
	x      *iterate
	kinks  *weights
	push   push
	moved  []bool  // per chain: its runs are to be read again
	single bool    // take the best opening alone
	least  float64 // the gain that an opening must exceed

	groups    [][]opening // found, per group of chains
	found     []opening
	order     []uint64
	widening  float64 // the factor by which the room has grown
	room      []int   // before each stage, and after the last
	scanGroup func(worker, g int)
}

func (o *opener) init(p *problem, x *iterate, kinks *weights) {
	o.p, o.x, o.kinks, o.moved, o.scanGroup = p, x, kinks, make([]bool, p.width), o.scan
	o.push = push{make([]int8, p.model.N), make([]int8, p.model.N)}
	o.groups, o.room = make([][]opening, p.groups()), make([]int, len(p.stages)+1)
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

// open sets push from the openings found. Only the best few may begin or end between
// any two stages: similar assets all gain alone, but few do once the best has moved.
func (o *opener) open(fronts []front) {
	for k := range o.found { // Integers sort several times as fast, and a rough order will do.
		o.order = append(o.order, ^math.Float64bits(o.found[k].gain)>>32<<32|uint64(k))
	}
	slices.Sort(o.order)
	if o.single {
		o.order = o.order[:min(1, len(o.order))]
	}
	o.makeRoom(fronts)
	for _, key := range o.order {
		s := &o.found[uint32(key)]
		before, after := &o.room[s.first], &o.room[s.last+1]
		if *before <= 0 || *after <= 0 {
			continue
		}
		*before, *after = *before-1, *after-1
		if s.first > s.last {
			o.push.cut[int(s.last)*o.p.width+int(s.chain)] = s.way
		}
		for j := s.first; j <= s.last; j++ {
			o.push.way[int(j)*o.p.width+int(s.chain)] = s.way
		}
		o.moved[s.chain] = true
	}
	for j := 0; j < len(fronts) && len(o.order) > 0 && !o.single; j++ {
		o.fill(j)
	}
}

// makeRoom sets the room between each two stages, by the runs that end or begin there.
func (o *opener) makeRoom(fronts []front) {
	var ending, lasting int // of the unknowns in the stage before
	for j := range o.room {
		runs := ending
		if j < len(fronts) {
			fr := &fronts[j]
			runs = max(ending, len(fr.ids)-lasting)
			ending, lasting = fr.local+fr.ending, fr.size-fr.ending
		}
		o.room[j] = int(o.widening * (leastRoom + roomShare*float64(runs)))
	}
}

// fill opens the entry of an empty stage that is nearest to gaining. A plan may let its
// wealth fall so low that the sweeps hold nothing for many stages. The multipliers there
// answer to no unknown, so openings alone would advance by a stage a round.
func (o *opener) fill(j int) {
	p, x, ways := o.p, o.x, o.push.way[j*o.p.width:][:o.p.width]
	if simd.MaxAbs(p.at(x.u, j)) != 0 || slices.ContainsFunc(ways, func(way int8) bool { return way != 0 }) {
		return
	}
	best, most, l1 := -1, math.Inf(-1), p.at(x.weights.l1, j)
	for i, g := range p.at(x.grad, j) {
		lower, upper := p.model.Bounds(j*p.width + i)
		if gain := math.Abs(g) - l1[i]; gain > most && (g < 0 && upper > 0 || g > 0 && lower < 0) {
			best, most = i, gain
		}
	}
	if best >= 0 {
		ways[best], o.moved[best] = -int8(absSlope(p.at(x.grad, j)[best], 1)), true
	}
}

// resize makes more room for openings, or goes back towards the least.
func (o *opener) resize(grow bool) {
	if grow {
		o.widening = min(o.widening*roomGrowth, float64(o.p.width))
	} else {
		o.widening = max(o.widening/roomGrowth, 1)
	}
}

// reset begins a solve.
func (o *opener) reset() {
	o.push.clear()
	o.single, o.widening = false, 1
}

// scan finds the openings in group g of the chains. A stretch is divided where it is not tied.
func (o *opener) scan(worker, g int) {
	p, x, found := o.p, o.x, o.groups[g][:0]
	var next [simd.MaxChains]int32 // the stage after each chain's last free run to be searched
	for _, s := range p.stretches(&p.workspaces[worker], g, x.u, x.grad, nil, p.model.Lower, p.model.Upper, &x.weights, o.least) {
		i, way := int(s.first)*p.width+int(s.chain), float64(s.way)
		part := opening{s, -o.tieSlope(i-p.width, way)}
		for j := s.first; j <= s.last; j, i = j+1, i+p.width {
			part.gain -= way*x.grad[i] + absSlope(x.u[i], way)*x.weights.l1[i]
			if j < s.last && x.u[i+p.width] == x.u[i] && p.at(x.weights.tie, int(j))[s.chain] > 0 {
				continue
			}
			part.last, part.gain = j, part.gain-o.tieSlope(i, -way)
			if k := s.chain % simd.MaxChains; part.gain > o.least && j >= next[k] {
				if r, free := o.freeRun(int(s.chain), int(j)); free {
					found, next[k] = o.findCuts(found, &r), r.last+1
				} else {
					found = append(found, part)
				}
			}
			part.first, part.gain = j+1, -o.tieSlope(i, way)
		}
	}
	o.groups[g] = found
}

// freeRun returns the run through stage j of a chain, if it is free.
func (o *opener) freeRun(chain, j int) (r run, free bool) {
	p, u := o.p, o.x.u
	i := j*p.width + chain
	if lower, upper := p.model.Bounds(i); face.Fixed(u[i], o.kinks.l1[i], lower, upper) {
		return r, false
	}
	for ; j > 0 && p.at(o.kinks.tie, j-1)[chain] > 0 && u[i-p.width] == u[i]; j-- {
		i -= p.width
	}
	r.read(p, o.kinks, u, o.push, chain, j)
	return r, !r.fixed
}

// findCuts appends a cut at each tie of a free run whose multiplier exceeds its weight.
// The stretch that gains most would cut only one, and the next round the next.
func (o *opener) findCuts(found []opening, r *run) []opening {
	x, width := o.x, o.p.width
	i := int(r.first)*width + int(r.chain)
	multiplier := o.tieSlope(i-width, 1)
	for j := r.first; j < r.last; j, i = j+1, i+width {
		multiplier += x.grad[i] + float64(r.sign)*x.weights.l1[i]
		if gain := math.Abs(multiplier) - x.weights.tie[i]; gain > o.least {
			found = append(found, opening{stretch{r.chain, j + 1, j, int8(absSlope(multiplier, 1))}, gain})
		}
	}
	return found
}

// tieSlope returns the derivative of tie i, if there is one, as its difference changes the given way.
func (o *opener) tieSlope(i int, way float64) float64 {
	if tie := o.x.weights.tieAfter(i); tie != 0 {
		return absSlope(o.x.u[i+o.p.width]-o.x.u[i], way) * tie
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
