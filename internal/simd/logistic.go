package simd

import "math"

// Logistic sets the first and second derivatives of Σ wᵢ·log(1 + exp(-yᵢtᵢ)), for labels
// yᵢ of ±1. Each is within a few units in the last place, or 10⁻³⁰⁷wᵢ, of the truth.
func Logistic(slope, curvature, t, y, w []float64) {
	if n := len(t); len(slope) != n || len(curvature) != n || len(y) != n || len(w) != n {
		panic(badLength)
	}
	i := logisticBlocks(slope, curvature, t, y, w)
	logisticGo(slope[i:], curvature[i:], t[i:], y[i:], w[i:])
}

func logisticGo(slope, curvature, t, y, w []float64) {
	for i, v := range t {
		margin := y[i] * v
		e := math.Exp(-math.Abs(margin))
		likelier := 1 / (1 + e)
		wrong := likelier // the probability of the other label
		if margin > 0 {
			wrong *= e
		}
		slope[i], curvature[i] = -w[i]*y[i]*wrong, w[i]*e*likelier*likelier
	}
}
