package graph

import (
	"errors"
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph/tv"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

const (
	// An entry with no curvature gets a proximal term: at first this share of the least
	// curvature of the others, which single precision can still estimate with.
	firstProximal = 1e-2
	// proximalDecay shrinks that term from one use to the next, down to leastProximal.
	proximalDecay, leastProximal = 1e-2, 1e-8
	// maxMaps and patience are the limits on iterations and setbacks.
	maxMaps, patience = 30, 6
)

// engine solves a problem whose f is ½ Σ rho[i](u[i]-y[i])², with no constraints but
// bounds. If every rho[i] is positive, that is one proximal map. Otherwise maps
// alternate: one with a proximal term on the entries that have no curvature finds the
// face, and one without it finds the exact levels and multipliers there.
type engine struct {
	edges    *Edges
	proximal Proximal
	cuts     Cuts // once it has been needed
	f        model.Separable
	rho      []float64 // nil means ones
	missing  []int     // the entries with no curvature
	lightest float64   // the least curvature of the others

	p                         *model.Point
	maps                      int // in this solve
	centre, capacities, flows []float64
}

// New returns the engine for a separable f, or says why m does not fit it.
func New(m *model.Model) (driver.Engine, error) {
	f, ok := m.Separable()
	if !ok {
		return nil, errors.New("f is not a sum of squares of single entries")
	}
	if m.Constraints() > 0 {
		return nil, errors.New("there are constraints other than bounds")
	}
	g, ok := EdgesOf(m.D)
	if !ok {
		return nil, errors.New("the rows of D are not stored as differences of two entries")
	}
	d := &engine{edges: g, proximal: NewProximal(m.N, g), f: f, lightest: math.Inf(1)}
	if f.Curvature(0) == 1 && Uniform(f.Weights) {
		return d, nil
	}
	d.rho = make([]float64, m.N)
	for i := range d.rho {
		if d.rho[i] = f.Curvature(i); d.rho[i] > 0 {
			d.lightest = min(d.lightest, d.rho[i])
		} else {
			d.missing = append(d.missing, i)
		}
	}
	if len(d.missing) == m.N {
		return nil, errors.New("f has no curvature")
	}
	if err := d.checkLinear(m); err != nil {
		return nil, err
	}
	return d, nil
}

// checkLinear refuses a linear term that no curvature can turn into a shift of y.
func (d *engine) checkLinear(m *model.Model) error {
	for _, i := range d.missing {
		if m.Linear[i] != 0 {
			return fmt.Errorf("entry %d has a linear term and no curvature", i)
		}
	}
	return nil
}

// Traits implements [driver.Engine].
func (*engine) Traits() driver.Traits {
	return driver.Traits{Name: "graph", MaxIterations: maxMaps, Patience: patience}
}

// Start implements [driver.Engine].
func (d *engine) Start(run *driver.Run, p *model.Point) error {
	d.p, d.maps = p, 0
	d.capacities, d.flows = d.edges.Capacities(d.capacities, run.Model.L2), d.edges.Flows(d.flows, p.Z)
	if !run.Warm {
		d.fillMissing(p.U)
	}
	if err := d.checkLinear(run.Model); err != nil {
		return fmt.Errorf("%w: %w", driver.ErrStalled, err)
	}
	return nil
}

// fillMissing starts each entry that has no curvature from the datum before it, or
// from the first, which puts it on the scale of the data.
func (d *engine) fillMissing(u []float64) {
	first := 0
	for first < len(d.missing) && d.missing[first] == first {
		first++
	}
	for _, i := range d.missing {
		switch {
		case i < first:
			u[i] = scratch.At(d.f.Y, first, 0)
		case d.f.Curvature(i-1) > 0:
			u[i] = scratch.At(d.f.Y, i-1, 0)
		default:
			u[i] = u[i-1]
		}
	}
}

// Iterate implements [driver.Engine].
func (d *engine) Iterate(run *driver.Run) (driver.Step, error) {
	m := run.Model
	terms := Penalty{Rho: d.rho, L2: d.capacities, Lower: m.Lower, Upper: m.Upper}
	if !m.ZeroL1 {
		terms.L1 = simd.NilIfZero(m.L1)
	}
	exact := d.maps%2 == 1
	for _, i := range d.missing {
		if d.rho[i] = 0; !exact {
			d.rho[i] = d.lightest * max(firstProximal*math.Pow(proximalDecay, float64(d.maps/2)), leastProximal)
		}
	}
	next := d.proximal
	if exact || d.maps > 0 && d.missing == nil {
		next = d.byCuts(m.N)
	}
	err := next.Map(run, d.p.U, d.flows, d.target(m), terms, d.maps > 0)
	d.edges.Multipliers(d.p.Z, d.flows)
	if d.maps++; d.missing != nil && !exact {
		return driver.Step{}, err
	}
	return driver.Step{Candidate: d.p}, err
}

// Point implements [driver.Engine].
func (d *engine) Point() *model.Point { return d.p }

// byCuts returns the map for any graph. The direct one for chains needs curvature
// everywhere, and passes its rounding errors along, where they can swamp an entry with
// small terms. The cuts share them out, and so correct an answer that was refused.
func (d *engine) byCuts(n int) Proximal {
	if d.cuts.Prox != nil {
		return d.cuts
	}
	var ok bool
	if d.cuts, ok = d.proximal.(Cuts); !ok {
		from, to := make([]int32, d.edges.Count), make([]int32, d.edges.Count)
		for e := range from {
			i, j := d.edges.Ends(e)
			from[e], to[e] = int32(i), int32(j)
		}
		d.cuts = Cuts{tv.New(n, from, to)}
	}
	return d.cuts
}

// target returns the minimiser of f plus the linear and the proximal terms.
func (d *engine) target(m *model.Model) []float64 {
	if d.f.Y != nil && d.missing == nil && (m.ZeroLinear || simd.NilIfZero(m.Linear) == nil) {
		return d.f.Y
	}
	d.centre = scratch.Zeroed(d.centre, m.N)
	copy(d.centre, d.f.Y)
	for _, i := range d.missing {
		d.centre[i] = d.p.U[i]
	}
	for i, c := range m.Linear {
		if c != 0 {
			d.centre[i] -= c / scratch.At(d.rho, i, 1)
		}
	}
	return d.centre
}
