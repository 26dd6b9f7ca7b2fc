package noise

import (
	"math"
	"slices"
)

// Screening is the τ2, in units of the noise, at which a fused lasso has a jump near
// every clear step, and one in noise every twenty samples or so.
const Screening = 3

// Steps returns the indices at which y clearly begins a new level, starting from
// candidates, which rise. The noise has about the given level.
//
// A fused lasso spreads one step over several jumps, and no penalty avoids that. So
// each candidate in turn moves to the place between its neighbours that fits best,
// and is dropped if it gains too little there. The gain that it needs starts low and
// rises, up to the one that noise would not reach anywhere in the series.
func Steps(y []float64, candidates []int, level float64) []int {
	if level == 0 {
		return nil
	}
	s := newSeries(y, level)
	steps := slices.Clone(candidates)
	const mostSweeps = 200 // A gain of 1.5²⁰⁰ is beyond double precision.
	for sweep := range mostSweeps {
		rising, final := math.Pow(1.5, float64(sweep)), s.clearGain(steps)
		var changed bool
		if steps, changed = s.sweep(steps, min(rising, final)); len(steps) == 0 || !changed && rising >= final {
			break
		}
	}
	return s.joinTransitions(steps)
}

// clipped is the furthest that an outlier may stay from its neighbours' median.
const clipped = 2.5

// A series is in units of its noise.
type series struct {
	raw      []float64
	y        []float64 // with the outliers clipped
	residual []float64 // workspace
}

func newSeries(y []float64, level float64) series {
	scaled := make([]float64, len(y))
	for i, v := range y {
		scaled[i] = (v - y[0]) / level
	}
	s := series{scaled, slices.Clone(scaled), make([]float64, len(y))}
	// A sample is held near the median of a window too wide for outliers to fill. Far ones
	// are rarer, so a narrower window tells a brief level that is far from the others.
	const near, far = 4, 8
	nearest := runningMedian(scaled, 2)
	reach := chanceRun(scaled, nearest, near)
	if reach == 0 {
		return s
	}
	narrow := runningMedian(scaled, min(max(chanceRun(scaled, nearest, far), 2), reach))
	for i, median := range runningMedian(scaled, reach) {
		if math.Abs(narrow[i]-median) > far {
			median = narrow[i]
		}
		s.y[i] = min(max(scaled[i], median-clipped), median+clipped)
	}
	return s
}

// chanceRun returns the most outliers that may lie in a row by chance, where an outlier
// is so far from its median. If they are a share p, r in a row come about n·pʳ times.
func chanceRun(y, medians []float64, distance float64) int {
	n, outliers := float64(len(y)), 0.0
	for i, median := range medians {
		if math.Abs(y[i]-median) > distance {
			outliers++
		}
	}
	// Samples that are nearly outliers lengthen the runs, so p is taken threefold.
	const longest = 12
	return int(min(math.Log(falseAlarm/n)/math.Log(min(3*outliers/n, 0.5)), longest, max(n/16, 1)))
}

// runningMedian returns the median of the samples within reach of each. Near an end
// the window narrows, but to no less than half.
func runningMedian(y []float64, reach int) []float64 {
	medians := make([]float64, len(y))
	var window []float64
	from, to := 0, 0
	for i := range y {
		r := max(min(reach, i, len(y)-1-i), (reach+1)/2)
		centre := max(min(i, len(y)-1-r), r)
		for ; to < min(centre+r+1, len(y)); to++ {
			k, _ := slices.BinarySearch(window, y[to])
			window = slices.Insert(window, k, y[to])
		}
		for ; from < centre-r; from++ {
			k, _ := slices.BinarySearch(window, y[from])
			window = slices.Delete(window, k, k+1)
		}
		medians[i] = window[len(window)/2]
	}
	return medians
}

// clearGain returns the least fall in the sum of squares that makes a step clear.
func (s series) clearGain(steps []int) float64 {
	// The longer the series, the rarer the extremes that can pile up somewhere in it.
	from, extreme := 0, max(3, 0.7*math.Log(float64(len(s.y))))
	for _, to := range append(slices.Clip(steps), len(s.y)) {
		mean := mean(s.y[from:to])
		for i := from; i < to; i++ {
			s.residual[i] = s.y[i] - mean + min(max(s.raw[i]-s.y[i], clipped-extreme), extreme-clipped)
		}
		from = to
	}
	// Too many steps leave too small a residual, and none at all of rounded data.
	const leastVariance = 0.7
	freedom := len(s.y) - len(steps) - 1
	t := threshold(len(s.y), freedom)
	return t * t * max(tailVariance(s.residual)*float64(len(s.y))/float64(max(freedom, 1)), leastVariance)
}

// sweep moves each step to its best place, and keeps those that gain enough there. The
// step after one that is dropped waits for the next sweep, so a sweep takes linear time.
func (s series) sweep(steps []int, enough float64) (kept []int, changed bool) {
	kept, from, waits := steps[:0], 0, false
	for k, step := range steps {
		to := len(s.y)
		if k+1 < len(steps) {
			to = steps[k+1]
		}
		if !waits {
			best, gain := bestSplit(s.y[from:to])
			changed = changed || gain < enough || from+best != step
			if step, waits = from+best, gain < enough; waits {
				continue
			}
		}
		kept, from, waits = append(kept, step), step, false
	}
	return kept, changed
}

// joinTransitions makes one step of those that go the same way with only a sample or two
// between them, as when a change falls within a sample.
func (s series) joinTransitions(steps []int) (kept []int) {
	const longest = 2
	ends := append(slices.Clip(steps), len(s.y))
	for k, from := 0, 0; k < len(steps); k++ {
		step, last := ends[k], k
		for last+1 < len(steps) && ends[last+1]-step <= longest {
			last++
		}
		if next := ends[last]; last > k {
			before, between, after := mean(s.y[from:step]), mean(s.y[step:next]), mean(s.y[next:ends[last+1]])
			if (between-before)*(after-between) > 0 {
				for k = last; step < next && math.Abs(s.y[step]-before) < math.Abs(s.y[step]-after); {
					step++
				}
			}
		}
		kept, from = append(kept, step), step
	}
	return kept
}

// bestSplit returns where two levels fit y best, and how much better than one.
func bestSplit(y []float64) (at int, gain float64) {
	n, mean, sum := float64(len(y)), mean(y), 0.0
	at = 1
	for i := 1; i < len(y); i++ {
		sum += y[i-1] - mean
		if sizes := float64(i) * (n - float64(i)) / n; sum*sum > gain*sizes {
			at, gain = i, sum*sum/sizes
		}
	}
	return at, gain
}

func mean(y []float64) float64 {
	sum := 0.0
	for _, v := range y {
		sum += v - y[0]
	}
	return y[0] + sum/float64(len(y))
}
