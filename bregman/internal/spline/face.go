package spline

// A Segment is a run of samples on one polynomial. All but the first of a face
// begin at a knot, which is row Start - 1 of D.
type Segment struct {
	Start int32
	// Sign is that of the knot's multiplier, and so the one that its jump should
	// have. It is zero if the row is not penalised.
	Sign int8
	// Jump is the knot's jump in the minimiser over the face.
	Jump float64
	// Current is for the caller: the jump at the point from which it is moving.
	Current float64

	// The piece's leading coefficient is lead - gainᵀ(its other coefficients), and
	// pivot is the curvature along it once the later segments have adapted.
	gain        [MaxOrder - 1]float64
	lead, pivot float64
	// miss is the multiplier that running sums give the knot, less the true one.
	miss float64
}

// A Face is the set of splines with given knots, on which the penalty is linear.
type Face struct {
	*Series
	Segments []Segment

	head     triangle // what is left to minimise over the first piece
	first    piece    // that piece, but for its leading coefficient
	headMiss piece    // what running sums leave before the first sample
}

// Reset leaves the face with no knot, and with room for the given number.
func (f *Face) Reset(knots int) {
	if cap(f.Segments) <= knots {
		// A face that creeps up may double for a while, and append would leave four times
		// its size in garbage. One that leaps is a guess, and near its final size.
		room := 3 * knots
		if knots > 3*cap(f.Segments) {
			room = knots + knots/16 + 64
		}
		f.Segments = make([]Segment, min(room, len(f.Limit))+1)
	}
	f.Segments, f.certificate = append(f.Segments[:0], Segment{}), nil
}

// Add adds a knot at a row after those that the face has.
func (f *Face) Add(row int, sign int8, current float64) {
	f.Segments = append(f.Segments, Segment{Start: int32(row + 1), Sign: sign, Current: current})
}

// Truncate keeps the first n segments, which the caller may have changed.
func (f *Face) Truncate(n int) { f.Segments, f.certificate = f.Segments[:n], nil }

// Sign returns that of x, with 1 for zero.
func Sign(x float64) int8 {
	if x < 0 {
		return -1
	}
	return 1
}

// End returns the sample after segment p.
func (f *Face) End(p int) int {
	if p+1 < len(f.Segments) {
		return int(f.Segments[p+1].Start)
	}
	return len(f.Y)
}

// multiplier returns that of the knot at which g begins.
func (f *Face) multiplier(g *Segment) float64 {
	if g.Sign == 0 {
		return 0
	}
	return float64(g.Sign) * f.Limit[g.Start-1]
}

// Minimise finds the minimiser over the face and sets the jumps. It eliminates
// the segments from last to first, as a Riccati recursion does, and takes no
// pass over the samples.
func (f *Face) Minimise() {
	k := f.Order
	f.certificate = nil
	var pair [2]triangle
	t, later := &pair[0], &pair[1]
	var g0, g1, g2, right float64 // the later penalties are -gᵀ(piece), less right·(leading coefficient)
	for p, end := len(f.Segments)-1, len(f.Y); p >= 0; p-- {
		g := &f.Segments[p]
		start, left := int(g.Start), f.multiplier(g)
		f.recall(t, start, end)
		h := newShift(f.X, start, end)
		t.join(k, later, k-1, &h)
		slope := right - left
		switch k {
		case 2:
			slope += g0 * h.t01
			g.gain[0] = t.below[0]
		case 3:
			g1, slope = g1+g0*h.t01, slope+g0*h.t02+g1*h.t12
			g.gain[0], g.gain[1] = t.below[1], t.below[2]
		default:
			g1, g2, slope = g1+g0*h.t01, g2+g0*h.t02+g1*h.t12, slope+g0*h.t03+g1*h.t13+g2*h.t23
			g.gain = [3]float64(t.below[3:])
		}
		g.pivot = t.weight[k-1]
		g.lead = t.target[k-1] + slope/g.pivot
		g0, g1, g2 = g0-slope*g.gain[0], g1-slope*g.gain[1], g2-slope*g.gain[2]
		t, later, end, right = later, t, start, left
	}
	f.head = *later
	f.first = f.head.minimiser(k-1, piece{g0, g1, g2})
	s, before := f.first, 0.0
	for p := range f.Segments {
		g := &f.Segments[p]
		lead := f.complete(&s, g, g.lead)
		g.Jump, before = lead-before, lead
		h := newShift(f.X, int(g.Start), f.End(p))
		h.apply(&s)
	}
}

// complete sets and returns the leading coefficient of g's piece s, given its others.
func (f *Face) complete(s *piece, g *Segment, lead float64) float64 {
	lead -= g.gain[0]*s[0] + g.gain[1]*s[1] + g.gain[2]*s[2]
	s[f.Order-1] = lead
	return lead
}
