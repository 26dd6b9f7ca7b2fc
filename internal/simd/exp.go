package simd

import "math"

// Exp sets dst = eˣ, to within a few units in the last place or 10⁻³⁰⁷. Results above 10³⁰⁸
// may overflow. dst may be x.
func Exp(dst, x []float64) {
	if len(dst) != len(x) {
		panic(badLength)
	}
	i := expBlocks(dst, x)
	expGo(dst[i:], x[i:])
}

func expGo(dst, x []float64) {
	for i, v := range x {
		dst[i] = math.Exp(v)
	}
}

// Logistic sets the first and second derivatives of log(1 + exp(-yᵢtᵢ)), for labels
// yᵢ of ±1. Each is within a few units in the last place, or 10⁻³⁰⁷, of the truth.
func Logistic(slope, curvature, t, y []float64) {
	if n := len(t); len(slope) != n || len(curvature) != n || len(y) != n {
		panic(badLength)
	}
	i := logisticBlocks(slope, curvature, t, y)
	logisticGo(slope[i:], curvature[i:], t[i:], y[i:])
}

func logisticGo(slope, curvature, t, y []float64) {
	for i, v := range t {
		margin := y[i] * v
		e := math.Exp(-math.Abs(margin))
		likelier := 1 / (1 + e)
		wrong := likelier // the probability of the other label
		if margin > 0 {
			wrong *= e
		}
		slope[i], curvature[i] = -y[i]*wrong, e*likelier*likelier
	}
}
