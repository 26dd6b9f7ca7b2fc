package spline

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// mostCorrections limits iterative refinement. Each one gains about ten digits.
	mostCorrections = 4
	// settledShare is the change in the multipliers at which refinement stops, as a share
	// of their limits and of the tolerance.
	settledShare = 1.0 / 64
	// dataRounding is the relative error in the samples that is not worth fitting.
	dataRounding = 2 * epsilon
	// clippedRounding is how many times their fit such errors can cost through the multipliers.
	clippedRounding = 64
	// faintRounding is the most that they can make a knot seem to move the spline.
	faintRounding = 256 * epsilon
)

// A Certificate bounds how far an exact spline is from solving the whole problem.
type Certificate struct {
	// Fit and Penalty are the two terms of the spline's objective.
	Fit, Penalty float64
	// WrongSigns is the part of Gap from jumps whose signs are not their knots'.
	WrongSigns float64
	// Gap is that objective less the value of a feasible point of the dual problem.
	Gap float64
	// Rounding is the fit of a residual that is no more than the samples' rounding.
	Rounding float64
	// Clipped says that the multipliers break their limits by so little that rounding in
	// the samples explains it. Gap may then be that of the clipped ones.
	Clipped bool
	// Size is that of a typical sample.
	Size float64
}

// Certify is Price to full accuracy, and bounds the error in the objective. It
// follows Minimise.
//
// The spline is never rounded to a vector, whose differences would be mostly
// rounding: its jumps are kept apart, and its residual is taken in wide numbers.
// Refinement then works on that residual, so the multipliers are accurate relative
// to it and not just to the samples. If they exceed their limits by a share δ,
// which includes their last change, then θz with θ = 1/(1+δ) is feasible, and
//
//	gap = (1-θ)²·fit + Σ limit·|jump| - θ·Σ z·jump.
func (f *Face) Certify(tolerance float64) Certificate {
	c := f.certify(tolerance)
	f.certificate = &c
	return c
}

// Certified returns the last certificate if it is that of the face and the limits as they are.
func (f *Face) Certified() *Certificate { return f.certificate }

func (f *Face) certify(tolerance float64) Certificate {
	c := Certificate{Rounding: dataRounding * dataRounding * f.squares() / 2, Size: f.size}
	f.subtractExactly()
	f.integrate(f.z, f.residual, false)
	var violation float64
	for range mostCorrections {
		f.correct()
		miss := f.integrate(f.spare, f.spare, true)
		worst, change := f.updateMultipliers()
		if violation = worst + miss; change+miss <= settledShare*tolerance {
			break
		}
	}
	for i, r := range f.residual {
		c.Fit += f.W[i] * r * r / 2
	}
	var linear float64
	c.Penalty, linear = f.penalty()
	if c.Fit <= c.Rounding && c.Penalty == 0 {
		// The multipliers would be sums of rounding errors, and zero bounds any objective.
		clear(f.z)
		c.Gap = c.Fit
		return c
	}
	theta := 1 / (1 + violation)
	c.WrongSigns = c.Penalty - linear
	c.Gap = (1-theta)*(1-theta)*c.Fit + c.WrongSigns + (1-theta)*math.Abs(linear) + f.decrement()
	if violation > settledShare*tolerance {
		cost := f.clippingCost() + c.WrongSigns + f.decrement()
		if c.Clipped = cost <= clippedRounding*c.Rounding; c.Clipped {
			c.Gap = min(c.Gap, cost)
		}
	}
	return c
}

// clippingCost returns what the dual objective loses if the multipliers are clipped to their
// limits, ½‖Dᵀ(excess)‖² in the metric W⁻¹. It is infinite if that touches a missing sample.
func (f *Face) clippingCost() (cost float64) {
	var excess, doubt piece // at each level of differences, those of the row before
	for i := range f.Y {
		var e, d float64
		if i < len(f.Limit) {
			// The last change in a multiplier, and its rounding, bound its error.
			d = math.Abs(f.spare[i]) + epsilon*math.Abs(f.z[i])
			if over := math.Abs(f.z[i]) - f.Limit[i]; over+d > 0 && (over != 0 || f.spare[i] != 0) {
				e = math.Copysign(max(over, 0), f.z[i])
			} else {
				d = 0
			}
		}
		for l := f.Order - 1; l >= 0; l-- {
			e, excess[l], d, doubt[l] = e-excess[l], e, d+doubt[l], d
			if l > 0 && d != 0 {
				gap := f.X[i+l] - f.X[i]
				e, d = e/gap, d/gap
			}
		}
		if r := math.Abs(e) + d; r != 0 {
			cost += r * r / (2 * f.W[i])
		}
	}
	return cost
}

