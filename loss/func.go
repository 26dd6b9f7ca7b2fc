package loss

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// Func is a convex, continuously differentiable f that the caller computes.
//
// A solve calls these functions one at a time, from the goroutine that called
// it, and may call them outside the bounds and constraints. They must not keep
// or modify u and v, and must overwrite all of grad and dst, which hold old
// values. Value may return +Inf outside the domain of f.
//
// The solver trusts the gradient: a wrong one can end in the optimum of another
// problem. Test it with [CheckGradient].
type Func struct {
	// N is the length of u.
	N int
	// Value returns f(u).
	Value func(u []float64) float64
	// Gradient sets grad = ∇f(u).
	Gradient func(grad, u []float64)
	// HessVec sets dst = ∇²f(u)v. It may be nil, and differences of gradients
	// then stand in for it.
	HessVec func(dst, u, v []float64)
}

func (f *Func) bind() (term, error) {
	switch {
	case f == nil:
		return nil, errNil
	case f.N < 0:
		return nil, fmt.Errorf("loss: N is %d, not a length", f.N)
	case f.Value == nil:
		return nil, errors.New("loss: Value is nil")
	case f.Gradient == nil:
		return nil, errors.New("loss: Gradient is nil")
	}
	return &custom{*f, make([]float64, f.N), make([]float64, f.N), make([]float64, f.N)}, nil
}

type custom struct {
	Func
	point, grad []float64 // where the Hessian is taken, and ∇f there
	moved       []float64
}

func (c *custom) dim() int { return c.N }

func (c *custom) eval(grad, u []float64) float64 {
	if grad != nil {
		c.Gradient(grad, u)
	}
	return c.Value(u)
}

func (c *custom) setPoint(u []float64) {
	copy(c.point, u)
	if c.HessVec == nil {
		c.Gradient(c.grad, u)
	}
}

// forwardStep is the square root of the rounding unit, at which the two errors
// of a forward difference balance.
const forwardStep = 0x1p-26

func (c *custom) hessVec(dst, v []float64) {
	if c.HessVec != nil {
		c.HessVec(dst, c.point, v)
		return
	}
	size := simd.MaxAbs(v)
	if size == 0 {
		clear(dst)
		return
	}
	h := forwardStep * (1 + simd.MaxAbs(c.point)) / size
	floats.AddScaledTo(c.moved, c.point, h, v)
	c.Gradient(dst, c.moved)
	floats.Sub(dst, c.grad)
	cblas.Scale(1/h, dst)
}
