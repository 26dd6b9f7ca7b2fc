package split

import (
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

var errNotFinite = fmt.Errorf("%w: the gradient is not finite near the iterate", driver.ErrStalled)

// iteration is the state of the split Bregman method, in the notation of the package's comment.
type iteration struct {
	m       *model.Model
	penalty penalty
	k       *rows
	scales  []float64 // of the steps of u, or nil
	steps   steps

	p                    model.Point // x, and the multipliers before they are over-relaxed
	u, v, y              []float64
	multipliers          []float64 // p.Y and p.V
	gradient, ky         []float64 // ∇f(v) and Kᵀy
	centre, move, change []float64
}

func newIteration(m *model.Model, edges *graph.Edges, exact graph.Proximal) *iteration {
	it := &iteration{m: m, scales: scalesFor(m.Metric(), columnSpread)}
	it.penalty, it.k = penalty{m: m, scales: it.scales, edges: edges, exact: exact}, newRows(it.scales, m.A, m.G)
	for _, v := range [...]*[]float64{&it.p.U, &it.u, &it.v, &it.gradient, &it.centre, &it.move, &it.change} {
		*v = make([]float64, m.N)
	}
	it.p.Z, it.y, it.multipliers = make([]float64, len(m.L2)), make([]float64, len(it.k.image)), make([]float64, len(it.k.image))
	it.p.Y, it.p.V = it.multipliers[:len(m.B):len(m.B)], it.multipliers[len(m.B):]
	if len(it.y) > 0 {
		it.ky = make([]float64, m.N)
	}
	return it
}

// start begins at p.
func (it *iteration) start(run *driver.Run, p *model.Point) error {
	it.p.Set(p)
	copy(it.y, it.multipliers)
	if it.penalty.start(it.p.Z); len(it.y) > 0 {
		it.k.measure(run, it.scales, firstPowerSteps)
		it.k.op.ApplyT(it.ky, it.y)
	}
	if !it.enterDomain() {
		return errNotFinite
	}
	it.firstSteps()
	return run.Err()
}

// enterDomain starts u and v from x or, if f is not finite there, from a unit away. An entropy or
// a barrier is not finite at the cold start, which lies at zero or on a bound.
func (it *iteration) enterDomain() bool {
	for _, shift := range [...]float64{0, 1, -1} {
		for j, x := range it.p.U {
			lower, upper := it.m.Bounds(j)
			it.v[j] = simd.Clamp(x+shift*min(1, (upper-lower)/2), lower, upper)
		}
		if value, gradient := it.m.Gradient(it.v); simd.IsFinite(value) && simd.Finite(gradient) {
			copy(it.p.U, it.v)
			copy(it.u, it.v)
			copy(it.gradient, gradient)
			return true
		}
	}
	return false
}

// point returns x and the multipliers.
func (it *iteration) point() *model.Point {
	it.penalty.updateMultipliers()
	return &it.p
}

// enterFace moves p, a copy of the point, by one more step whose zeros and ties are exact.
func (it *iteration) enterFace(run *driver.Run, p *model.Point) error {
	if it.penalty.edges == nil {
		return nil
	}
	err := it.penalty.applyExact(run, p.U, p.Z, it.descend())
	if err != nil {
		p.Set(&it.p)
	}
	return err
}

// step takes one iteration.
func (it *iteration) step(run *driver.Run) error {
	x := it.p.U
	if err := it.penalty.apply(run, x, it.descend()); err != nil {
		return err
	}
	ahead := it.centre
	simd.Extrapolate(ahead, x, it.u, 1)
	simd.Relax(it.u, x, it.u, relaxation)
	if len(it.y) > 0 {
		it.updateMultipliers(ahead)
	}
	return it.average(ahead)
}

// descend returns u after a step along the gradient of the Lagrangian's smooth part.
func (it *iteration) descend() []float64 {
	slope := it.gradient
	if it.ky != nil || !it.m.ZeroLinear || it.scales != nil {
		slope = it.centre
		simd.AddScaled(slope, it.gradient, 1, it.m.Linear)
		cblas.Axpy(1, it.ky, slope[:len(it.ky)])
		scale(slope, it.scales)
	}
	simd.AddScaled(it.centre, it.u, -it.steps.tau, slope)
	return it.centre
}

// updateMultipliers is the Bregman update of the rows of A and G.
func (it *iteration) updateMultipliers(ahead []float64) {
	m, k := it.m, it.k
	k.op.Apply(k.image, ahead)
	var moved float64
	for i, t := range k.image {
		rho := it.steps.rho * scratch.At(k.scales, i, 1)
		y := it.y[i]
		if g := i - len(m.B); g < 0 {
			y += rho * (t - m.B[i])
		} else {
			y = max(y+rho*(t-m.GUpper[g]), 0) + min(y+rho*(t-m.GLower[g]), 0)
		}
		change := relaxation * (y - it.y[i])
		it.multipliers[i], it.y[i], k.image[i] = y, it.y[i]+change, change
		moved += change * change / scratch.At(k.scales, i, 1)
	}
	k.op.ApplyT(it.move, k.image)
	cblas.Axpy(1, it.move, it.ky)
	if moved > 0 && squares(it.move, it.scales) > k.norm*moved {
		k.norm = squares(it.move, it.scales) / moved
		it.setSteps(it.steps.tau)
	}
}

// average moves v towards the given point, and takes the gradient there. It moves less if f
// is not finite there, or curves far more than was known.
func (it *iteration) average(ahead []float64) error {
	simd.AddScaled(it.move, ahead, -1, it.v)
	for shortened := 1.0; shortened > leastShare; shortened /= 2 {
		trial, share := ahead, shortened*relaxation/(1+1/it.steps.sigma)
		simd.AddScaled(trial, it.v, share, it.move)
		value, gradient := it.m.Gradient(trial)
		simd.AddScaled(it.change, gradient, -1, it.gradient)
		change := squares(it.change, it.scales)
		if simd.IsFinite(value+change) && it.observe(change, share*cblas.Dot(it.change, it.move)) {
			it.v, it.centre = trial, it.v
			copy(it.gradient, gradient)
			return nil
		}
	}
	return errNotFinite
}