// Faint reports whether the knot of segment p moves the spline by no more than the rounding
// of the samples, once the knots nearest to it have adapted.
func (f *Face) Faint(p int) bool {
	at := func(q int) float64 { return f.X[f.End(q-1)] }
	effect, before, after := math.Abs(f.Segments[p].Jump), p-1, p+1
	for range f.Order - 1 {
		left, right := at(p)-at(max(before, 0)), at(min(after, len(f.Segments)))-at(p)
		if effect *= min(left, right); left < right {
			before--
		} else {
			after++
		}
	}
	return effect <= faintRounding*f.size
}

// RefineJumps is as much of Certify as settles the signs of the jumps.
func (f *Face) RefineJumps() {
	f.certificate = nil
	f.subtractExactly()
	f.integrate(f.z, f.residual, false)
	f.correct()
}

// subtractExactly sets the residual and the jumps of the spline that the segments
// hold. Whatever rounding does to a leading coefficient, the pieces still join.
func (f *Face) subtractExactly() {
	var v [MaxOrder]wide
	for l, s := range f.first {
		v[l].hi = s
	}
	top := f.Order - 1
	for p := range f.Segments {
		g := &f.Segments[p]
		for l := range top {
			v[l] = v[l].normal()
		}
		lead := f.complete(&piece{v[0].hi, v[1].hi, v[2].hi}, g, g.lead)
		g.Jump, v[top].hi = lead-v[top].hi, lead
		v0, v1, v2, v3 := v[0], v[1], v[2], v[3]
		start, end := int(g.Start), f.End(p)
		y, r, x := f.Y[start:end], f.residual[start:end], f.X[start:end+3]
		for i := range y {
			r[i] = y[i] - v0.hi - v0.lo
			v0 = v0.addProduct(x[i+1]-x[i], v1)
			if top > 1 {
				v1 = v1.addProduct(x[i+2]-x[i], v2)
			}
			if top > 2 {
				v2 = v2.addProduct(x[i+3]-x[i], v3)
			}
		}
		v[0], v[1], v[2] = v0, v1, v2
	}
}

// firstCorrection returns the first piece of the Newton step that the misses call for,
// but for its leading coefficient.
func (f *Face) firstCorrection() piece {
	head := triangle{weight: f.head.weight, below: f.head.below}
	return head.minimiser(f.Order-1, f.headMiss)
}

// decrement returns twice the fall in the objective that this step would bring.
func (f *Face) decrement() (sum float64) {
	for l, s := range f.firstCorrection() {
		sum += s * f.headMiss[l]
	}
	for p := range f.Segments {
		g := &f.Segments[p]
		sum += g.miss / g.pivot * g.miss
	}
	return sum
}

// correct takes this step in the jumps and the residual, whose change it leaves in spare.
func (f *Face) correct() {
	clear(f.spare)
	s, before := f.firstCorrection(), 0.0
	for p := range f.Segments {
		g := &f.Segments[p]
		lead := f.complete(&s, g, g.miss/g.pivot)
		g.Jump, before = g.Jump+(lead-before), lead
		f.subtract(f.spare, f.spare, int(g.Start), f.End(p), &s)
	}
	floats.Add(f.residual, f.spare)
}

// updateMultipliers adds the changes in spare. It returns the most by which a multiplier
// may then exceed its limit, and the largest change, both as shares of the limit.
func (f *Face) updateMultipliers() (violation, change float64) {
	for j, limit := range f.Limit {
		f.z[j] += f.spare[j]
		moved := math.Abs(f.spare[j])
		if moved > change*limit {
			change = moved / limit
		}
		if excess := math.Abs(f.z[j]) + moved - limit; excess > violation*limit {
			violation = excess / limit
		}
	}
	return violation, change
}
