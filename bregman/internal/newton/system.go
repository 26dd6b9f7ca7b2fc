package newton

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/ldl"
	"github.com/sbsa/sbsa/internal/simd"
)

var errFactor = fmt.Errorf("%w: the Newton matrix overflows, or F is not convex", driver.ErrInput)

// system is the Newton system of both phases,
//
//	H·du + Kᵀdy = rᵤ,   K·du - C·dy = rᵧ,
//
// where the diagonal C is zero for a row that is held, and infinite for one that is
// free. Its vectors have an entry per unknown, and then one per row of K.
//
// What is factorised adds a diagonal ρ to H and δ to C. A solve with it is a step of
// the proximal method of multipliers, a Bregman iteration with penalties 1/(C + δ).
type system struct {
	k       *stack
	hessian *hessian
	factor  *factor
	run     *driver.Run

	c, rhs, x    []float64
	rho, penalty []float64
	weight       []float64 // the inverse size of each equation
	current      bool      // the factor is that of H, K and C
	// lift multiplies ρ and δ, and stays above leastLift, where a pivot's sign has turned.
	lift, leastLift float64
	damping         float64 // a least lift that lasts for one face
	trace           float64 // the share of ρ and δ that the Krylov method keeps

	residual, unweighted []float64
	steps, images        [][]float64 // of the Krylov method, made as needed
	rows                 []float64
	cg                   struct{ residual, corrected, search, image []float64 }
}

func newSystem(k *stack, h *hessian, stop func() bool) (s *system, err error) {
	s = &system{k: k, hessian: h, lift: 1}
	allocate(k.b.end, &s.c, &s.penalty, &s.rows)
	allocate(k.n+k.b.end, &s.rhs, &s.x, &s.weight, &s.residual, &s.unweighted)
	allocate(k.n, &s.rho, &s.cg.residual, &s.cg.corrected, &s.cg.search, &s.cg.image)
	s.factor, err = newFactor(k, h.terms, s.penalty, stop)
	return s, err
}

func (s *system) split(v []float64) (unknowns, rows []float64) { return v[:s.k.n], v[s.k.n:] }

// factorize chooses ρ and δ, and factorises. Each changes its equation by the same
// small share of its terms. Then ρⱼδᵢ is at least the square of that share times
// Kᵢⱼ², which is what keeps the pivots clear of rounding in any order.
func (s *system) factorize(sizes *scales) error {
	for s.lift = max(s.lift/2, s.leastLift); ; s.lift *= liftGrowth {
		share := max(s.lift, s.damping) * regularization
		if !s.factor.holdsRows() {
			share = max(share, looseRegularization)
		}
		least := max(s.lift*s.lift, 1) * leastRegularization
		if s.hessian.differences != nil {
			least = max(least, s.lift*differenceStep)
		}
		for j := range s.rho {
			s.rho[j] = sizes.multiplier[j] * (share/sizes.entry[j] + least/sizes.row[j])
			s.penalty[j] = 1 / (s.c[j] + square(rounding)*sizes.row[j]/sizes.multiplier[j])
		}
		for i := s.k.n; i < len(s.c); i++ {
			s.penalty[i] = 1 / (s.c[i] + share*sizes.row[i]/sizes.multiplier[i])
		}
		s.run.Factorizations++
		err := s.factor.factorize(floats.AddTo(s.cg.image, s.rho, s.penalty[:s.k.n]))
		if s.current = err == nil; s.current || errors.Is(err, ldl.ErrStopped) {
			return s.run.Err()
		}
		if s.leastLift = min(1, s.lift*liftGrowth); s.lift > mostLift {
			s.lift = 1
			return errFactor
		}
	}
}

// weigh sets the weight of each equation. The rows of I are eliminated exactly,
// and a free row has no equation.
func (s *system) weigh(sizes *scales) {
	unknowns, rows := s.split(s.weight)
	for j, size := range sizes.column {
		unknowns[j] = 1 / size
	}
	for i := s.k.n; i < len(rows); i++ {
		rows[i] = 1 / (sizes.row[i] + s.c[i]*sizes.multiplier[i])
	}
}

// norm returns the largest weighted entry of a residual, or of its first part.
func (s *system) norm(r []float64) (largest float64) {
	for i, v := range r {
		if v = math.Abs(v * s.weight[i]); !(v <= largest) {
			largest = v
		}
	}
	return largest
}

