package staged

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// A sweeper takes split Bregman iterations on u = z. Its state is v = z + w,
// where w is the Bregman variable. The prox of v is z, which is the iterate.
type sweeper struct {
	p           *problem
	x           *iterate
	inverses    []inverse // nil until one is needed
	rankOnes    []rankOne
	isRankOne   []bool
	rankOneFrom float64     // the ρ above which a block may be taken as rank one plus a rest
	images      [][]float64 // of each stage's rows of A under its inverse, end to end
	schur       *schur
	ready       bool // the inverses are those of rho

	rho, minusRho []float64 // the penalty on u - z, per stage
	leastRho      float64   // that keeps the band's explicit steps stable
	u, v          []float64
	// linear is c, plus the gradient at z of the band and the inequalities.
	linear []float64
	ascent ascent
	shares shares
	// lower and upper are the bounds of the prox, or nil.
	lower, upper []float64
	tied         bool // some tie has a weight, or a budget may give it one

	// These are the bodies of parallel loops, bound once so that no sweep allocates.
	minimiseStage, relaxStage, proxGroup, measureShares func(worker, i int)
}

func newSweeper(p *problem, x *iterate, s *scale) *sweeper {
	n := len(p.stages)
	w := &sweeper{
		p: p, x: x, leastRho: bandRho * s.band, rankOneFrom: rankOneCurvature * s.curvature, schur: newSchur(p),
		inverses: make([]inverse, n), rankOnes: make([]rankOne, n), isRankOne: make([]bool, n), images: make([][]float64, n),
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
		w.linear, w.rankOneFrom = x.grad, math.Inf(1) // The explicit steps would add up.
	}
	w.minimiseStage, w.relaxStage, w.proxGroup = w.minimise, w.relax, w.prox
	w.measureShares = func(_, j int) { w.shares.measure(w, j) }
	return w
}

// explicit reports whether the problem has terms that a sweep takes by their gradient.
func (w *sweeper) explicit() bool { return w.p.diagonal != nil || len(w.p.rows) > w.p.equalities }

// readKinks chooses the form of the prox. It comes before start.
func (w *sweeper) readKinks(kinks *weights) {
	w.tied = simd.MaxAbs(kinks.tie) > 0
	w.shares.find(w.p, kinks)
}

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
	w.shares.start(w)
	if w.lower, w.upper = w.p.model.Lower, w.p.model.Upper; w.shares.any() {
		w.lower, w.upper = w.shares.lower, w.shares.upper
	}
}

// seedSubgradients gives a cold start the subgradients of the first penalty at Aᵀy, the shortest
// solution of Au = b. From zero, the sweeps would build them up a little at a time,
// and z would stay zero until then.
func (w *sweeper) seedSubgradients(y []float64) {
	p := w.p
	for j, rho := range w.rho {
		u, v, l1 := p.at(w.u, j), p.at(w.v, j), p.at(p.model.L1, j)
		clear(u)
		addTerms(u, p.equalityTerms(j), y)
		for i, shortest := range u {
			if shortest != 0 && v[i] == 0 {
				v[i] = math.Copysign(seedShare*l1[i]/rho, shortest)
			}
		}
	}
}

// restart begins again from nothing, with shorter steps of ascent and whole blocks.
func (w *sweeper) restart(run *driver.Run) error {
	w.x.clear()
	w.start(false, w.ascent.share/ascentCut)
	if !slices.Contains(w.isRankOne, true) {
		return nil
	}
	w.rankOneFrom, w.ready = math.Inf(1), false
	return w.setRho(run, w.rho)
}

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
		copy(w.linear, p.model.Linear)
		for _, k := range w.shares.others {
			p.addShortRow(w.linear, int(k), w.x.y[k])
		}
	}
	pool.For(len(p.stages), w.minimiseStage)
	y := w.x.y[:p.equalities]
	for k := range y {
		y[k] = -p.rows[k].lo
	}
	for j := range p.stages {
		for _, t := range p.equalityTerms(j) {
			y[t.row] += t.value
		}
	}
	w.schur.solve(y)
	pool.For(len(p.stages), w.relaxStage)
	pool.For(p.groups(), w.proxGroup)
	if w.shares.any() {
		pool.For(len(p.stages), w.measureShares)
	}
	if len(p.rows) > p.equalities {
		w.ascent.step(w.x, w.rho, w.shares.others)
	}
}

// linearise adds the band and the long inequalities to stage j of the linear term, and sets its weights.
func (w *sweeper) linearise(j int) {
	p, x := w.p, w.x
	st, linear := &p.stages[j], p.at(w.linear, j)
	p.addBandProduct(linear, x.u, j)
	addTerms(linear, st.terms[st.equalities:], x.y)
	x.weights.raise(p, j, x.y)
	if t := &w.shares.totals[j]; t.entry >= 0 {
		w.linear[t.entry] += t.slope
	}
}

// minimise sets stage j of u as if there were no constraints.
func (w *sweeper) minimise(worker, j int) {
	p := w.p
	if w.explicit() {
		w.linearise(j)
	}
	rhs, z, v, c := p.workspaces[worker].vector(0, p.width), p.at(w.x.u, j), p.at(w.v, j), p.at(w.linear, j)
	u := p.at(w.u, j)
	if w.isRankOne[j] {
		work := &p.workspaces[worker]
		work.support = nonzeros(work.support, z)
		copy(u, c)
		w.rankOnes[j].addRest(u, z, p.stages[j].hessian, work.support)
		c = u
	}
	simd.Reflect(rhs, z, v, c, w.rho[j])
	w.applyInverse(u, rhs, j)
	for k := range p.equalityTerms(j) {
		t := &p.stages[j].terms[k]
		t.value = cblas.Dot(t.coef, u)
	}
}

// relax adds the multipliers' share to stage j of u, and updates v and the bounds of the prox.
func (w *sweeper) relax(_, j int) {
	p, u := w.p, w.p.at(w.u, j)
	for k, t := range p.equalityTerms(j) {
		cblas.Axpy(-w.x.y[t.row], w.image(j, k), u)
	}
	simd.Relax(p.at(w.v, j), u, p.at(w.x.u, j), relaxation)
	if w.shares.any() {
		w.shares.bound(w, j)
	}
}
