package spline

// MaxOrder is the highest order of differences that the package takes.
const MaxOrder = 4

// A piece is a polynomial in Newton's form about a sample a: entry l is its
// divided difference over x[a], …, x[a+l]. Entries beyond the order are zero.
type piece [MaxOrder]float64

// A triangle is a least-squares problem in a piece s, reduced to
//
//	½ Σₐ weight[a]·(s[a] + Σ_{l<a} row(a)[l]·s[l] - target[a])².
//
// The last row alone holds the leading coefficient, so to minimise over that is
// to leave the row out, with no cancellation.
type triangle struct {
	weight, target piece
	below          [MaxOrder * (MaxOrder - 1) / 2]float64
}

func (t *triangle) row(a int) []float64 { return t.below[a*(a-1)/2:][:a] }

// add takes in the term ½w(x0·s[0] + … + x3·s[3] - y)², of whose x only the first
// terms count, by Gentleman's rotations without square roots. Unlike the normal
// equations they keep a light row's information beside a heavy one's.
func (t *triangle) add(terms int, w, x0, x1, x2, x3, y float64) {
	r, b := &t.below, &t.target
	var c, s float64
	switch terms {
	case 4:
		c, s, w = rotate(&t.weight[3], w, x3)
		r[3], x0 = c*r[3]+s*x0, x0-x3*r[3]
		r[4], x1 = c*r[4]+s*x1, x1-x3*r[4]
		r[5], x2 = c*r[5]+s*x2, x2-x3*r[5]
		b[3], y = c*b[3]+s*y, y-x3*b[3]
		fallthrough
	case 3:
		c, s, w = rotate(&t.weight[2], w, x2)
		r[1], x0 = c*r[1]+s*x0, x0-x2*r[1]
		r[2], x1 = c*r[2]+s*x1, x1-x2*r[2]
		b[2], y = c*b[2]+s*y, y-x2*b[2]
		fallthrough
	case 2:
		c, s, w = rotate(&t.weight[1], w, x1)
		r[0], x0 = c*r[0]+s*x0, x0-x1*r[0]
		b[1], y = c*b[1]+s*y, y-x1*b[1]
		fallthrough
	default:
		c, s, _ = rotate(&t.weight[0], w, x0)
		b[0] = c*b[0] + s*y
	}
}

// rotate adds w·x² to a row's weight. It returns the shares of the row and of the
// new term in the row that results, and the weight of what is left of the term.
func rotate(weight *float64, w, x float64) (c, s, left float64) {
	sum := *weight + w*x*x
	if sum == 0 {
		return 1, 0, w
	}
	inverse := 1 / sum
	c, *weight = *weight*inverse, sum
	return c, w * x * inverse, w * c
}

// A shift takes a piece about one sample to the same polynomial about a later
// one. It is a unit upper triangular matrix, with no negative entry.
type shift struct{ t01, t02, t03, t12, t13, t23 float64 }

func newShift(x []float64, from, to int) (t shift) {
	a, b := x[from:from+3], x[to:to+3]
	t.t01 = b[0] - a[0]
	t.t02 = t.t01 * (b[0] - a[1])
	t.t03 = t.t02 * (b[0] - a[2])
	t.t12 = t.t01 + (b[1] - a[1])
	t.t13 = t.t02 + t.t12*(b[1]-a[2])
	t.t23 = t.t12 + (b[2] - a[2])
	return t
}

func (t *shift) apply(s *piece) {
	s[0] += t.t01*s[1] + t.t02*s[2] + t.t03*s[3]
	s[1] += t.t12*s[2] + t.t13*s[3]
	s[2] += t.t23 * s[3]
}

// join takes in the first rows of u, a triangle about the sample that h leads to.
func (t *triangle) join(terms int, u *triangle, rows int, h *shift) {
	r := &u.below
	switch rows {
	case 4:
		t.add(terms, u.weight[3], r[3], r[3]*h.t01+r[4], r[3]*h.t02+r[4]*h.t12+r[5],
			r[3]*h.t03+r[4]*h.t13+r[5]*h.t23+1, u.target[3])
		fallthrough
	case 3:
		t.add(terms, u.weight[2], r[1], r[1]*h.t01+r[2], r[1]*h.t02+r[2]*h.t12+1, r[1]*h.t03+r[2]*h.t13+h.t23, u.target[2])
		fallthrough
	case 2:
		t.add(terms, u.weight[1], r[0], r[0]*h.t01+1, r[0]*h.t02+h.t12, r[0]*h.t03+h.t13, u.target[1])
		fallthrough
	default:
		t.add(terms, u.weight[0], 1, h.t01, h.t02, h.t03, u.target[0])
	}
}

// minimiser returns the first terms of the piece that minimises t's first rows
// less linearᵀs, and zeros for the others.
func (t *triangle) minimiser(terms int, linear piece) (s piece) {
	for a := terms - 1; a >= 0; a-- {
		s[a] = t.target[a] + linear[a]/t.weight[a]
		for l, r := range t.row(a) {
			linear[l] -= linear[a] * r
		}
	}
	for a := range terms {
		for l, r := range t.row(a) {
			s[a] -= r * s[l]
		}
	}
	return s
}
