package paper

import (
	"errors"
	"math"
	"slices"

	"github.com/sbsa/sbsa/accel"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// split is the problem in the one variable x = [u; d],
//
//	minimise F(x) + Σ δᵢ|xᵢ|  subject to Mx = s,  M = [A 0; D -I],  s = [b; 0],
//
// along with the sᵏ that defines the smooth part of the current subproblem,
//
//	Gᵏ(x) = F(x) + λ/2·‖Mx - sᵏ‖².
type split struct {
	m       *model.Model
	d       linalg.Operator
	penalty accel.Penalty
	lambda  float64
	sk      []float64
	// quadratic says that ∇Gᵏ is affine.
	quadratic bool

	r, column []float64 // scratch, as long as s and as u
	size      int       // the length of x
	boundsAt  int
	workspace
}

// newSplit returns the split of m by d = Du for the given D. The bounds on u
// apply to the entries of x from boundsAt on. The rows of G go below D, where their
// entries of d have bounds in place of weights.
func newSplit(m *model.Model, d linalg.Operator, lambda float64, boundsAt int) *split {
	if len(m.GLower) > 0 {
		d = model.Stack(d, m.G)
	}
	q, n := d.Dims()
	s := &split{m: m, d: d, lambda: lambda, size: n + q, boundsAt: boundsAt, quadratic: m.IsQuadratic()}
	s.reserve(s.size, &s.penalty.Weights)
	s.reserve(len(m.B)+q, &s.sk, &s.r)
	s.reserve(n, &s.column)
	if m.Lower != nil || len(m.GLower) > 0 {
		s.penalty.Lower = slices.Repeat([]float64{math.Inf(-1)}, s.size)
		s.penalty.Upper = slices.Repeat([]float64{math.Inf(1)}, s.size)
	}
	return s
}

// loadPenalty reads the model's current weights and bounds.
func (s *split) loadPenalty() {
	m, rowsOfG := s.m, s.size-len(s.m.GLower)
	copy(s.penalty.Weights[s.boundsAt:], m.L1)
	copy(s.penalty.Weights[s.boundsAt+m.N:], m.L2)
	if s.penalty.Lower != nil {
		copy(s.penalty.Lower[s.boundsAt:], m.Lower)
		copy(s.penalty.Upper[s.boundsAt:], m.Upper)
		copy(s.penalty.Lower[rowsOfG:], m.GLower)
		copy(s.penalty.Upper[rowsOfG:], m.GUpper)
	}
}

// product returns Mx, in the scratch vector.
func (s *split) product(x []float64) []float64 {
	n, rows := s.m.N, len(s.m.B)
	s.m.A.Apply(s.r[:rows], x[:n])
	s.d.Apply(s.r[rows:], x[:n])
	cblas.Axpy(-1, x[n:], s.r[rows:])
	return s.r
}

// residual returns Mx - sᵏ, in the scratch vector.
func (s *split) residual(x []float64) []float64 {
	cblas.Axpy(-1, s.sk, s.product(x))
	return s.r
}

// violation returns Mx - s, in the scratch vector.
func (s *split) violation(x []float64) []float64 {
	cblas.Axpy(-1, s.m.B, s.product(x)[:len(s.m.B)])
	return s.r
}

// addTransposed sets dst = [dst's part for u; 0] + λMᵀr.
func (s *split) addTransposed(dst, r []float64) {
	n, rows := s.m.N, len(s.m.B)
	if rows > 0 {
		s.m.A.ApplyT(s.column, r[:rows])
		cblas.Axpy(s.lambda, s.column, dst[:n])
	}
	s.d.ApplyT(s.column, r[rows:])
	cblas.Axpy(s.lambda, s.column, dst[:n])
	clear(dst[n:])
	cblas.Axpy(-s.lambda, r[rows:], dst[n:])
}

// gradient sets grad = ∇Gᵏ(x) and returns Gᵏ(x), which is +Inf where f or its
// gradient is infinite.
func (s *split) gradient(grad, x []float64) (float64, error) {
	u, gu := x[:s.m.N], grad[:s.m.N]
	f := s.m.F.Gradient(gu, u)
	switch size := simd.MaxAbs(gu); {
	case math.IsInf(f, 1):
		return f, nil
	case math.IsNaN(f+size) || math.IsInf(f, -1):
		return f, errNaN
	case math.IsInf(size, 1):
		return size, nil
	}
	cblas.Axpy(1, s.m.Linear, gu)
	r := s.residual(x)
	s.addTransposed(grad, r)
	return f + cblas.Dot(s.m.Linear, u) + s.lambda/2*cblas.Dot(r, r), nil
}

// finiteGradient is gradient at a point that must be in the domain of f.
func (s *split) finiteGradient(grad, x []float64) (float64, error) {
	value, err := s.gradient(grad, x)
	if err == nil && !(value <= math.MaxFloat64) {
		err = errInfinite
	}
	return value, err
}

// curve sets dst = ∇²Gᵏ·v, given the Hessian of f.
func (s *split) curve(dst []float64, hessian linalg.Operator, v []float64) {
	hessian.Apply(dst[:s.m.N], v[:s.m.N])
	s.addTransposed(dst, s.product(v))
}

// addBack is the Bregman update sᵏ ← sᵏ + s - Mx.
func (s *split) addBack(x []float64) { cblas.Axpy(-1, s.violation(x), s.sk) }

// setMultipliers sets sᵏ = s - μ/λ, where μ has p.Y at its head and p.Z and p.V at its tail.
func (s *split) setMultipliers(p *model.Point) {
	clear(s.sk)
	copy(s.sk, s.m.B)
	cblas.Axpy(-1/s.lambda, p.Y, s.sk[:len(p.Y)])
	cblas.Axpy(-1/s.lambda, p.Z, s.sk[len(s.sk)-len(p.V)-len(p.Z):][:len(p.Z)])
	cblas.Axpy(-1/s.lambda, p.V, s.sk[len(s.sk)-len(p.V):])
}

// export sets p to the u of x and the multipliers μ = λ(Mx - sᵏ).
func (s *split) export(p *model.Point, x []float64) *model.Point {
	mu := s.residual(x)
	cblas.Scale(s.lambda, mu)
	copy(p.U, x)
	copy(p.Y, mu)
	copy(p.Z, mu[len(mu)-len(p.V)-len(p.Z):])
	for i, d := range x[len(x)-len(p.V):] {
		if p.V[i] = mu[len(mu)-len(p.V)+i]; s.m.GLower[i] < d && d < s.m.GUpper[i] {
			p.V[i] = 0
		}
	}
	return p
}

// explain blames the iteration, and not f, if a built-in loss was not finite: it is
// wherever the numbers fit.
func (s *split) explain(err error) error {
	if _, own := s.m.Loss.(*loss.Func); !own && (errors.Is(err, errNaN) || errors.Is(err, errInfinite)) {
		return errDiverged
	}
	return err
}

// shrinkD sets the d of x to its minimiser of Hᵏ for the u of x.
func (s *split) shrinkD(x []float64) {
	u, d := x[:s.m.N], x[s.m.N:]
	s.d.Apply(d, u)
	cblas.Axpy(-1, s.sk[len(s.m.B):], d)
	threshold := s.r[len(s.m.B):]
	copy(threshold, s.penalty.Weights[s.m.N:])
	cblas.Scale(1/s.lambda, threshold)
	simd.SoftThresholdEach(d, d, threshold)
	s.clip(x)
}

// clip moves x within its bounds.
func (s *split) clip(x []float64) {
	for i, lower := range s.penalty.Lower {
		x[i] = simd.Clamp(x[i], lower, s.penalty.Upper[i])
	}
}
