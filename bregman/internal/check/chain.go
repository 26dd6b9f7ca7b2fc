package check

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// checkChain is Check for plain denoising on one chain, whose solve is so short
// that the general check's many passes would take longer. It makes one pass,
// needs no workspace, and asks no less. If it does not accept p, the general
// check decides.
func (c *Checker) checkChain(p *model.Point) (Report, bool) {
	m := c.m
	d, isChain := m.D.(*linalg.Difference)
	f, separable := m.Separable()
	if !isChain || d.Stride() != 1 || !separable || f.Y == nil || f.Weights != nil || m.Constraints() > 0 || m.Lower != nil {
		return Report{}, false
	}
	u := p.U
	y, cost, l1, l2, z := f.Y[:len(u)], m.Linear, m.L1, m.L2, p.Z[:len(m.L2)]
	if m.ZeroLinear {
		cost = nil
	}
	if m.ZeroL1 {
		l1 = nil
	}
	var squares, linear, penalty, gap, largest, before float64
	// With no other terms a kernel takes all but the ends, if it finds nothing amiss.
	var inner int
	if cost == nil && l1 == nil {
		if sums, n, ok := simd.MeasureChain(u, y, z, l2, m.Tol, smallShare); ok {
			inner, squares, penalty, gap, largest = n, sums.Squares, sums.Penalty, sums.Residuals/2, sums.Largest
		}
	}
	for i := 0; i < len(u); i++ {
		if i == 1 {
			i, before = 1+inner, z[inner]
		}
		v := u[i]
		e := v - y[i]
		r, terms, rounding := e+before, math.Abs(e)+math.Abs(y[i]), math.Abs(before)
		squares += e * e
		if i < len(cost) {
			r += cost[i]
			linear += cost[i] * v
			terms += math.Abs(cost[i])
		}
		if i < len(l2) {
			if before = z[i]; !(before <= l2[i] && -before <= l2[i]) {
				return Report{}, false
			}
			r -= before
			step := u[i+1] - v
			term := l2[i] * math.Abs(step)
			penalty += term
			short := term - before*step
			if gap += short; short > m.Tol*term && math.Abs(step) > m.Tol*math.Abs(v) {
				return Report{}, false
			}
		}
		if i < len(l1) && l1[i] > 0 {
			w := l1[i]
			lo, hi := face.Subdifferential(v, w, math.Inf(-1), math.Inf(1))
			subgradient := simd.Clamp(-r, lo, hi)
			r, terms = r+subgradient, terms+math.Abs(subgradient)
			penalty += w * math.Abs(v)
		}
		if !(math.Abs(r) <= m.Tol*(terms+smallShare*rounding)) {
			return Report{}, false
		}
		gap += r * r / 2
		if r > largest || -r > largest {
			largest = math.Abs(r)
		}
	}
	report := Report{Objective: squares/2 + linear + penalty, Dual: largest, Gap: gap}
	report.judge(Gap, 0, gap, m.Tol*(squares/2+math.Abs(linear)+penalty))
	return report, report.Finite() && report.Optimal() && c.isAsCallerHasIt()
}
