// Package noise tells a signal from independent noise of unknown size, so that
// denoise can choose its own penalty. No verdict depends on the units.
package noise

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// falseAlarm is about the chance that pure noise, of any length, is taken for a signal.
const falseAlarm = 5e-4

// Level estimates the standard deviation of the noise from differences of a signal,
// each scaled to have the noise's variance. It takes their median size, which the
// signal's few jumps do not move, or their mean size where most are zero, as in counts.
func Level(differences []float64) float64 {
	const sampled = 100_000 // enough for two digits
	var sizes []float64
	for i := 0; i < len(differences); i += 1 + 2*(len(differences)/sampled/2) {
		sizes = append(sizes, math.Abs(differences[i]))
	}
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	return cmp.Or(sizes[len(sizes)/2], floats.Sum(sizes)/float64(len(sizes))) / distuv.UnitNormal.Quantile(0.75)
}

// Differences returns the divided differences of the given order of y, scaled as
// Level takes them. The positions x may be nil.
func Differences(x, y []float64, order int) []float64 {
	d, weights := make([]float64, max(len(y)-order, 0)), make([]float64, order+1)
	for i := range d {
		if i == 0 || x != nil {
			for j := range weights {
				weights[j] = 1
				for l := range weights {
					if l != j && x != nil {
						weights[j] *= (x[i+order] - x[i]) / (x[i+j] - x[i+l])
					} else if l != j {
						weights[j] /= float64(j - l)
					}
				}
			}
			floats.Scale(1/floats.Norm(weights, 2), weights)
		}
		for j, w := range weights {
			d[i] += w * (y[i+j] - y[i])
		}
	}
	return d
}

// threshold returns the size, in standard errors, that none of so many tests on
// noise should reach, when its variance is estimated with the given degrees of freedom.
func threshold(tests, freedom int) float64 {
	if freedom < 1 {
		return math.Inf(1)
	}
	const normal = 10_000 // degrees of freedom that are as good as infinitely many
	return -distuv.StudentsT{Sigma: 1, Nu: float64(min(freedom, normal))}.Quantile(falseAlarm / 2 / float64(tests))
}

// tailVariance returns the variance of the normal noise whose sums have tails as heavy
// as those of r, which has a mean of zero. That is r's own if it is normal, and more if
// it is skewed: the least v with E exp(t·r) ≤ exp(v·t²/2), for the t that matter.
func tailVariance(r []float64) float64 {
	n := float64(len(r))
	deviation := floats.Norm(r, 2) / math.Sqrt(n)
	if deviation == 0 {
		return 0
	}
	const t = 1.25 // in standard deviations; a larger one would measure only the extremes
	var above, below float64
	for _, v := range r {
		e := math.Exp(t * v / deviation)
		above, below = above+e, below+1/e
	}
	return deviation * deviation * min(max(2*math.Log(max(above, below)/n)/(t*t), 1), 4)
}

// Explains reports whether noise of the given level explains the residual of a fit: its
// sum is not too large over any run, of any length (the criterion of Davies and Kovac).
// Each entry counts for at most three standard deviations, so outliers are noise too.
func Explains(residual []float64, level float64) bool {
	n := len(residual)
	sums := make([]float64, n+1)
	for i, r := range residual {
		if r != 0 {
			sums[i+1] = min(max(r/level, -3), 3)
		}
	}
	floats.AddConst(-floats.Sum(sums)/float64(n), sums[1:]) // Clipping moves the mean of skewed noise.
	// Heavy tails have more variance than their median shows, but a misfit must not excuse itself.
	spread := min(max(math.Sqrt(tailVariance(sums[1:])), 1), 1.6)
	floats.CumSum(sums, sums)
	limit := spread * threshold(n, n)
	for length := 4; length <= n; length += length / 2 {
		for from := 0; from+length <= n; from += 1 + length/8 {
			if math.Abs(sums[from+length]-sums[from]) > limit*math.Sqrt(float64(length)) {
				return false
			}
		}
	}
	return true
}
