package graph

import "github.com/sbsa/sbsa/bregman/internal/model"

// denoiser solves a problem whose f is ½ Σ rho[i](u[i]-y[i])², with every rho[i]
// positive and no equality constraints. That is one proximal map.
type denoiser struct {
	edges    *edges
	proximal proximal
	rho      []float64 // nil means ones
	y        []float64 // nil means zeros

	target, capacities, flows []float64
}

// curvatures returns rho if f has that form. Nil stands for ones.
func curvatures(m *model.Model) (rho []float64, ok bool) {
	f, ok := m.Separable()
	if !ok || (f.Scale*at(f.Weights, 0, 1) == 1 && uniform(f.Weights)) {
		return nil, ok
	}
	rho = make([]float64, m.N)
	for i := range rho {
		if rho[i] = f.Curvature(i); !(rho[i] > 0) {
			return nil, false
		}
	}
	return rho, true
}

func newDenoiser(m *model.Model, g *edges, rho []float64) *denoiser {
	f, _ := m.Separable()
	return &denoiser{edges: g, proximal: newProximal(m.N, g), rho: rho, y: f.Y}
}

// Solve implements [model.OldEngine].
func (d *denoiser) Solve(run *model.Run, p *model.Point) error {
	m := run.Model
	if err := run.Next(1); err != nil {
		return err
	}
	d.capacities, d.flows = d.edges.capacities(d.capacities, m.L2), d.edges.flows(d.flows, p.Z)
	terms := penalty{Rho: d.rho, L2: d.capacities, Lower: m.Lower, Upper: m.Upper}
	if !m.ZeroL1 {
		terms.L1 = nonzero(m.L1)
	}
	err := d.proximal.solve(run, p.U, d.flows, d.centre(m), terms, false)
	d.edges.multipliers(p.Z, d.flows)
	if err == nil && !run.Check(p).Optimal() {
		return model.ErrStalled
	}
	return err
}

// centre returns the minimiser of f plus the linear term.
func (d *denoiser) centre(m *model.Model) []float64 {
	if d.y != nil && (m.ZeroLinear || nonzero(m.Linear) == nil) {
		return d.y
	}
	d.target = resize(d.target, m.N)
	for i, c := range m.Linear {
		d.target[i] = at(d.y, i, 0) - c/at(d.rho, i, 1)
	}
	return d.target
}
