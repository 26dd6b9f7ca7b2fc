package staged

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// A sweeper takes split Bregman iterations on u = z. Its state is v = z + w,
// where w is the Bregman variable. The prox of v is z, which is the iterate.
type sweeper struct {
	p         *problem
	x         *iterate
	inverses  []inverse // nil until one is needed
	splits    []split
	isSplit   []bool
	splitFrom float64     // the ρ above which a split is tried
	images    [][]float64 // of each stage's rows of A under its inverse, end to end
	schur     *schur
	ready     bool // the inverses are those of rho

	rho, minusRho []float64 // the penalty on u - z, per stage
	leastRho      float64   // that keeps the band's explicit steps stable
	u, v          []float64
	// linear is c, plus the gradient at z of the band and the inequalities.
	linear []float64
	ascent ascent

	// These are the bodies of parallel loops, bound once so that no sweep allocates.
	minimiseStage, relaxStage, proxGroup func(worker, i int)
}

func newSweeper(p *problem, x *iterate, s *scale) *sweeper {
	n := len(p.stages)
	w := &sweeper{
		p: p, x: x, leastRho: bandRho * s.band, splitFrom: splitCurvature * s.curvature, schur: newSchur(p),
		inverses: make([]inverse, n), splits: make([]split, n), isSplit: make([]bool, n), images: make([][]float64, n),
	}
	var terms int
	for j := range p.stages {
		terms += p.stages[j].equalities
	}
	images := arena[float64]{storage: make([]float64, terms*p.width)}
	for j := range p.stages {
		w.images[j] = images.take(p.stages[j].equalities * p.width)
	}
	carve(n, &w.rho, &w.minusRho)
	carve(p.model.N, &w.u, &w.v)
	if w.linear = p.model.Linear; w.explicit() {
		w.linear, w.splitFrom = x.grad, math.Inf(1) // The explicit steps would add up.
	}
	w.minimiseStage, w.relaxStage, w.proxGroup = w.minimise, w.relax, w.prox
	return w
}

// explicit reports whether the problem has terms that a sweep takes by their gradient.
func (w *sweeper) explicit() bool { return w.p.diagonal != nil || len(w.p.rows) > w.p.equalities }

// start sets the state from the iterate. If warm it takes the multipliers too,
// so that a solution is a fixed point of the sweeps.
func (w *sweeper) start(warm bool, ascentShare float64) {
	copy(w.v, w.x.u)
	w.ascent.start(w.p, w.x.y, ascentShare)
	if warm {
		w.x.differentiate(true)
		for j, rho := range w.rho {
			cblas.Axpy(-1/rho, w.p.at(w.x.grad, j), w.p.at(w.v, j))
		}
	}
}

// restart begins again from nothing, with shorter steps of ascent and no splits.
func (w *sweeper) restart(run *model.Run) error {
	clear(w.x.u)
	clear(w.x.y)
	w.p.model.Clip(w.x.u)
	w.start(false, w.ascent.share/ascentCut)
	if !slices.Contains(w.isSplit, true) {
		return nil
	}
	w.splitFrom, w.ready = math.Inf(1), false
	return w.setRho(run, w.rho)
}

// setRho changes the penalty of each stage, and keeps the multipliers ρw.
func (w *sweeper) setRho(run *model.Run, rho []float64) error {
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
		return fmt.Errorf("%w: a block of Q is too ill-conditioned to invert", model.ErrStalled)
	}
	w.schur.factorize(p, w.image)
	return nil
}

// invert prepares stage j for a new ρ, and reports whether it could.
func (w *sweeper) invert(j int, rho float64, work *workspace, stop func() error) bool {
	h, s := w.p.stages[j].hessian, &w.splits[j]
	if s.f == nil && rho > w.splitFrom {
		*s = newSplit(h, w.x.all, work)
	}
	if w.isSplit[j] = rho > w.splitFrom && rho > splitRho*s.norm; w.isSplit[j] {
		return true
	}
	if w.inverses[j] == nil {
		w.inverses[j] = h.newInverse()
	}
	return w.inverses[j].set(rho, work, stop)
}

// applyInverse sets dst = (H + ρI)⁻¹x for stage j.
func (w *sweeper) applyInverse(dst, x []float64, j int) {
	if w.isSplit[j] {
		w.splits[j].solve(dst, x, w.rho[j])
		return
	}
	order, _ := w.p.stages[j].hessian.shape()
	w.inverses[j].apply(dst[:order], x[:order])
	for i := order; i < len(x); i++ {
		dst[i] = x[i] / w.rho[j]
	}
}

func (w *sweeper) image(j, k int) []float64 { return w.p.at(w.images[j], k) }

// sweep takes one iteration:
//
//	u = argmin ½uᵀHu + linearᵀu + ρ/2‖u - (z - w)‖²  subject to  Au = b
//	v = v + relaxation·(u - z)
//	z = the prox of the penalties and bounds at v
//
// and then a step of ascent for the inequalities' multipliers. The band enters by
// its gradient, as in the three-operator splitting of Davis and Yin.
func (w *sweeper) sweep() {
	p, pool := w.p, w.x.pool
	if w.explicit() {
		w.linearise()
	}
	pool.For(len(p.stages), w.minimiseStage)
	y := w.x.y[:p.equalities]
	for k := range y {
		y[k] = -p.rows[k].lo
	}
	for j := range p.stages {
		for _, t := range p.equalityTerms(j) {
			y[t.row] += cblas.Dot(t.coef, p.at(w.u, j))
		}
	}
	w.schur.solve(y)
	pool.For(len(p.stages), w.relaxStage)
	pool.For(p.groups(), w.proxGroup)
	if len(p.rows) > p.equalities {
		w.ascent.step(w.x, w.rho)
	}
}

// linearise sets the linear term and the weights from z and the multipliers.
func (w *sweeper) linearise() {
	p, x := w.p, w.x
	copy(w.linear, p.model.Linear)
	for j := range p.stages {
		st, linear := &p.stages[j], p.at(w.linear, j)
		p.addBandProduct(linear, x.u, j)
		addTerms(linear, st.terms[st.equalities:], x.y)
		x.weights.raise(p, j, x.y)
	}
	p.addShortRows(w.linear, x.y)
}

// minimise sets stage j of u as if there were no constraints.
func (w *sweeper) minimise(worker, j int) {
	p := w.p
	rhs, z, v, c := p.workspaces[worker].matrix(0, 1, p.width).Data, p.at(w.x.u, j), p.at(w.v, j), p.at(w.linear, j)
	simd.Extrapolate(rhs, z, v, 1)
	cblas.Scale(w.rho[j], rhs)
	u := p.at(w.u, j)
	if w.isSplit[j] {
		work := &p.workspaces[worker]
		work.support = nonzeros(work.support, z)
		copy(u, c)
		w.splits[j].addRest(u, z, p.stages[j].hessian, work.support)
		c = u
	}
	cblas.Axpy(-1, c, rhs)
	w.applyInverse(u, rhs, j)
}

// relax adds the multipliers' share to stage j of u, and updates v.
func (w *sweeper) relax(_, j int) {
	p, u := w.p, w.p.at(w.u, j)
	for k, t := range p.equalityTerms(j) {
		cblas.Axpy(-w.x.y[t.row], w.image(j, k), u)
	}
	simd.Relax(p.at(w.v, j), u, p.at(w.x.u, j), relaxation)
}
