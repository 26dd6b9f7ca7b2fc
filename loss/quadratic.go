package loss

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/nilptr"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// Quadratic is f(u) = ½·Scale·uᵀQu.
type Quadratic struct {
	// Q is symmetric and positive semidefinite. The solver refuses one that is
	// not, beyond rounding.
	Q linalg.Operator
	// Scale spares a copy of Q: the variance uᵀCu has Q = C and Scale = 2.
	// Zero means 1.
	Scale float64
}

func (f *Quadratic) bind() (term, error) {
	if f == nil {
		return nil, errNil
	}
	if f.Q == nil || nilptr.In(f.Q) {
		return nil, errors.New("loss: Q is nil")
	}
	r, c := f.Q.Dims()
	if r != c || r < 0 {
		return nil, fmt.Errorf("loss: Q is %d×%d, not square", r, c)
	}
	if f.Scale < 0 || !simd.IsFinite(f.Scale) {
		return nil, fmt.Errorf("loss: Scale is %v, not a finite number ≥ 0", f.Scale)
	}
	return &quadratic{q: f.Q, n: r, scale: cmp.Or(f.Scale, 1)}, nil
}

type quadratic struct {
	q     linalg.Operator
	n     int
	scale float64
	grad  []float64 // for a caller that wants the value alone
}

func (q *quadratic) dim() int { return q.n }

func (q *quadratic) eval(grad, u []float64) float64 {
	if grad == nil {
		if q.grad == nil {
			q.grad = make([]float64, q.n)
		}
		grad = q.grad
	}
	q.hessVec(grad, u)
	return cblas.Dot(grad, u) / 2
}

func (q *quadratic) setPoint([]float64) {}

func (q *quadratic) hessVec(dst, v []float64) {
	// Q is symmetric, and its transposed product can skip the zeros of v.
	q.q.ApplyT(dst, v)
	if q.scale != 1 {
		cblas.Scale(q.scale, dst)
	}
}
