package linalg

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// ErrNotPositive is the error for a matrix that proved not to be positive definite.
var ErrNotPositive = errors.New("linalg: the matrix is not positive definite")

// CG solves symmetric positive definite systems by preconditioned conjugate
// gradients. It keeps its workspace, so only its first solve of a size allocates.
type CG struct {
	// Tol ends the iteration once ‖b - Ax‖₂ ≤ Tol·‖b - Ax₀‖₂. Zero means 1e-10.
	Tol float64
	// MaxIterations limits the steps. Zero means twice the size of the system.
	MaxIterations int
	// Preconditioner applies a positive definite approximation to A⁻¹, such as
	// a [BlockCholesky]. Nil means none.
	Preconditioner Operator
	// Stop is asked before each step, and an error from it ends the solve.
	// A context's Err method fits. Nil means never.
	Stop func() error

	work []float64
}

// Solve improves the solution x of Ax = b in place. It returns the steps that
// it took and whether it met Tol.
//
// The error is that of Stop, or [ErrNotPositive] when A or the preconditioner
// has no positive curvature along a search direction, or says that a setting is
// bad or the first residual not finite. In each case x holds the last iterate.
func (cg *CG) Solve(x []float64, a Operator, b []float64) (steps int, converged bool, err error) {
	mustFit(a, b, x)
	if !(cg.Tol >= 0) || cg.MaxIterations < 0 {
		return 0, false, fmt.Errorf("linalg: Tol is %v and MaxIterations is %d, but both must be ≥ 0", cg.Tol, cg.MaxIterations)
	}
	n := len(x)
	tol, limit := cmp.Or(cg.Tol, 1e-10), cmp.Or(cg.MaxIterations, 2*n)
	cg.work = slices.Grow(cg.work[:0], 3*n)[:3*n]
	r, p, q := cg.work[:n], cg.work[n:2*n], cg.work[2*n:]

	a.Apply(q, x)
	floats.SubTo(r, b, q)
	unit, err := normalize(r)
	if err != nil {
		return 0, false, err
	}
	clear(p)
	rr, rz := cblas.Dot(r, r), 1.0
	for goal := tol * tol * rr; !(rr <= goal); steps++ {
		if steps == limit {
			return steps, false, nil
		}
		if cg.Stop != nil {
			if err := cg.Stop(); err != nil {
				return steps, false, err
			}
		}
		z, rzNext := r, rr
		if cg.Preconditioner != nil {
			z = q
			cg.Preconditioner.Apply(z, r)
			rzNext = cblas.Dot(r, z)
		}
		floats.AddScaledTo(p, z, rzNext/rz, p)
		rz = rzNext

		a.Apply(q, p)
		curvature := cblas.Dot(p, q)
		if !(curvature > 0 && rz > 0) {
			return steps, false, ErrNotPositive
		}
		cblas.Axpy(rz/curvature*unit, p, x)
		cblas.Axpy(-rz/curvature, q, r)
		rr = cblas.Dot(r, r)
	}
	return steps, true, nil
}

// normalize divides r by a power of two near its largest entry, and returns that
// power. This rounds nothing, and keeps the squares of r within range.
func normalize(r []float64) (unit float64, err error) {
	size := simd.MaxAbs(r)
	if !(size <= math.MaxFloat64) {
		return 0, errors.New("linalg: the residual b - Ax is not finite")
	}
	_, exponent := math.Frexp(size)
	unit = math.Ldexp(1, min(max(exponent, -1000), 1000))
	cblas.Scale(1/unit, r)
	return unit, nil
}
