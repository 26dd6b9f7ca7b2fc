package staged

import (
	"fmt"
	"math"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// A sweeper takes split Bregman iterations on u = z. Its state is v = z + w,
// where w is the Bregman variable. The prox of v is z, which is the iterate.
type sweeper struct {
	p             *problem
	x             *iterate
	inverses      []inverse
	images        [][]float64 // of each stage's rows of A under its inverse, end to end
	schur         *schur
	rho, minusRho []float64 // the penalty on u - z, per stage
	u, v          []float64
	// linear is c, plus the gradient at z of the band and the inequalities.
	linear []float64
	// y holds the inequalities' multipliers, whose estimates are the iterate's.
	ascent                float64
	y, values, gain, last []float64

	// These are the bodies of parallel loops, bound once so that no sweep allocates.
	minimiseStage, relaxStage, proxGroup func(worker, i int)
}

func newSweeper(p *problem, x *iterate) *sweeper {
	n := len(p.stages)
	w := &sweeper{
		p: p, x: x, schur: newSchur(p),
		inverses: make([]inverse, n), images: make([][]float64, n),
	}
	carve(n, &w.rho, &w.minusRho)
	carve(p.model.N, &w.u, &w.v)
	if w.linear = p.model.Linear; w.explicit() {
		w.linear, w.y = x.grad, make([]float64, len(p.rows))
		carve(p.long, &w.values, &w.gain, &w.last)
	}
	w.minimiseStage, w.relaxStage, w.proxGroup = w.minimise, w.relax, w.prox
	return w
}

// explicit reports whether the problem has terms that a sweep takes by their gradient.
func (w *sweeper) explicit() bool { return w.p.diagonal != nil || len(w.p.rows) > w.p.equalities }

// start sets the state from the iterate. If warm it takes the multipliers too,
// so that a solution is a fixed point of the sweeps.
func (w *sweeper) start(warm bool) {
	copy(w.v, w.x.u)
	copy(w.y, w.x.y)
	clear(w.last)
	clear(w.gain)
	if warm {
		w.x.differentiate(true)
		for j, rho := range w.rho {
			cblas.Axpy(-1/rho, w.p.at(w.x.grad, j), w.p.at(w.v, j))
		}
	}
}

// setRho changes the penalty of each stage, and keeps the multipliers ρw.
func (w *sweeper) setRho(run *model.Run, rho []float64) error {
	p := w.p
	if floats.Equal(rho, w.rho) {
		return nil
	}
	run.Factorizations++
	var failed atomic.Bool
	w.x.pool.For(len(p.stages), func(worker, j int) {
		if w.inverses[j] == nil {
			w.inverses[j] = p.stages[j].hessian.newInverse()
			w.images[j] = make([]float64, p.stages[j].equalities*p.width)
		}
		if run.Err() != nil || !w.inverses[j].set(rho[j], &p.workspaces[worker], run.Err) {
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
	if failed.Load() {
		clear(w.rho)
		if err := run.Err(); err != nil {
			return err
		}
		return fmt.Errorf("%w: a block of Q is too ill-conditioned to invert", model.ErrStalled)
	}
	w.schur.factorize(p, w.image)
	return nil
}

// applyInverse sets dst = (H + ρI)⁻¹x for stage j.
func (w *sweeper) applyInverse(dst, x []float64, j int) {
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
		w.ascend()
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
	simd.Scale(w.rho[j], rhs)
	cblas.Axpy(-1, c, rhs)
	w.applyInverse(p.at(w.u, j), rhs, j)
}

// relax adds the multipliers' share to stage j of u, and updates v.
func (w *sweeper) relax(_, j int) {
	p, u := w.p, w.p.at(w.u, j)
	for k, t := range p.equalityTerms(j) {
		cblas.Axpy(-w.x.y[t.row], w.image(j, k), u)
	}
	simd.Relax(p.at(w.v, j), u, p.at(w.x.u, j), relaxation)
}

// prox sets group g of the chains of z. The stretches that would gain by moving
// from zero are exactly those that end above or below it.
func (w *sweeper) prox(worker, g int) {
	p, work := w.p, &w.p.workspaces[worker]
	from, to := g*simd.MaxChains, min((g+1)*simd.MaxChains, p.width)
	for j := range p.stages {
		clear(p.at(w.x.u, j)[from:to])
	}
	for _, s := range p.stretches(work, g, nil, w.v, w.minusRho, &w.x.weights, 0) {
		w.proxStretch(s, work)
	}
}

// proxStretch sets a stretch of z, on which the first penalty and the ties at both ends are linear.
func (w *sweeper) proxStretch(s stretch, work *workspace) {
	width, m, l1, tie, z := w.p.width, w.p.model, w.x.weights.l1, w.x.weights.tie, w.x.u
	first, last, way := int(s.first)*width+int(s.chain), int(s.last)*width+int(s.chain), float64(s.way)
	var before, after float64
	if first >= width && len(tie) > 0 {
		before = tie[first-width]
	}
	if last < len(tie) {
		after = tie[last]
	}
	if first == last {
		lower, upper := m.Bounds(first)
		z[first] = simd.Clamp(w.v[first]+way*(l1[first]+before+after)/w.minusRho[s.first], lower, upper)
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
	if m.Lower != nil {
		penalty.Lower, penalty.Upper = data[2*n:3*n], data[3*n:]
		for k, i := 0, first; k < n; k, i = k+1, i+width {
			penalty.Lower[k], penalty.Upper[k] = m.Lower[i], m.Upper[i]
		}
	}
	work.chain.Weighted(y, y, penalty)
	for k, v := range y {
		z[first+k*width] = v
	}
}

// ascend takes a projected step for each inequality's multiplier, and a second
// one for its estimate. A step is a share of the one that would make the row hold
// if z answered to it alone.
func (w *sweeper) ascend() {
	p, z := w.p, w.x.u
	clear(w.values)
	for j := range p.stages {
		st := &p.stages[j]
		for k := st.equalities; k < len(st.terms); k++ {
			t := &st.terms[k]
			w.values[t.row] += p.value(t, z, j)
		}
	}
	for k := p.equalities; k < len(p.rows); k++ {
		r := &p.rows[k]
		var value float64
		if k < p.long {
			value = w.values[k]
		} else {
			value, _ = p.shortValue(r, z)
		}
		if w.y[k] == 0 && r.lo <= value && value <= r.hi {
			w.x.y[k] = 0
			continue
		}
		step := w.ascent * min(w.rho[r.first], w.rho[r.last]) / (r.meanSquare * float64(r.entries))
		if k >= p.long {
			step *= shortAscent / ascentShare
		}
		if k < p.long {
			change := r.ascend(w.y[k], step, value) - w.y[k]
			if change*w.last[k] > 0 {
				w.gain[k] = min(w.gain[k]*gainUp, gainMost)
			} else {
				w.gain[k] = max(w.gain[k]*gainDown, 1)
			}
			w.last[k], step = change, step*w.gain[k]
		}
		w.y[k] = r.ascend(w.y[k], step, value)
		w.x.y[k] = r.ascend(w.y[k], extrapolation*step, value)
	}
}

// ascend returns the multiplier after a projected step from y.
func (r *row) ascend(y, step, value float64) float64 {
	return simd.Clamp(0, y+step*(value-r.hi), y+step*(value-r.lo))
}

// residual returns ‖u - z‖∞ relative to z.
func (w *sweeper) residual() float64 {
	return floats.Distance(w.u, w.x.u, math.Inf(1)) / max(simd.MaxAbs(w.x.u), math.SmallestNonzeroFloat64)
}
