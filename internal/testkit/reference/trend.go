package reference

import (
	"math"
	"math/rand/v2"
)

// Trend returns n synthetic samples, of two periods of a sine or of a line with three
// corners, under normal noise.
func Trend(smooth bool, n int, sigma float64, rng *rand.Rand) []float64 {
	y := make([]float64, n)
	for i := range y {
		t := float64(i) / float64(n)
		if y[i] = sigma * rng.NormFloat64(); smooth {
			y[i] += math.Sin(4 * math.Pi * t)
		} else {
			y[i] += math.Abs(t-0.25) + math.Abs(t-0.43) - 3*math.Abs(t-0.72)
		}
	}
	return y
}

// TrendPenalty returns the τ2 at which such noise has a knot every two or three times
// length samples.
func TrendPenalty(order int, sigma, length float64) float64 {
	return 0.3 * sigma * math.Pow(length, float64(order)-0.5)
}
