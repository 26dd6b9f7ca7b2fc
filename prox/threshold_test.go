package prox

import (
	"math"
	"slices"
	"testing"
)

func TestEntrywiseMaps(t *testing.T) {
	x, got := []float64{-3, -1, 0, 0.5, 2}, make([]float64, 5)
	expect := func(name string, want ...float64) {
		t.Helper()
		if !slices.Equal(got, want) {
			t.Errorf("%s = %v, want %v", name, got, want)
		}
	}
	SoftThreshold(got, x, 1)
	expect("SoftThreshold", -2, 0, 0, 0, 1)
	SoftThresholdEach(got, x, []float64{4, 0.25, 1, 0, 2})
	expect("SoftThresholdEach", 0, -0.75, 0, 0.5, 0)
	ProjectOrthant(got, []float64{-1, 2, 3, -4, 5}, x)
	expect("ProjectOrthant", -1, 0, 0, 0, 5)
}

func TestMisusePanics(t *testing.T) {
	var c Chain
	two, four := make([]float64, 2), make([]float64, 4)
	for i, test := range []struct {
		want string
		call func()
	}{
		{badLength, func() { SoftThreshold(two, four, 1) }},
		{badWeight, func() { SoftThreshold(two, two, -1) }},
		{badLength, func() { SoftThresholdEach(two, two, four) }},
		{badLength, func() { ProjectOrthant(two, two, four) }},
		{badLength, func() { c.TotalVariation(four, two, 1) }},
		{badWeight, func() { c.TotalVariation(two, two, math.NaN()) }},
		{badWeight, func() { c.FusedLasso(two, two, -1, 1) }},
		{badLength, func() { c.Weighted(four, four, ChainPenalty{L2: two}) }},
		{badLength, func() { c.Weighted(four, four, ChainPenalty{Upper: two}) }},
	} {
		func() {
			defer func() {
				if got := recover(); got != test.want {
					t.Errorf("call %d: panic %v, want %q", i, got, test.want)
				}
			}()
			test.call()
		}()
	}
}

func TestNonFiniteDataDoNotPanic(t *testing.T) {
	const n = 6000
	var c Chain
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1), math.MaxFloat64} {
		for _, i := range []int{0, n / 2, n - 1} {
			y, x := signal(4, n), make([]float64, n)
			y[i] = bad
			c.TotalVariation(x, y, 1)
			c.Weighted(x, y, ChainPenalty{L2: constant(n, 1)})
			c.Weighted(x, y, ChainPenalty{L1: constant(n, 1e-3), L2: constant(n, 1)})
		}
	}
}
