package split

import (
	"cmp"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// steps holds the step sizes. They keep τ·(σ·curvature + ρ·‖K‖²) below one, which makes the
// iteration converge for any τ. Only its speed depends on τ.
type steps struct {
	tau, sigma, rho float64
	// curvature estimates the Lipschitz constant of ∇f, and seen is the most since the last balance.
	curvature, seen float64
	// last is the state at the last balance.
	last struct{ x, v, gradient, y, z []float64 }
}

// firstSteps guesses the steps at the start. If f has no curvature, τ is a length of u that
// meets the constraints, over the slope of the objective.
func (it *iteration) firstSteps() {
	m, s := it.m, &it.steps
	s.curvature, s.seen = it.firstCurvature(), 0
	tau := 1 / s.curvature
	if s.curvature == 0 {
		m.D.ApplyT(it.move, scale(model.Random(make([]float64, len(m.L2)), 0), m.L2))
		slope := squares(m.Linear, it.scales) + squares(m.L1, it.scales) + squares(it.move, it.scales)
		tau = cmp.Or(simd.FiniteOrZero(math.Sqrt(squares(m.B, it.k.scales)/it.k.norm/slope)), 1) / firstStep
	}
	it.setSteps(firstStep * tau)
	it.remember()
}

// firstCurvature returns one that f has near the direction of its gradient.
func (it *iteration) firstCurvature() float64 {
	direction, image := it.move, it.centre
	if simd.AddScaled(direction, it.gradient, 1, it.m.Linear); simd.MaxAbs(direction) == 0 {
		model.Random(direction, 0)
	}
	it.m.F.Hessian(it.v).Apply(image, scale(direction, it.scales))
	return max(simd.FiniteOrZero(squares(image, it.scales)/cblas.Dot(image, direction)), 0)
}

// setSteps shares what τ allows between f and K.
func (it *iteration) setSteps(tau float64) {
	s, room := &it.steps, safety/tau
	if s.curvature > 0 && len(it.y) > 0 {
		room /= 2
	}
	s.tau, s.sigma, s.rho = tau, room/s.curvature, room/it.k.norm
	it.penalty.setStep(tau)
}

// observe takes note of a change Δg in the gradient over a step Δv, given ‖Δg‖² and ΔgᵀΔv. Their
// ratio is a curvature that f has. It reports whether that is near enough to the one that the
// step assumed. An exponential's can be so far above it that it says nothing of a shorter step.
func (it *iteration) observe(change, rise float64) bool {
	s := &it.steps
	if !(rise > 0 && change > gradientNoise*gradientNoise*squares(it.gradient, it.scales)) {
		return true
	}
	curvature, most := change/rise, math.Inf(1)
	if s.curvature > 0 && !it.m.IsQuadratic() {
		most = curvatureGrowth * s.curvature
	}
	if s.seen = max(s.seen, min(curvature, most)); s.seen > s.curvature {
		s.curvature = s.seen
		it.setSteps(s.tau)
	}
	return curvature <= most
}

func (it *iteration) remember() {
	l := &it.steps.last
	l.x, l.v, l.gradient = append(l.x[:0], it.p.U...), append(l.v[:0], it.v...), append(l.gradient[:0], it.gradient...)
	l.y, l.z = append(l.y[:0], it.multipliers...), append(l.z[:0], it.p.Z...)
}

// balance moves τ towards the ratio of the primal to the dual distance since the last call, as
// PDLP does (Applegate et al., 2021). The gradient is the dual variable of f.
func (it *iteration) balance() {
	s, l := &it.steps, &it.steps.last
	it.penalty.updateMultipliers()
	simd.AddScaled(l.v, l.v, -1, it.v)
	simd.AddScaled(l.gradient, l.gradient, -1, it.gradient)
	dual := s.curvature*cblas.Dot(l.v, l.gradient) + it.k.norm*distance(l.y, it.multipliers, it.k.scales) + it.penalty.distance(l.z)
	tau := s.tau
	if ratio := math.Sqrt(distance(l.x, it.p.U, it.scales)/dual) / tau; simd.IsFinite(ratio) && ratio > 0 && max(ratio, 1/ratio) > leastChange {
		tau *= math.Pow(simd.Clamp(ratio, 1/mostChange, mostChange), smoothing)
	}
	if s.seen > 0 {
		s.curvature, s.seen = max(s.seen, s.curvature/curvatureDecay), 0
	}
	it.setSteps(tau)
	it.remember()
}
