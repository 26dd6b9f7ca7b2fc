package loss_test

import (
	"testing"

	"github.com/sbsa/sbsa/loss"
)

func TestHuber(t *testing.T) {
	checkScalar(t, loss.Huber{}, -2, 0.1)
	checkScalar(t, loss.Huber{Delta: 2.5}, 0, 30)
	for r, want := range map[float64][3]float64{-1: {0.5, -1, 1}, 2: {2, 2, 1}, 5: {8, 2, 0}, -5: {8, -2, 0}} {
		if got := at(loss.Huber{Delta: 2}, 10+r, 10); got != want {
			t.Errorf("a residual of %v gives %v, want %v", r, got, want)
		}
	}
}
