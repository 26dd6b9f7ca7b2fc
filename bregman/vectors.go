package bregman

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/inspect"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// checkLength says why v needs n entries by the format because.
func checkLength(name string, v []float64, n int, because string) error {
	if len(v) != n {
		return badInput("%s has %d entries but "+because, name, len(v), n)
	}
	return nil
}

func checkVector(name string, v []float64, n int, because string) error {
	if i := inspect.FirstNotFinite(v); i >= 0 {
		return badInput("%s[%d] is %v", name, i, v[i])
	}
	return checkLength(name, v, n, because)
}

func checkWeights(name string, w []float64, n int, because string) error {
	if w == nil {
		return nil
	}
	if i := slices.IndexFunc(w, func(x float64) bool { return x < 0 }); i >= 0 {
		return badInput("%s[%d] is %v, which is negative", name, i, w[i])
	}
	return checkVector(name, w, n, because)
}

func checkTau(name string, tau float64, weights []float64) error {
	if !(tau >= 0) || math.IsInf(tau, 0) {
		return badInput("%s is %v, not a finite number ≥ 0", name, tau)
	}
	if math.IsInf(tau*simd.MaxAbs(weights), 0) {
		return badInput("%s times its largest weight overflows", name)
	}
	return nil
}

// The setters change nothing when they return an error.

func (p *Problem) setTau(m *model.Model, tau1, tau2 float64) error {
	if err := cmp.Or(checkTau("Tau1", tau1, p.Weights1), checkTau("Tau2", tau2, p.Weights2)); err != nil {
		return err
	}
	if tau1 != 0 || !m.ZeroL1 {
		weigh(m.L1, tau1, p.Weights1)
	}
	weigh(m.L2, tau2, p.Weights2)
	m.ZeroL1 = tau1 == 0
	return nil
}

func weigh(dst []float64, tau float64, weights []float64) {
	if copy(dst, weights) > 0 {
		cblas.Scale(tau, dst)
		return
	}
	for i := range dst {
		dst[i] = tau
	}
}

func setB(m *model.Model, b []float64) error {
	err := checkVector("B", b, len(m.B), "A has %d rows")
	if err == nil {
		copy(m.B, b)
	}
	return err
}

func setLinear(m *model.Model, c []float64) error {
	if c == nil {
		if !m.ZeroLinear {
			clear(m.Linear)
		}
		m.ZeroLinear = true
		return nil
	}
	err := checkVector("Linear", c, m.N, "u has %d")
	if err == nil {
		copy(m.Linear, c)
		m.ZeroLinear = false
	}
	return err
}

func setBounds(m *model.Model, lower, upper []float64) error {
	if lower == nil && upper == nil {
		m.Lower, m.Upper = nil, nil
		return nil
	}
	if err := checkEnds("", lower, upper, m.N, "u has %d"); err != nil {
		return err
	}
	m.Lower, m.Upper = scratch.Resize(m.Lower, m.N), scratch.Resize(m.Upper, m.N)
	copyEnds(m.Lower, m.Upper, lower, upper)
	return nil
}

func setInequalities(m *model.Model, lower, upper []float64) error {
	err := checkEnds("G", lower, upper, len(m.GLower), "G has %d rows")
	if err == nil {
		copyEnds(m.GLower, m.GUpper, lower, upper)
	}
	return err
}

// checkEnds checks the fields prefix+Lower and prefix+Upper, which may be nil.
func checkEnds(prefix string, lower, upper []float64, n int, because string) error {
	check := func(name string, v []float64, impossible int) error {
		if i := slices.IndexFunc(v, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, impossible) }); i >= 0 {
			return badInput("%s%s[%d] is %v", prefix, name, i, v[i])
		}
		if v == nil || len(v) == n {
			return nil
		}
		return checkLength(prefix+name, v, n, because)
	}
	if err := cmp.Or(check("Lower", lower, 1), check("Upper", upper, -1)); err != nil {
		return err
	}
	for i := range min(len(lower), len(upper)) {
		if lower[i] > upper[i] {
			return badInput("%[1]sLower[%[2]d] = %[3]v is above %[1]sUpper[%[2]d] = %[4]v", prefix, i, lower[i], upper[i])
		}
	}
	return nil
}

// noBound is the size from which a bound is none, as in other solvers' files.
const noBound = 1e20

// copyEnds copies checked ends, with an infinity for each that is no bound. Ends
// that both lie that far out on one side can only be meant, and stay.
func copyEnds(dstLower, dstUpper, lower, upper []float64) {
	for i := range dstLower {
		lo, hi := math.Inf(-1), math.Inf(1)
		if lower != nil {
			lo = lower[i]
		}
		if upper != nil {
			hi = upper[i]
		}
		if dstLower[i] = lo; lo <= -noBound && hi > -noBound {
			dstLower[i] = math.Inf(-1)
		}
		if dstUpper[i] = hi; hi >= noBound && lo < noBound {
			dstUpper[i] = math.Inf(1)
		}
	}
}
