package staged

import (
	"fmt"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
)

// setRho changes the penalty of each stage, and keeps the multipliers ρw.
func (w *sweeper) setRho(run *driver.Run, rho []float64) error {
	p := w.p
	for j := range rho {
		rho[j] = max(rho[j], w.leastRho)
	}
	if w.ready && floats.Equal(rho, w.rho) {
		return nil
	}
	run.Factorizations++
	var failed atomic.Bool
	w.x.pool.For(len(p.stages), func(worker, j int) {
		if run.Err() != nil || !w.invert(j, rho[j], &p.workspaces[worker], run.Err) {
			failed.Store(true)
			return
		}
		v, z, ratio := p.at(w.v, j), p.at(w.x.u, j), w.rho[j]/rho[j]
		for i := range v {
			v[i] = z[i] + ratio*(v[i]-z[i])
		}
		w.rho[j], w.minusRho[j] = rho[j], -rho[j]
		for k, t := range p.equalityTerms(j) {
			w.applyInverse(w.image(j, k), t.coef, j)
		}
	})
	if w.ready = !failed.Load(); !w.ready {
		if err := run.Err(); err != nil {
			return err
		}
		return fmt.Errorf("%w: a block of Q is too ill-conditioned to invert", driver.ErrStalled)
	}
	w.schur.factorize(p, w.image)
	return nil
}

// invert prepares stage j for a new ρ, and reports whether it could.
func (w *sweeper) invert(j int, rho float64, work *workspace, stop func() error) bool {
	h, s := w.p.stages[j].hessian, &w.rankOnes[j]
	from := w.rankOneFrom
	if order, factors := h.shape(); factors > 0 {
		from *= max(1, rankOneFactors*float64(order)/float64(factors))
	}
	if s.f == nil && rho > from {
		*s = newRankOne(h, w.x.all, work)
	}
	if w.isRankOne[j] = rho > from && rho > rankOneRho*s.norm; w.isRankOne[j] {
		return true
	}
	if w.inverses[j] == nil {
		w.inverses[j] = h.newInverse()
	}
	return w.inverses[j].set(rho, work, stop)
}

// applyInverse sets dst = (H + ρI)⁻¹x for stage j.
func (w *sweeper) applyInverse(dst, x []float64, j int) {
	if w.isRankOne[j] {
		w.rankOnes[j].solve(dst, x, w.rho[j])
		return
	}
	order, _ := w.p.stages[j].hessian.shape()
	w.inverses[j].apply(dst[:order], x[:order])
	for i := order; i < len(x); i++ {
		dst[i] = x[i] / w.rho[j]
	}
}

func (w *sweeper) image(j, k int) []float64 { return w.p.at(w.images[j], k) }
