package regression

import (
	"math"

	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// multipliers completes the flows, after steepest has found d at the full weight.
func (l *level) multipliers() {
	if !l.edges.IsChain() {
		for e, w := range l.terms.L2 {
			if i, j := l.edges.Ends(e); l.u[i] != l.u[j] {
				l.flows[e] = math.Copysign(w, l.u[j]-l.u[i])
			}
		}
		return
	}
	// Each entry is left its own share of the residual, which the check judges it by.
	copy(l.target, l.gradient)
	for i, d := range l.d {
		if d != 0 {
			l.target[i] += d * l.curvature(i)
		}
	}
	c := &l.chains
	c.Stride, c.L1, c.L2, c.Lower, c.Upper = 1, l.terms.L1, l.terms.L2, l.terms.Lower, l.terms.Upper
	c.Multipliers(l.flows, l.u, l.target)
	for end := len(l.flows); end > 0; end-- {
		if l.u[end] != 0 || l.terms.L1[end] == 0 {
			end = l.balance(end)
		}
	}
}

// curvature returns that of entry i. Each metric overstates some.
func (l *level) curvature(i int) float64 { return min(l.terms.Rho[i], l.boundedMetric[i]) }

// balance sums the flows again in the run of tied entries that ends at the given one,
// from there back to its heaviest, and returns its first. The rounding of the whole run
// is then left where the terms are largest, and not at its end.
func (l *level) balance(end int) (first int) {
	free, heaviest := true, end
	for first = end; ; first-- {
		lower, upper := l.bounds(first)
		free = free && !face.Fixed(l.u[first], l.terms.L1[first], lower, upper)
		if l.curvature(first) > l.curvature(heaviest) {
			heaviest = first
		}
		if first == 0 || l.u[first-1] != l.u[end] || l.terms.L2[first-1] == 0 {
			break
		}
	}
	for i := end; free && i > heaviest; i-- {
		l.flows[i-1] = scratch.At(l.flows, i, 0) - l.target[i] - math.Copysign(l.terms.L1[i], l.u[i])
	}
	return first
}

// A piece is a run of entries on which d is constant.
type piece struct {
	from, to int
	// sum is the pull on it, from the gradient and its neighbours, and kink what holds it at zero.
	sum, mass, kink, lower, upper float64
	// rise has the sign of its step up from the last piece, or is zero if no tie joins them.
	rise float64
}

func (p *piece) level() float64 {
	return simd.Clamp((p.sum-simd.Clamp(p.sum, -p.kink, p.kink))/p.mass, p.lower, p.upper)
}

func (p *piece) absorb(q piece) {
	p.to, p.sum, p.mass, p.kink = q.to, p.sum+q.sum, p.mass+q.mass, p.kink+q.kink
	p.lower, p.upper = max(p.lower, q.lower), min(p.upper, q.upper)
}

// relevel works out d on each of its pieces along a chain once more, as a plain mean, and
// pools those that are then out of order. The map loses as many digits as the metric spans.
func (l *level) relevel() {
	d, t, pieces := l.d, &l.tangent, l.pieces[:0]
	for from, to := 0, 1; from < len(d); from, to = to, to+1 {
		level := d[from]
		if level == 0 && t.L1[from] > 0 {
			continue
		}
		for to < len(d) && d[to] == level && t.L2[to-1] > 0 {
			to++
		}
		p, inflow, rise := l.piece(from, to), scratch.At(t.L2, from-1, 0), level-scratch.At(d, from-1, 0)
		if level == 0 && (p.kink > 0 || inflow > 0 && rise == 0) {
			continue // It is held at zero.
		}
		p.sum += math.Copysign(scratch.At(t.L2, to-1, 0), scratch.At(d, to, 0)-level) - math.Copysign(inflow, rise)
		if last := len(pieces) - 1; last >= 0 && pieces[last].to == from && inflow > 0 {
			p.rise = math.Copysign(1, rise)
		}
		for last := len(pieces) - 1; p.rise != 0 && p.rise*(p.level()-pieces[last].level()) < 0; last-- {
			pieces[last].absorb(p)
			p, pieces = pieces[last], pieces[:last]
		}
		pieces = append(pieces, p)
	}
	for _, p := range pieces {
		for i, level := p.from, p.level(); i < p.to; i++ {
			d[i] = level
		}
	}
	l.pieces = pieces
}

// piece returns the entries in [from, to) as a piece without neighbours.
func (l *level) piece(from, to int) piece {
	t, p := &l.tangent, piece{from: from, to: to, lower: math.Inf(-1), upper: math.Inf(1)}
	for i := from; i < to; i++ {
		p.sum, p.mass, p.kink = p.sum+t.Rho[i]*l.target[i], p.mass+t.Rho[i], p.kink+t.L1[i]
		if t.Lower != nil {
			p.lower, p.upper = max(p.lower, t.Lower[i]), min(p.upper, t.Upper[i])
		}
	}
	return p
}
