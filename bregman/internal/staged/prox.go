package staged

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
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
	for j := range p.stages {
		clear(p.at(w.x.u, j)[from:to])
	}
	for _, s := range p.stretches(work, g, nil, w.v, w.minusRho, w.lower, w.upper, &w.x.weights, 0) {
		w.proxStretch(s, work)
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

// proxStretch sets a stretch of z, on which the first penalty and the ties at both ends are linear.
func (w *sweeper) proxStretch(s stretch, work *workspace) {
	width, l1, tie, z := w.p.width, w.x.weights.l1, w.x.weights.tie, w.x.u
	first, last, way := int(s.first)*width+int(s.chain), int(s.last)*width+int(s.chain), float64(s.way)
	var before, after float64
	if first >= width && len(tie) > 0 {
		before = tie[first-width]
	}
	if last < len(tie) {
		after = tie[last]
	}
	if first == last {
		if z[first] = w.v[first] + way*(l1[first]+before+after)/w.minusRho[s.first]; w.lower != nil {
			z[first] = simd.Clamp(z[first], w.lower[first], w.upper[first])
		}
		return
	}
	n := int(s.last-s.first) + 1
	data := work.matrix(0, 4, n).Data
	y, penalty := data[:n], prox.ChainPenalty{Rho: w.rho[s.first:][:n], L2: data[n : 2*n-1]}
	for k, i := 0, first; k < n; k, i = k+1, i+width {
		y[k] = w.v[i] - way*l1[i]/penalty.Rho[k]
		if data[n+k] = 0; i < len(tie) {
			data[n+k] = tie[i]
		}
	}
	y[0] -= way * before / penalty.Rho[0]
	y[n-1] -= way * after / penalty.Rho[n-1]
	if w.lower != nil {
		penalty.Lower, penalty.Upper = data[2*n:3*n], data[3*n:]
		for k, i := 0, first; k < n; k, i = k+1, i+width {
			penalty.Lower[k], penalty.Upper[k] = w.lower[i], w.upper[i]
		}
	}
	work.chain.Weighted(y, y, penalty)
	for k, v := range y {
		z[first+k*width] = v
	}
}
