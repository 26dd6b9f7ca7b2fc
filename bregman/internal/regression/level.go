package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// A level is the penalties on a graph, with a point and a direction from it. The
// engine has two: the whole problem, and its restriction to the working set.
type level struct {
	edges *graph.Edges
	cuts  graph.Proximal // the map of a graph that is no chain
	// terms.Rho is the metric. A level without edges has no terms.L2.
	terms graph.Penalty
	// boundedMetric is the metric within a range that the proximal maps resolve. It stands in wherever there are edges.
	boundedMetric []float64

	u, d     []float64
	gradient []float64 // of the smooth part, at u
	flows    []float64 // the multipliers of the edges
	near     bool      // they are a fair start for the next proximal map

	chain   prox.Chain
	pieces  []piece
	chains  face.Chains
	tangent graph.Penalty // the directional derivative of terms at u
	target  []float64
	ties    face.Partition
	gains   []float64
	sorted  []float64
}

func (l *level) bounds(i int) (lower, upper float64) {
	if l.terms.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return l.terms.Lower[i], l.terms.Upper[i]
}

// steepest sets d to the direction of steepest descent in the metric, with the kinks
// at u at the given share of their weight. It returns the largest entry
// of d in the metric, which is zero exactly when u is optimal.
//
// d is the proximal map of the penalties' directional derivative. So it is constant
// on the pieces into which the parts of u's face would best be cut.
func (l *level) steepest(run *driver.Run, share float64) (residual float64, err error) {
	if len(l.terms.L2) == 0 {
		return l.steepestApart(share), nil
	}
	l.differentiate(share)
	if !simd.Finite(l.target) {
		return 0, errNotFinite
	}
	if l.edges.IsChain() {
		l.chain.Weighted(l.d, l.target, l.tangent)
		l.relevel()
	} else if err := l.cuts.Map(run, l.d, l.flows, l.target, l.tangent, l.near); err != nil {
		return 0, err
	}
	for i, d := range l.d {
		if gain := l.boundedMetric[i] * d * d; gain > residual {
			residual = gain
		}
	}
	return math.Sqrt(residual), nil
}

// steepestApart is steepest where there are no edges.
func (l *level) steepestApart(share float64) (residual float64) {
	u, d, l1 := l.u[:len(l.gradient)], l.d[:len(l.gradient)], l.terms.L1[:len(l.gradient)]
	for i, g := range l.gradient {
		if d[i] = 0; u[i] == 0 && math.Abs(g) <= share*l1[i] {
			continue
		}
		lower, upper := l.bounds(i)
		lo, hi := face.Subdifferential(u[i], share*l1[i], lower, upper)
		g += simd.Clamp(-g, lo, hi)
		d[i] = -g / l.terms.Rho[i]
		if gain := -g * d[i]; gain > residual {
			residual = gain
		}
	}
	return math.Sqrt(residual)
}

// differentiate sets the tangent to the kinks at u, and the target to the step that
// the rest of the objective alone would take.
func (l *level) differentiate(share float64) {
	n, t := len(l.u), &l.tangent
	l.target, t.L1, t.L2 = scratch.Resize(l.target, n), scratch.Resize(t.L1, n), scratch.Resize(t.L2, len(l.terms.L2))
	t.Rho = l.boundedMetric
	copy(t.L1, l.terms.L1)
	copy(t.L2, l.terms.L2)
	cblas.Scale(share, t.L1)
	cblas.Scale(share, t.L2)
	u, target := l.u, l.target
	floats.ScaleTo(target, -1, l.gradient)
	for i, v := range u {
		if v != 0 {
			t.L1[i], target[i] = 0, target[i]-math.Copysign(l.terms.L1[i], v)
		}
	}
	for e, w := range l.terms.L2 {
		if i, j := l.edges.Ends(e); u[i] != u[j] {
			flow := math.Copysign(w, u[j]-u[i])
			t.L2[e], target[i], target[j] = 0, target[i]+flow, target[j]-flow
		}
	}
	floats.Div(target, t.Rho)
	if l.terms.Lower == nil {
		t.Lower, t.Upper = nil, nil
	} else {
		t.Lower, t.Upper = scratch.Resize(t.Lower, n), scratch.Resize(t.Upper, n)
		for i, u := range l.u {
			t.Lower[i], t.Upper[i] = cone(u, l.terms.Lower[i], l.terms.Upper[i])
		}
	}
}

// cone returns the bounds on a direction from x that keeps it within [lower, upper] at first.
func cone(x, lower, upper float64) (lo, hi float64) {
	if x > lower {
		lo = math.Inf(-1)
	}
	if x < upper {
		hi = math.Inf(1)
	}
	return lo, hi
}

// penalty returns the value of the penalties at u.
func (l *level) penalty() (sum float64) {
	for i, w := range l.terms.L1 {
		sum += w * math.Abs(l.u[i])
	}
	for e, w := range l.terms.L2 {
		i, j := l.edges.Ends(e)
		sum += w * math.Abs(l.u[j]-l.u[i])
	}
	return sum
}
