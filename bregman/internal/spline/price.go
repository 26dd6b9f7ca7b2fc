package spline

import "math"

// Price sets the residual and the multipliers of the minimiser, and returns its
// objective. It follows Minimise. The miss is the largest error that rounding has left
// in a knot's multiplier, as a share of its limit.
func (f *Face) Price() (objective, miss float64) {
	f.certificate = nil
	var squares float64
	s := f.first
	for p := range f.Segments {
		g := &f.Segments[p]
		start, end := int(g.Start), f.End(p)
		f.complete(&s, g, g.lead)
		squares += f.subtract(f.residual, f.Y, start, end, &s)
	}
	penalty, _ := f.penalty()
	return squares/2 + penalty, f.integrate(f.z, f.residual, false)
}

// subtract sets dst to y less the piece s on the samples in [start, end), and returns
// its weighted sum of squares there. It then shifts s to the end.
func (f *Face) subtract(dst, y []float64, start, end int, s *piece) (squares float64) {
	x0, x1, x2 := f.X[start], f.X[start+1], f.X[start+2]
	s0, s1, s2, s3 := s[0], s[1], s[2], s[3]
	dst, y = dst[start:end], y[start:end]
	w := f.W[start:end]
	for i, x := range f.X[start:end] {
		r := y[i] - s0 - (x-x0)*(s1+(x-x1)*(s2+(x-x2)*s3))
		dst[i] = r
		squares += w[i] * r * r
	}
	h := newShift(f.X, start, end)
	h.apply(s)
	return squares
}

// penalty returns Σ limit·|jump|, and Σ multiplier·jump, which equals it if every
// jump has its sign.
func (f *Face) penalty() (penalty, linear float64) {
	for p := 1; p < len(f.Segments); p++ {
		g := &f.Segments[p]
		penalty += f.Limit[g.Start-1] * math.Abs(g.Jump)
		linear += f.multiplier(g) * g.Jump
	}
	return penalty, linear
}

// integrate solves Dᵀz = W·residual by repeated running sums from the right, and
// returns the miss, as Price does. The two vectors may be the same. If they are
// changes, it adds to the misses of the last call.
//
// An error in such sums grows as a power of the distance. But z is known at each
// knot, and what the sums miss it by is the reduced gradient there. Taking that
// out along the gain is one step of elimination for the correction to the spline,
// and keeps the error local.
func (f *Face) integrate(multipliers, residual []float64, changes bool) (worst float64) {
	var m0, m1, m2, right float64
	for p, end := len(f.Segments)-1, len(f.Y); p >= 0; p-- {
		g := &f.Segments[p]
		start, left := int(g.Start), 0.0
		if !changes {
			left, g.miss = f.multiplier(g), 0
		}
		r, w, z, x := residual[start:end], f.W[start:end], multipliers[start:end], f.X[start:end+3]
		var sum float64 // z less right: adjacent knots may differ by less than z's rounding
		switch f.Order {
		case 2:
			for i := len(r) - 1; i >= 0; i-- {
				z[i], sum, m0 = right+sum, sum+(x[i+1]-x[i])*m0, m0+w[i]*r[i]
			}
		case 3:
			for i := len(r) - 1; i >= 0; i-- {
				z[i], sum, m1, m0 = right+sum, sum+(x[i+2]-x[i])*m1, m1+(x[i+1]-x[i])*m0, m0+w[i]*r[i]
			}
		default:
			for i := len(r) - 1; i >= 0; i-- {
				z[i], sum, m2, m1, m0 = right+sum, sum+(x[i+3]-x[i])*m2, m2+(x[i+2]-x[i])*m1, m1+(x[i+1]-x[i])*m0, m0+w[i]*r[i]
			}
		}
		miss := sum + (right - left)
		m0, m1, m2 = m0-miss*g.gain[0], m1-miss*g.gain[1], m2-miss*g.gain[2]
		g.miss += miss
		if limit := f.Limit[max(start-1, 0)]; math.Abs(g.miss) > worst*limit && limit > 0 {
			worst = math.Abs(g.miss) / limit
		}
		end, right = start, left
	}
	if !changes {
		f.headMiss = piece{}
	}
	f.headMiss = piece{f.headMiss[0] + m0, f.headMiss[1] + m1, f.headMiss[2] + m2}
	return worst
}

// Multipliers returns that of each jump, as Price or Certify left them.
func (f *Face) Multipliers() []float64 { return f.z[:len(f.Limit)] }

// Value returns the spline at sample i, as Price or Certify left it.
func (f *Face) Value(i int) float64 { return f.Y[i] - f.residual[i] }
