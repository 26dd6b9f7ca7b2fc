package loss

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// checkTol is the relative error that CheckGradient allows a derivative.
const checkTol = 1e-5

// checkSteps are the relative steps of its central differences. No one step
// suits every f, so each is tried in turn.
var checkSteps = [...]float64{1e-5, 1e-3, 1e-7}

// CheckGradient compares the gradient of f at u with central differences of its
// value, and its Hessian-vector product, if it has one, with central differences
// of its gradient. The error names the first entry that is not overwritten, or
// is off by more than 1e-5 of the largest, beyond the error of the differences
// themselves. The check takes a few values of f per entry of u.
func CheckGradient(f Function, u []float64) error {
	e, err := NewEvaluator(f)
	if err != nil {
		return err
	}
	if len(u) != e.Dim() {
		return fmt.Errorf("loss: u has %d entries but f takes %d", len(u), e.Dim())
	}
	grad := make([]float64, len(u))
	if value := e.Gradient(grad, u); !simd.IsFinite(value) {
		return fmt.Errorf("loss: f(u) is %v", value)
	}
	if err := checkEach("gradient", grad, "finite", simd.IsFinite); err != nil {
		return err
	}
	if err := checkOverwrites("Gradient", grad, func(dst []float64) { e.Gradient(dst, u) }); err != nil {
		return err
	}
	x, scale := slices.Clone(u), simd.MaxAbs(grad)
	for i := range x {
		if estimate, ok := checkPartial(e, x, i, grad[i], scale); !ok {
			return fmt.Errorf("loss: gradient[%d] is %.9g but differences of the value give %.9g", i, grad[i], estimate)
		}
	}
	if c, ok := f.(*Func); ok && c.HessVec == nil {
		return nil
	}
	return checkHessian(e, u)
}

// checkOverwrites tests that compute, which turned zeros into want, does not
// read what its output held before. A solve reuses that storage.
func checkOverwrites(name string, want []float64, compute func(dst []float64)) error {
	dst := slices.Repeat([]float64{math.NaN()}, len(want))
	compute(dst)
	for i, v := range dst {
		if math.IsNaN(v) && simd.IsFinite(want[i]) {
			return fmt.Errorf("loss: %s skips or adds to entry %d of its output; it must overwrite every entry", name, i)
		}
	}
	return nil
}

// checkPartial reports whether ∂f/∂xᵢ is partial, and an estimate of it if not.
// Unless some step agrees outright, the one with the least error decides.
func checkPartial(e *Evaluator, x []float64, i int, partial, scale float64) (estimate float64, ok bool) {
	estimate, least := math.NaN(), math.Inf(1)
	for _, step := range checkSteps {
		h := step * (1 + math.Abs(x[i]))
		slope, sum := centralDifference(e, x, i, h)
		if math.Abs(slope-partial) <= checkTol*scale {
			return slope, true
		}
		// Doubling the step shows the truncation. Near a minimum the terms of f
		// cancel, so the change in its slope stands for their size.
		wider, widerSum := centralDifference(e, x, i, 2*h)
		bound := 2*math.Abs(wider-slope) + (0x1p-51*math.Abs(sum)+checkTol*math.Abs(widerSum-sum))/h
		if bound < least {
			estimate, least = slope, bound
		}
	}
	return estimate, math.Abs(estimate-partial) <= checkTol*scale+least
}

// centralDifference returns the slope of f between x ± h·eᵢ, and the sum of the two values.
func centralDifference(e *Evaluator, x []float64, i int, h float64) (slope, sum float64) {
	xi := x[i]
	x[i] = xi + h
	above := e.Value(x)
	x[i] = xi - h
	below := e.Value(x)
	x[i] = xi
	return (above - below) / (2 * h), above + below
}

// checkHessian tests the product with one seeded direction.
func checkHessian(e *Evaluator, u []float64) error {
	n := len(u)
	v, product, x := make([]float64, n), make([]float64, n), make([]float64, n)
	above, below := make([]float64, n), make([]float64, n)
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range v {
		v[i] = (1 + math.Abs(u[i])) * rng.NormFloat64()
	}
	e.Hessian(u).Apply(product, v)
	err := checkOverwrites("HessVec", product, func(dst []float64) { e.Hessian(u).Apply(dst, v) })
	if err != nil {
		return err
	}
	for _, h := range checkSteps {
		e.Gradient(above, floats.AddScaledTo(x, u, h, v))
		e.Gradient(below, floats.AddScaledTo(x, u, -h, v))
		allowed := checkTol*simd.MaxAbs(product) + 0x1p-50*simd.MaxAbs(above)/h
		cblas.Scale(1/(2*h), floats.SubTo(x, above, below))
		i := 0
		for i < n && simd.IsFinite(product[i]) && simd.IsFinite(x[i]) && math.Abs(x[i]-product[i]) <= allowed {
			i++
		}
		if i == n {
			return nil
		}
		if err == nil {
			err = fmt.Errorf("loss: entry %d of a Hessian-vector product is %.9g but differences of the gradient give %.9g", i, product[i], x[i])
		}
	}
	return err
}
