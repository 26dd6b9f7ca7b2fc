package design

import "github.com/sbsa/sbsa/internal/simd"

// Rows is the augmented Lagrangian of the rows of J that follow the samples. Each row t is
// charged Price times its distance from [Lower, Upper]. The price of a constraint is infinite,
// and a row of D has both ends at zero. With the multiplier y and the penalty β, the slope is
//
//	clip(max(y + β(t - Upper), 0) + min(y + β(t - Lower), 0), ±Price),
//
// which is also the next multiplier.
type Rows struct {
	Multipliers, Penalties []float64
	// These describe all rows but the first Equalities, which have both ends at zero and no price.
	Equalities          int
	Lower, Upper, Price []float64
}

func (r *Rows) evaluate(slope, curvature, t []float64) {
	for i, beta := range r.Penalties {
		y, k := r.Multipliers[i], i-r.Equalities
		if k < 0 {
			slope[i], curvature[i] = y+beta*t[i], beta
			continue
		}
		above, below := y+beta*(t[i]-r.Upper[k]), y+beta*(t[i]-r.Lower[k])
		free := below
		if above > 0 {
			free = above
		} else if below > 0 {
			free = 0
		}
		if slope[i], curvature[i] = simd.Clamp(free, -r.Price[k], r.Price[k]), 0; slope[i] == free && (above >= 0 || below <= 0) {
			curvature[i] = beta
		}
	}
}

// remainder is that of [Loss.Advance], from the rows' parts of its vectors. A slope that changes by
// Δ does so over a distance Δ/β. It is exact if that comes first or last in the step.
func (r *Rows) remainder(p, next *Predictions, first int, q []float64, alpha float64) (sum float64) {
	for i, beta := range r.Penalties {
		at, step := first+i, alpha*q[first+i]
		change := next.Slope[at] - p.Slope[at]
		switch before, after := p.Curvature[at] > 0, next.Curvature[at] > 0; {
		case before && after:
			sum += beta * step * step / 2
		case after:
			sum += change * change / (2 * beta)
		default:
			sum += change * (step - change/(2*beta))
		}
	}
	return sum
}
