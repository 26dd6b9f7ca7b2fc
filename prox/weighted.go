package prox

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// ChainPenalty holds the weights and bounds of [Chain.Weighted]. A slice is
// either empty or has one value per entry of the chain.
type ChainPenalty struct {
	// Rho weighs the distance to y, and must be positive. Empty means 1.
	Rho []float64
	// L1 weighs |x[i]|, and must not be negative. Empty means 0.
	L1 []float64
	// L2 weighs |x[i+1]-x[i]|, and must not be negative. Empty means 0. Its last
	// value joins nothing: it is ignored, and may be left off. A zero cuts the
	// chain, so many chains can be laid end to end and solved in one call.
	L2 []float64
	// Lower and Upper bound x, with Lower[i] ≤ Upper[i]; equal bounds pin an
	// entry. Empty means no bound, as does an infinite value.
	Lower, Upper []float64
}

// span is a closed interval.
type span struct{ low, high float64 }

// Weighted sets dst to the minimiser of
//
//	Σ ½Rho[i](x[i]-y[i])² + Σ L1[i]|x[i]| + Σ L2[i]|x[i+1]-x[i]|
//
// subject to Lower ≤ x ≤ Upper, in linear time. An entry at a bound equals it
// exactly. It is fastest when most of the solution is zero.
func (c *Chain) Weighted(dst, y []float64, p ChainPenalty) {
	n := len(y)
	if len(dst) != n || !fits(p.Rho, n) || !fits(p.L1, n) || !fits(p.Lower, n) || !fits(p.Upper, n) ||
		(!fits(p.L2, n) && len(p.L2) != n-1) {
		panic(badLength)
	}
	if n == 0 {
		return
	}
	if len(p.L2) == n {
		p.L2 = p.L2[:n-1]
	}
	if len(c.spans) < n {
		c.spans = make([]span, n)
	}
	if len(p.L1) == 0 {
		c.solveRun(dst, y, &p, 0, n, 0)
		return
	}
	// The signs of the solution follow from a recursion on two numbers. What is
	// left are the runs of one sign, on which the ℓ1 term is linear.
	spans := c.spans[:n]
	slopesAtZero(spans, y, &p)
	l2 := p.L2
	for i := n - 1; i >= 0; {
		end := i + 1
		switch t := at(l2, i, 0); {
		case spans[i].high < -t:
			for i--; i >= 0 && spans[i].high < at(l2, i, 0); {
				i--
			}
			c.solveRun(dst, y, &p, i+1, end, 1)
		case spans[i].low > t:
			for i--; i >= 0 && spans[i].low > -at(l2, i, 0); {
				i--
			}
			c.solveRun(dst, y, &p, i+1, end, -1)
		default:
			dst[i] = 0
			i--
		}
	}
}

// slopesAtZero sets spans[i] to the subdifferential at x[i] = 0 of the least
// cost of entries 0 to i. Then x[i] > 0 if all of it lies below -L2[i], or below
// L2[i] when x[i+1] > 0; and likewise for x[i] < 0.
func slopesAtZero(spans []span, y []float64, p *ChainPenalty) {
	rho, l1, l2 := p.Rho, p.L1[:len(y)], p.L2
	bounded := len(p.Lower)+len(p.Upper) > 0
	spans = spans[:len(y)]
	var low, high float64
	for i, v := range y {
		v *= at(rho, i, 1)
		low -= v + l1[i]
		high -= v - l1[i]
		if bounded {
			low, high = boundSlopes(low, high, at(p.Lower, i, -1), at(p.Upper, i, 1))
		}
		spans[i] = span{low, high}
		t := at(l2, i, 0)
		low, high = simd.Clamp(low, -t, t), simd.Clamp(high, -t, t)
	}
}

// boundSlopes adds the bounds' infinite slopes to a subdifferential at zero.
func boundSlopes(low, high, lower, upper float64) (float64, float64) {
	const steep = math.MaxFloat64
	switch {
	case lower > 0:
		return -steep, -steep
	case upper < 0:
		return steep, steep
	case lower == 0:
		low = -steep
	}
	if upper == 0 {
		high = steep
	}
	return low, high
}

func fits(s []float64, n int) bool { return len(s) == 0 || len(s) == n }

// at returns s[i], or the default where s has no such entry.
func at(s []float64, i int, otherwise float64) float64 {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return otherwise
}
