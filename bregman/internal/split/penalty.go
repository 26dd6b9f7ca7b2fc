package split

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/graph/tv"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// A mapping is a way to find the proximal map.
type mapping int

const (
	// undecided holds until the first map after the step has changed.
	undecided mapping = iota
	// direct is the exact map, on chains.
	direct
	// sweeps is coordinate ascent on the flows of a graph, in single precision.
	sweeps
	// products is projected gradient ascent on the multipliers of any D.
	products
)

// penalty is the proximal map of the two penalties and the bounds.
type penalty struct {
	m *model.Model
	// scales holds each entry's step as a multiple of τ. Nil means ones.
	scales     []float64
	tau        float64
	thresholds []float64 // of the first penalty; empty if there is none
	z          []float64 // the multipliers, which sweeps bring up to date only on request
	mapping    mapping
	// precise rules the sweeps out, for the rest of a solve.
	precise bool

	// These are for a D that is a graph.
	edges    *graph.Edges
	exact    graph.Proximal
	follower tv.Follower
	terms    graph.Penalty
	flows    []float64

	// These are for products.
	d  *rows
	dz []float64 // Dᵀz, scaled
}

// start begins a solve with the multipliers z, which it keeps.
func (p *penalty) start(z []float64) {
	simd.AddClipped(z, 0, z, p.m.L2)
	p.z, p.mapping, p.precise, p.tau = z, undecided, false, 0
}

// setStep reads the model's weights, for the step τ.
func (p *penalty) setStep(tau float64) {
	if tau == p.tau {
		return
	}
	p.updateMultipliers()
	m, t := p.m, &p.terms
	p.tau, p.mapping, p.thresholds = tau, undecided, append(p.thresholds[:0], simd.NilIfZero(m.L1)...)
	if len(p.thresholds) > 0 {
		cblas.Scale(tau, scale(p.thresholds, p.scales))
	}
	if p.edges == nil {
		return
	}
	t.L1, t.L2, t.Lower, t.Upper = simd.NilIfZero(m.L1), p.edges.Capacities(t.L2, m.L2), m.Lower, m.Upper
	t.Rho = scratch.Resize(t.Rho, m.N)
	for j := range t.Rho {
		t.Rho[j] = 1 / (tau * scratch.At(p.scales, j, 1))
	}
}

// refine gives up single precision.
func (p *penalty) refine() {
	p.mapping, p.precise = undecided, true
}

// decide chooses the mapping, and prepares it. The sweeps know only the second penalty. The
// rest can follow them if it is the same for all entries, as it then keeps them in order.
func (p *penalty) decide(run *driver.Run, centre []float64) {
	cuts, slow := p.exact.(graph.Cuts)
	if p.exact != nil && !slow {
		p.mapping = direct
		return
	}
	if slow && !p.precise && graph.Uniform(p.thresholds) && graph.Uniform(p.m.Lower) && graph.Uniform(p.m.Upper) {
		p.follower.Prox, p.flows = cuts.Prox, p.edges.Flows(p.flows, p.z)
		if p.follower.Start(run, p.flows, centre, p.terms) {
			p.mapping = sweeps
			return
		}
	}
	if p.d == nil {
		p.d, p.dz = newRows(p.scales, p.m.D), make([]float64, p.m.N)
	}
	p.d.measure(run, p.scales, powerSteps)
	p.mapping = products
	p.transpose()
}

// apply sets x to the map's value at centre, or near it.
func (p *penalty) apply(run *driver.Run, x, centre []float64) error {
	if p.mapping == undecided {
		p.decide(run, centre)
	}
	switch p.mapping {
	case direct:
		return p.applyExact(run, x, p.z, centre)
	case sweeps:
		count := int(leastSweeps * math.Pow(max(float64(len(x))/sweptNodes, 1), 0.25))
		p.follower.Follow(run.Pool, x, centre, count)
		run.InnerIterations += count
	default:
		for range innerSteps {
			simd.AddScaled(x, centre, -p.tau, p.dz)
			p.m.D.Apply(p.d.image, p.shrink(x))
			simd.AddClipped(p.z, innerRelaxation/(p.tau*p.d.norm), scale(p.d.image, p.d.scales), p.m.L2)
			p.transpose()
		}
		simd.AddScaled(x, centre, -p.tau, p.dz)
		run.InnerIterations += innerSteps
	}
	p.shrink(x)
	return run.Err()
}

func (p *penalty) transpose() {
	p.m.D.ApplyT(p.dz, p.z)
	scale(p.dz, p.scales)
}

// shrink applies the map of the first penalty and the bounds to x, and returns it.
func (p *penalty) shrink(x []float64) []float64 {
	if len(p.thresholds) > 0 {
		prox.SoftThresholdEach(x, x, p.thresholds)
	}
	if p.m.Lower != nil {
		simd.Clip(x, p.m.Lower, p.m.Upper)
	}
	return x
}

// applyExact sets x to the map's value on a graph, with exact zeros and ties, and z to its multipliers.
func (p *penalty) applyExact(run *driver.Run, x, z, centre []float64) error {
	p.flows = p.edges.Flows(p.flows, z)
	err := p.exact.Map(run, x, p.flows, centre, p.terms, false)
	p.edges.Multipliers(z, p.flows)
	return err
}

// updateMultipliers brings z up to date.
func (p *penalty) updateMultipliers() {
	if p.mapping == sweeps {
		p.flows = p.edges.Flows(p.flows, p.z)
		p.follower.Flows(p.flows, p.terms.L2)
		p.edges.Multipliers(p.z, p.flows)
	}
}

// distance returns the square of the way that z has come from an earlier value, in the units of a
// slope. The more exact the mapping, the less it counts.
func (p *penalty) distance(earlier []float64) float64 {
	switch p.mapping {
	case sweeps:
		return sweepWeight * distance(p.edges.Flows(earlier, earlier), p.flows, nil)
	case products:
		return p.d.norm / innerSteps * productWeight * distance(earlier, p.z, p.d.scales)
	}
	return 0
}
