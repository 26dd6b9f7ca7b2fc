package newton

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// An iterate is the point that both methods move, with the Newton system at it.
type iterate struct {
	model *model.Model
	run   *driver.Run // of the current solve

	// The setup, which lasts from solve to solve.
	k       *stack
	hessian *hessian
	system  *system
	scales  scales

	u, y, gradient []float64 // y has a multiplier per row of K, and the gradient is that of f
	value          float64   // of f, where it was last evaluated

	start     []float64 // u as the solve began
	trial     struct{ u, gradient []float64 }
	t, curved []float64 // Ku, and H times the step
}

// newIterate chooses how m's Newton systems are solved.
func newIterate(run *driver.Run, m *model.Model) (_ *iterate, err error) {
	x := &iterate{model: m, run: run}
	if x.k, x.hessian = newStack(m, x.stopped), newHessian(m, x.stopped); x.stopped() {
		return nil, run.Err()
	}
	if x.system, err = newSystem(x.k, x.hessian, x.stopped); err != nil {
		return nil, cmp.Or(run.Err(), err)
	}
	allocate(m.N, &x.start, &x.u, &x.gradient, &x.curved, &x.trial.u, &x.trial.gradient)
	allocate(x.k.b.end, &x.y, &x.t)
	x.scales, x.hessian.stale = newScales(m.N, x.k.b.end), true
	return x, run.Err()
}

// load begins a solve at p, with the model's vectors as they now stand.
func (x *iterate) load(run *driver.Run, p *model.Point) {
	k := x.k
	k.load(&x.model.Data)
	x.run, x.system.run, x.system.leastLift = run, run, leastLift
	copy(x.start, p.U)
	x.model.Clip(x.start)
	copy(x.u, x.start)
	clear(x.y)
	copy(k.d.of(x.y), p.Z)
	copy(k.a.of(x.y), p.Y)
	copy(k.g.of(x.y), p.V)
	copy(k.b.of(x.y), p.Lambda)
	if !simd.Finite(x.y) {
		clear(x.y)
	}
}

// export sets the multipliers of p from those of the rows of K.
func (x *iterate) export(p *model.Point, y []float64) {
	k := x.k
	copy(p.Z, k.d.of(y))
	copy(p.Y, k.a.of(y))
	copy(p.V, k.g.of(y))
	copy(p.Lambda, k.b.of(y))
}

// subgradients returns y, with what the budgets add to the rows of I and D.
func (x *iterate) subgradients() []float64 {
	y := x.scales.perRow
	copy(y, x.y)
	for _, t := range x.k.budgets.terms {
		y[t.row] += t.slope * t.weight * x.y[t.budget]
	}
	return y
}

// stationarity sets the first part of the system's right-hand side to minus the
// gradient of the Lagrangian, and returns its norm.
func (x *iterate) stationarity() float64 {
	r, _ := x.system.split(x.system.rhs)
	copy(r, x.gradient)
	cblas.Axpy(1, x.model.Linear, r)
	x.k.addT(r, x.y)
	cblas.Scale(-1, r)
	return x.system.norm(r)
}

// factorize brings the Hessian and the factor up to date.
func (x *iterate) factorize() error {
	if h := x.hessian; h.stale || !h.constant && !h.lags() && !x.system.current {
		x.takeHessian()
		x.measure()
	}
	if err := x.run.Err(); err != nil || x.system.current {
		return err
	}
	return cmp.Or(x.system.factorize(&x.scales), x.run.Err())
}

// trace returns the system's trace. A sum over samples can always have the thin one: it
// has no slope along the null space of its Hessian, to make a step long.
func (x *iterate) trace(thin bool) float64 {
	if thin || x.hessian.sampled() {
		return thinTrace
	}
	return thickTrace
}

func (x *iterate) takeHessian() {
	for j := range x.hessian.sizes {
		x.hessian.sizes[j] = math.Abs(x.u[j]) + max(x.scales.floor, warmFloor)*x.scales.typical[j]
	}
	x.hessian.moveTo(x.u)
	x.system.factor.loadHessian()
	x.system.current, x.hessian.stale = false, x.stopped()
}

func (x *iterate) stopped() bool { return x.run.Err() != nil }

func allocate(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = make([]float64, n)
	}
}

// diverges reports whether the iterate has left its typical sizes far behind.
func (x *iterate) diverges() bool {
	s := &x.scales
	for i, y := range x.y {
		if math.Abs(y)*s.typical[i] > dualRunaway*s.objective || i < len(x.u) && math.Abs(x.u[i]) > primalRunaway*s.typical[i] {
			return true
		}
	}
	return false
}

// fades reports whether u may pass the check only because its loss has faded
// on its way to infinity. Where there are penalties, the driver sees to that.
func (x *iterate) fades() bool {
	return x.model.Fades() && simd.MaxAbs(x.k.weight) == 0 && x.model.Samples().Faded(x.u, fadedShare)
}
