// Package loss provides the smooth convex term f of a problem.
//
// [Quadratic], [LeastSquares], [Logistic] and [Samples] describe f by its data, which lets
// the solver choose a method to fit. Samples takes any [Scalar] loss, such as [Poisson],
// [Huber] or the caller's own. [Func] describes any other f by its value
// and gradient, and [CheckGradient] tests that the two agree. A linear term
// cᵀu goes with any of them, in the problem's Linear field.
//
// A description is only read, so several solves may share one. An [Evaluator]
// adds the workspace to compute with it.
package loss

import (
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/linalg"
)

// Function is a pointer to a [Quadratic], [LeastSquares], [Logistic], [Samples] or [Func].
type Function interface {
	// bind checks the description and gives it a workspace.
	bind() (term, error)
}

// A term computes with one kind of Function.
type term interface {
	dim() int
	// eval returns f(u), and sets grad = ∇f(u) unless grad is nil.
	eval(grad, u []float64) float64
	// setPoint fixes the u at which hessVec sets dst = ∇²f(u)v.
	setPoint(u []float64)
	hessVec(dst, v []float64)
}

// Evaluator computes the value and derivatives of a [Function] without
// allocating. It is not safe for concurrent use. Its methods panic when the
// length of a vector is not Dim.
type Evaluator struct {
	term term
}

var errNil = errors.New("loss: the function is nil")

// NewEvaluator checks the sizes and vectors of f, and returns its Evaluator.
func NewEvaluator(f Function) (*Evaluator, error) {
	if f == nil {
		return nil, errNil
	}
	t, err := f.bind()
	if err != nil {
		return nil, err
	}
	return &Evaluator{t}, nil
}

// Dim returns the length of u.
func (e *Evaluator) Dim() int { return e.term.dim() }

// Value returns f(u).
func (e *Evaluator) Value(u []float64) float64 { return e.term.eval(nil, e.fit(u)) }

// Gradient sets grad = ∇f(u) and returns f(u).
func (e *Evaluator) Gradient(grad, u []float64) float64 { return e.term.eval(e.fit(grad), e.fit(u)) }

// fit returns v, which must have an entry per entry of u.
func (e *Evaluator) fit(v []float64) []float64 {
	if len(v) != e.Dim() {
		panic(fmt.Sprintf("loss: a vector has %d entries but f takes %d", len(v), e.Dim()))
	}
	return v
}

// Hessian returns ∇²f(u) as an operator, which holds until the next call of
// Hessian. For a [Func] without HessVec it takes differences of gradients.
func (e *Evaluator) Hessian(u []float64) linalg.Operator {
	e.term.setPoint(e.fit(u))
	return (*hessian)(e)
}

// Curvatures returns the weights w for which ∇²f(u) = Xᵀdiag(w)X, apart from any ridge, at
// the u last given to Hessian. It returns nil unless f is a sum over samples.
// The slice belongs to the Evaluator.
func (e *Evaluator) Curvatures() []float64 {
	if s, ok := e.term.(*samples); ok {
		return s.curvature
	}
	return nil
}

type hessian Evaluator

func (h *hessian) Dims() (r, c int)        { return h.term.dim(), h.term.dim() }
func (h *hessian) ApplyT(dst, x []float64) { h.Apply(dst, x) }

func (h *hessian) Apply(dst, x []float64) {
	e := (*Evaluator)(h)
	e.term.hessVec(e.fit(dst), e.fit(x))
}

// checkEach returns an error for the first entry of v that is not as wanted.
func checkEach(field string, v []float64, want string, ok func(float64) bool) error {
	for i, x := range v {
		if !ok(x) {
			return fmt.Errorf("loss: %s[%d] is %v, not %s", field, i, x, want)
		}
	}
	return nil
}
