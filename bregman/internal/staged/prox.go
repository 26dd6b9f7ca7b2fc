package staged

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
)

// prox sets group g of the chains of z. The stretches that would gain by moving
// from zero are exactly those that end above or below it.
func (w *sweeper) prox(worker, g int) {
	p, work := w.p, &w.p.workspaces[worker]
	from, to := g*simd.MaxChains, min((g+1)*simd.MaxChains, p.width)
	if !w.tied {
		w.threshold(from, to)
		return
	}
	stretches, values := p.stretches(work, g, nil, w.v, w.minusRho, w.lower, w.upper, &w.x.weights, 0), work.values[:0]
	for _, s := range stretches {
		values = extended(values, s.size())
		w.proxStretch(values[len(values)-s.size():], s, work)
	}
	z := w.x.u // It has served as a guess until now.
	for j := range p.stages {
		clear(p.at(z, j)[from:to])
	}
	work.values = values
	for _, s := range stretches {
		first := int(s.first)*p.width + int(s.chain)
		for k, v := range values[:s.size()] {
			z[first+k*p.width] = v
		}
		values = values[s.size():]
	}
}

// threshold is the prox of some chains that have no ties.
func (w *sweeper) threshold(from, to int) {
	for j, rho := range w.rho {
		first, end := j*w.p.width+from, j*w.p.width+to
		z := w.x.u[first:end]
		floats.ScaleTo(z, 1/rho, w.x.weights.l1[first:end])
		simd.SoftThresholdEach(z, w.v[first:end], z)
		for i := first; i < end && w.lower != nil; i++ {
			w.x.u[i] = simd.Clamp(w.x.u[i], w.lower[i], w.upper[i])
		}
	}
}
