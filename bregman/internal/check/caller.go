package check

import (
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// orElse returns the caller's operator, or op if that is the caller's.
func orElse(caller, op linalg.Operator) linalg.Operator {
	if caller == nil {
		return op
	}
	return caller
}

// gradient returns the caller's f(u) and ∇f(u).
func (c *Checker) gradient(u []float64) (float64, []float64) {
	if f := c.m.Caller.F; f != nil {
		return f.Gradient(c.vector(0), u), c.vector(0)
	}
	return c.m.Gradient(u)
}

// isAsCallerHasIt reports whether the caller's matrices have the very entries that the checks
// of a chain and of a trend assume, as those take no products. A trend reads its own D.
func (c *Checker) isAsCallerHasIt() bool {
	m := c.m
	if m.Caller.Matrix != nil {
		f, _ := m.Loss.(*loss.Quadratic)
		entries := linalg.ToCSR(m.Caller.Matrix)
		for j := range m.N {
			want := 1.0
			if f != nil {
				want = f.Q.(*linalg.Diagonal).Diag()[j]
			}
			if cols, vals := entries.Row(j); len(cols) == 0 && want != 0 || len(cols) > 1 || len(cols) == 1 && (cols[0] != j || vals[0] != want) {
				return false
			}
		}
	}
	if chains, ok := m.D.(*linalg.Difference); ok && m.Caller.D != nil {
		entries, stride := linalg.ToCSR(m.Caller.D), chains.Stride()
		for k := range m.L2 {
			if cols, vals := entries.Row(k); len(cols) != 2 || cols[0] != k || cols[1] != k+stride || vals[0] != -1 || vals[1] != 1 {
				return false
			}
		}
	}
	return true
}
