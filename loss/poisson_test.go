package loss_test

import (
	"math"
	"testing"

	"github.com/sbsa/sbsa/loss"
)

func TestPoisson(t *testing.T) {
	var l loss.Poisson
	checkScalar(t, l, 0, 0.5, 1, 7)
	for _, y := range []float64{0, 3} {
		want := 2 * (at(l, 0.4, y)[0] - at(l, math.Log(y+1e-300), y)[0])
		if got := l.Deviance(0.4, y); math.Abs(got-want) > 1e-14 {
			t.Errorf("the deviance of %v is %v, want %v", y, got, want)
		}
	}
	if got := at(l, math.Log(2), 3)[0]; math.Abs(got-(2-3*math.Ln2)) > 1e-15 || l.Mean(0) != 1 || l.Check(-1e-300) == nil {
		t.Errorf("the loss is %v, the mean %v, and a negative count gives %v", got, l.Mean(0), l.Check(-1e-300))
	}
}
