package trend

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/spline"
)

// A window is a run of samples, and the mean weighted square of its detail: what a
// polynomial leaves of a short run.
type window struct {
	from, to int
	variance float64
}

// crowdedWindows returns those in which knots will lie close together. It fits a
// polynomial to each short run of samples, and sees whether their multipliers exceed
// the limits in the mean.
func crowdedWindows(f *spline.Face) (crowded []window) {
	n, k, length := len(f.Y), f.Order, probeLength[f.Order]
	if n < 2*length {
		return nil
	}
	f.Reset(n / length * k)
	for end := length; end+length <= n; end += length {
		for row := end - k; row < end; row++ { // as many free knots as the order cut the series
			f.Add(row, 0, 0)
		}
	}
	f.Minimise()
	f.Price()
	z, count := f.Multipliers(), (n+windowLength-1)/windowLength
	for i := range count {
		w, squares := window{from: i * n / count, to: (i + 1) * n / count}, 0.0
		for j := w.from; j < min(w.to, len(z)); j++ {
			share, r := z[j]/f.Limit[j], f.Y[j]-f.Value(j)
			squares += share * share
			w.variance += f.W[j] * r * r
		}
		if w.variance /= float64(w.to - w.from); math.Sqrt(squares/float64(w.to-w.from)) > crowdedShare {
			crowded = append(crowded, w)
		}
	}
	return crowded
}

// guess returns the knots of the given windows. Each is solved by itself, with
// margins that take up the effect of its free ends.
func guess(run *model.Run, s *spline.Series, windows []window, knots []knot) ([]knot, error) {
	var method interior
	margin := marginProbes * probeLength[s.Order]
	for done, w := range windows {
		if cap(knots)-len(knots) < windowLength { // room for the rest, at the rate so far
			knots = slices.Grow(knots, windowLength+len(knots)*(len(windows)-done)/max(done, 1))
		}
		if err := run.Err(); err != nil {
			return knots, err
		}
		from, to := max(w.from-margin, 0), min(w.to+margin, len(s.Y))
		if slices.Contains(s.Limit[from:to-s.Order], 0) {
			continue // Such a multiplier has no interior.
		}
		run.InnerIterations += method.solve(s, from, to, w.variance)
		for j := w.from; j < min(w.to, len(s.Limit)); j++ {
			if jump, isKnot := method.jump(j - from); isKnot {
				knots = append(knots, knot{int32(j), spline.Sign(jump), jump})
			}
		}
	}
	return knots, nil
}
