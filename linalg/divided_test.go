package linalg_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/linalg"
)

func TestDividedDifference(t *testing.T) {
	even, uneven := []float64{3, 4, 5, 6, 7, 8, 9, 10}, []float64{-2, -1.5, 0, 0.1, 3, 7, 7.25, 9}
	for order := 1; order <= 6; order++ {
		_, got := must(linalg.NewDividedDifference(even, order)).Row(1)
		if _, want := must(linalg.NewHigherDifference(len(even), order)).Row(1); !slices.Equal(got, want) {
			t.Errorf("order %d: a row on even positions is %v, want %v", order, got, want)
		}
		// The derivative of order k-1 of xᵏ is k!·x, here at the mean of k positions.
		u, du := make([]float64, len(uneven)), make([]float64, len(uneven)-order)
		for i, x := range uneven {
			u[i] = math.Pow(x, float64(order)) + math.Pow(x-1, float64(order-1))
		}
		must(linalg.NewDividedDifference(uneven, order)).Apply(du, u)
		for i, d := range du {
			if want := math.Gamma(float64(order)) * (uneven[i+order] - uneven[i]); math.Abs(d-want) > 1e-10*want {
				t.Errorf("order %d: difference %d is %v, want %v", order, i, d, want)
			}
		}
	}
	for message, positions := range map[string][]float64{
		"position 2 is 1, not above": {0, 1, 1, 2}, "position 0 is NaN": {math.NaN(), 1}, "position 1 is +Inf": {0, math.Inf(1)},
		"too large or too small": {0, 1e-200, 2e-200, 3e-200}, "length 0": {},
	} {
		if _, err := linalg.NewDividedDifference(positions, 3); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("%v: got %v, want %q", positions, err, message)
		}
	}
}
