package graph

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/graph/design"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/face"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A level is the penalties on a graph, with a point and a direction from it. The
// fitter has two: the whole problem, and its restriction to the working set.
type level struct {
	edges    *edges
	proximal proximal
	// terms.Rho is the metric. A level without edges has no terms.L2.
	terms penalty

	u, d     []float64
	gradient []float64 // of the smooth part, at u
	flows    []float64 // the multipliers of the edges
	near     bool      // they are a fair start for the next proximal map

	tangent penalty // the directional derivative of terms at u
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

// steepest sets d to the direction of steepest descent in the metric, for the given
// multiple of the gradient, and sets the flows to match. It returns the largest entry
// of d in the metric, which is zero exactly when u is optimal.
//
// d is the proximal map of the penalties' directional derivative. So it is constant
// on the pieces into which the parts of u's face would best be cut.
func (l *level) steepest(run *model.Run, multiple float64) (residual float64, err error) {
	if len(l.terms.L2) == 0 {
		return l.steepestApart(multiple), nil
	}
	l.differentiate(multiple)
	if !simd.Finite(l.target) {
		return 0, errNotFinite
	}
	if err := l.proximal.solve(run, l.d, l.flows, l.target, l.tangent, l.near); err != nil {
		return 0, err
	}
	for e, w := range l.terms.L2 {
		if i, j := l.edges.ends(e); l.u[i] != l.u[j] {
			l.flows[e] = math.Copysign(w, l.u[j]-l.u[i])
		}
	}
	for i, d := range l.d {
		if gain := l.terms.Rho[i] * d * d; gain > residual {
			residual = gain
		}
	}
	return math.Sqrt(residual), nil
}

// steepestApart is steepest where there are no edges.
func (l *level) steepestApart(multiple float64) (residual float64) {
	u, d, l1 := l.u[:len(l.gradient)], l.d[:len(l.gradient)], l.terms.L1[:len(l.gradient)]
	for i, g := range l.gradient {
		g *= multiple
		if d[i] = 0; u[i] == 0 && math.Abs(g) <= l1[i] {
			continue
		}
		lower, upper := l.bounds(i)
		lo, hi := face.Subdifferential(u[i], l1[i], lower, upper)
		g += simd.Clamp(-g, lo, hi)
		d[i] = -g / l.terms.Rho[i]
		residual = max(residual, -g*d[i])
	}
	return math.Sqrt(residual)
}

// differentiate sets the tangent to the kinks at u, and the target to the step that
// the rest of the objective alone would take.
func (l *level) differentiate(multiple float64) {
	n, t := len(l.u), &l.tangent
	l.target, t.L1, t.L2 = scratch.Resize(l.target, n), scratch.Resize(t.L1, n), scratch.Resize(t.L2, len(l.terms.L2))
	t.Rho = l.terms.Rho
	for i, u := range l.u {
		if t.L1[i], l.target[i] = l.terms.L1[i], multiple*l.gradient[i]; u != 0 {
			t.L1[i], l.target[i] = 0, l.target[i]+math.Copysign(l.terms.L1[i], u)
		}
	}
	for e, w := range l.terms.L2 {
		i, j := l.edges.ends(e)
		if t.L2[e] = w; l.u[i] != l.u[j] {
			flow := math.Copysign(w, l.u[j]-l.u[i])
			t.L2[e], l.flows[e], l.target[i], l.target[j] = 0, 0, l.target[i]-flow, l.target[j]+flow
		}
	}
	for i, rho := range t.Rho {
		l.target[i] /= -rho
	}
	if l.terms.Lower != nil {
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

// partition makes p the face that d leads to: the connected sets on which both u and
// d are constant. It leaves out those that stay at a kink, or only those that stay at
// a kink at zero.
func (l *level) partition(p *design.Partition, onlyZeros bool) {
	u, d := l.u, l.d[:len(l.u)]
	fixed := func(i int) bool {
		if d[i] != 0 || u[i] != 0 && onlyZeros {
			return false
		}
		lower, upper := l.bounds(i)
		return face.Fixed(u[i], l.terms.L1[i], lower, upper)
	}
	tied := func(i, j int, w float64) bool { return u[i] == u[j] && d[i] == d[j] && w > 0 }
	p.Set, p.Items = scratch.Resize(p.Set, len(u)), p.Items[:0]
	sets := int32(0)
	if len(l.terms.L2) == 0 {
		for i := range u {
			if p.Set[i] = design.None; !(u[i] == 0 && d[i] == 0 && l.terms.L1[i] > 0) && !fixed(i) {
				p.Set[i], p.Items = sets, append(p.Items, int32(i))
				sets++
			}
		}
		p.Index(int(sets))
		return
	}
	// Node 0 stands for all kinks, and node i+1 for entry i.
	l.ties.Reset(len(u) + 1)
	for i := range u {
		if u[i] == 0 && d[i] == 0 && l.terms.L1[i] > 0 || fixed(i) {
			l.ties.Join(0, int32(i+1))
		}
	}
	for e, w := range l.terms.L2 {
		if i, j := l.edges.ends(e); tied(i, j, w) {
			l.ties.Join(int32(i+1), int32(j+1))
		}
	}
	for i := range int32(len(u)) {
		root := l.ties.Root(i+1) - 1
		if p.Set[i] = design.None; root < 0 {
			continue
		}
		if p.Set[i], p.Items = p.Set[root], append(p.Items, i); root == i {
			p.Set[i] = sets
			sets++
		}
	}
	p.Index(int(sets))
}

// keepBest makes d zero on all but about the given number of p's sets, those that
// gain most by it, and returns the largest residual among the others.
func (l *level) keepBest(p *design.Partition, count int) (dropped float64) {
	l.gains = scratch.Zeroed(l.gains, p.Len())
	for _, i := range p.Items {
		l.gains[p.Set[i]] += l.terms.Rho[i] * l.d[i] * l.d[i]
	}
	if count >= len(l.gains) {
		return 0
	}
	l.sorted = append(l.sorted[:0], l.gains...)
	slices.Sort(l.sorted)
	least := l.sorted[len(l.sorted)-count]
	for _, i := range p.Items {
		if l.gains[p.Set[i]] < least {
			l.d[i], dropped = 0, max(dropped, l.terms.Rho[i]*l.d[i]*l.d[i])
		}
	}
	return math.Sqrt(dropped)
}

// penalty returns the value of the penalties at u.
func (l *level) penalty() (sum float64) {
	for i, w := range l.terms.L1 {
		sum += w * math.Abs(l.u[i])
	}
	for e, w := range l.terms.L2 {
		i, j := l.edges.ends(e)
		sum += w * math.Abs(l.u[j]-l.u[i])
	}
	return sum
}
