package tv

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// followedRange is the most that y may spread, in units of the largest capacity, for single
// precision to resolve the flows to three digits.
const followedRange = 1 << 14

// A Follower estimates the map at a y that keeps changing, by a few sweeps for each. It
// ignores the ℓ1 term and the bounds, as [Prox.Estimate] does, and shares its workspace.
type Follower struct {
	*Prox
	mean, gain float64   // a value v is held as (v - mean)·gain
	input      []float32 // the last y
}

// Start begins at y and the flows z. It reports false if it was stopped, or cannot resolve the flows.
func (f *Follower) Start(stop Stopper, z, y []float64, penalty Penalty) bool {
	f.mean, f.gain = floats.Sum(y)/float64(len(y)), simd.MaxAbs(penalty.Rho)/simd.MaxAbs(penalty.L2)
	if !(math.Max(floats.Max(y)-f.mean, f.mean-floats.Min(y))*f.gain <= followedRange) || !f.prepare(stop) {
		return false
	}
	f.estimator.load(f.Prox, z, y, penalty)
	if floats.Min(penalty.Rho) == floats.Max(penalty.Rho) {
		f.estimator.edges.Mobility = nil
	}
	f.input = scratch.Resize(f.input, len(y))
	for i, v := range y {
		f.input[i] = float32((v - f.mean) * f.gain)
	}
	return true
}

// Follow moves to a new y, takes the given number of sweeps, and sets x to the estimate.
func (f *Follower) Follow(pool *parallel.Pool, x, y []float64, sweeps int) {
	s, e := &f.estimator, &f.estimator.edges
	mean, gain, input := f.mean, f.gain, f.input[:len(y)]
	for parity, first := range [...]uint32{0, s.odd} {
		value, next := e.Value[first:], e.Next[first:]
		for i, k := parity, 0; i < len(y); i, k = i+2, k+1 {
			v := float32((y[i] - mean) * gain)
			change := v - input[i]
			input[i], value[k], next[k] = v, value[k]+change, next[k]+change
		}
	}
	for k := range sweeps {
		if e.Momentum = float32(k) / float32(k+damping); k == sweeps-1 {
			e.Momentum = 0 // The next y starts from rest.
		}
		s.sweep(pool)
	}
	unit := 1 / gain
	for parity, first := range [...]uint32{0, s.odd} {
		next := e.Next[first:]
		for i, k := parity, 0; i < len(x); i, k = i+2, k+1 {
			x[i] = mean + float64(next[k])*unit
		}
	}
}

// Flows sets z to the present flows, for the capacities that Start was given.
func (f *Follower) Flows(z, l2 []float64) { f.estimator.store(f.Prox, z, l2) }