// solve sets x by one Bregman iteration and up to extra more, which the generalised
// conjugate residual method combines, until the residual's norm is at most goal.
// It returns that norm, unless extra is zero.
func (s *system) solve(goal float64, extra int) float64 {
	if s.iterate(s.x, s.rhs, goal); extra == 0 {
		return 0
	}
	r := s.residual
	s.multiply(r, s.x)
	floats.Mul(floats.SubTo(r, s.rhs, r), s.weight)
	for k := 0; k < extra && simd.MaxAbs(r) > goal && s.run.Err() == nil; k++ {
		if k == len(s.steps) {
			s.steps, s.images = append(s.steps, make([]float64, len(r))), append(s.images, make([]float64, len(r)))
		}
		step, image := s.steps[k], s.images[k]
		for i, v := range r {
			s.unweighted[i] = simd.FiniteOrZero(v / s.weight[i])
		}
		s.iterate(step, s.unweighted, goal)
		s.multiply(image, step)
		floats.Mul(image, s.weight)
		for earlier := range k {
			overlap := cblas.Dot(image, s.images[earlier])
			cblas.Axpy(-overlap, s.images[earlier], image)
			cblas.Axpy(-overlap, s.steps[earlier], step)
		}
		unit := 1 / math.Sqrt(cblas.Dot(image, image))
		if !simd.IsFinite(unit) {
			break
		}
		cblas.Scale(unit, image)
		cblas.Scale(unit, step)
		length := cblas.Dot(r, image)
		cblas.Axpy(length, step, s.x)
		cblas.Axpy(-length, image, r)
	}
	return simd.MaxAbs(r)
}

// multiply sets dst to the system's matrix times x. It keeps a trace of ρ and δ, so
// that a system with no solution has a long step and not an infinite one.
func (s *system) multiply(dst, x []float64) {
	du, dy := s.split(x)
	unknowns, rows := s.split(dst)
	s.hessian.apply(unknowns, du)
	s.k.addT(unknowns, dy)
	for j, v := range du {
		unknowns[j] += s.trace * s.rho[j] * v
	}
	s.k.apply(rows, du)
	for i, v := range dy {
		if v != 0 {
			rows[i] -= ((1-s.trace)*s.c[i] + s.trace/s.penalty[i]) * v
		}
	}
}

// iterate sets x to the solution of the regularised system for the right-hand side r.
func (s *system) iterate(x, r []float64, goal float64) {
	du, dy := s.split(x)
	ru, ry := s.split(r)
	// The rows that do not border the factor are eliminated here.
	k, border := s.k, s.factor.firstBorder()
	floats.MulTo(dy, s.penalty, ry)
	floats.AddTo(du, ru, dy[:k.n])
	for _, b := range k.blocks {
		if b.first < border {
			b.op.ApplyT(k.work, b.of(dy))
			cblas.Axpy(1, k.work, du)
		}
	}
	s.factor.solve(du, dy[border:], ry[border:])
	copy(dy, du)
	for _, b := range k.blocks {
		if b.first < border {
			b.op.Apply(b.of(dy), du)
		}
	}
	for i, t := range dy[:border] {
		dy[i] = s.penalty[i] * (t - ry[i])
	}
	if !s.factor.complete() {
		s.conjugateGradients(x, ru, goal)
	}
}

// conjugateGradients makes up for what the factor leaves out. The equations of the
// rows hold already, so it works on the matrix H + ρ + Kᵀ·penalty·K that is left.
func (s *system) conjugateGradients(x, ru []float64, goal float64) {
	du, dy := s.split(x)
	c := &s.cg
	multiply := func(u, y []float64) {
		s.hessian.apply(c.image, u)
		for j, v := range u {
			c.image[j] += s.rho[j] * v
		}
		s.k.addT(c.image, y)
	}
	multiply(du, dy)
	floats.SubTo(c.residual, ru, c.image)
	clear(c.search)
	for k, last := 0, 1.0; k < mostCGSteps && s.norm(c.residual) > goal/2 && s.run.Err() == nil; k++ {
		copy(c.corrected, c.residual)
		s.factor.solve(c.corrected, nil, nil)
		next := cblas.Dot(c.residual, c.corrected)
		floats.AddScaledTo(c.search, c.corrected, next/last, c.search)
		s.k.apply(s.rows, c.search)
		floats.Mul(s.rows, s.penalty)
		multiply(c.search, s.rows)
		// Rounding, or a fault in the caller's f, can make the curvature negative or NaN.
		length := next / cblas.Dot(c.search, c.image)
		if !(length > 0 && simd.IsFinite(length)) {
			return
		}
		cblas.Axpy(length, c.search, du)
		cblas.Axpy(length, s.rows, dy)
		cblas.Axpy(-length, c.image, c.residual)
		last = next
	}
}
