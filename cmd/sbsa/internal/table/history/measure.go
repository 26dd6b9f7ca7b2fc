package history

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// measures count the assets that look like each kind of series.
type measures struct {
	assets     int     // with any value
	signed     int     // often negative
	levels     int     // positive, and close to the value before
	priced     int     // levels too high to be a steady rate of interest in percent
	small      int     // levels as low as a usual rate of interest in percent
	gross      int     // levels that scatter about 1, with no memory
	scattered  int     // with no memory, as returns have none
	persistent int     // with a long memory, as prices and rates of interest have
	soaring    int     // gaining over 100% a year, were the values fractions
	coarse     int     // with two decimals at most, which is too few for fractions
	volatility float64 // per year, of the median asset, were the values fractions
}

// enoughValues is the length from which a series' mean and memory tell something.
const enoughValues = 24

func (s measures) most(count int) bool { return 2*count > s.assets }

func (p *panel) measure() (s measures) {
	rowStep := step(p.dates)
	periods := 365.25 / rowStep // in a year
	if periods > 100 {
		periods = 252
	}
	var x, work, sizes []float64
	for a := range p.assets {
		if x = withoutSpikes(p.series(x, a)); len(x) == 0 {
			continue
		}
		s.assets++
		size := meanSize(x)
		// A monthly return among daily ones is larger for that alone.
		sizes = append(sizes, size*math.Sqrt(rowStep/max(p.ownStep(a), rowStep)))
		if len(x) >= enoughValues {
			s.countHabits(x, periods)
		}
		// Prices may have a few bad cells, but returns fall in far more periods.
		falls := negatives(x)
		if 6*falls > len(x) {
			s.signed++
			continue
		}
		work = work[:0]
		for i := 1; i < len(x); i++ {
			if x[i] > 0 && x[i-1] > 0 {
				work = append(work, math.Abs(math.Log(x[i]/x[i-1])))
			}
		}
		move := median(work)
		if 20*falls > len(x) && !(move <= 0.1 && size*periods > 40) {
			s.signed++
			continue
		}
		if move <= 0.35 && floats.Max(x) > 0.2 {
			if s.levels++; size*periods > 40 {
				s.priced++
			} else if size*periods < 7 {
				s.small++
			}
		}
		if len(x) >= 12 && math.Abs(stat.Mean(x, nil)-1) < 0.2 && floats.Min(x) < 1 && memory(x) < 0.4 {
			s.gross++
		}
	}
	// For a normal variable, σ = √(π/2)·E|x|.
	s.volatility = median(sizes) * math.Sqrt(math.Pi/2*periods)
	return s
}

// countHabits counts what shows only in a long series, of so many periods a year.
func (s *measures) countHabits(x []float64, periods float64) {
	if m := memory(x); m > longMemory {
		s.persistent++
	} else if math.Abs(m) < 0.4 {
		s.scattered++
	}
	// Three standard errors keep a lucky run of shares from counting.
	if mean, sd := stat.MeanStdDev(x, nil); mean*periods > 1 && mean > 3*stat.StdErr(sd, float64(len(x))) {
		s.soaring++
	}
	if !slices.ContainsFunc(x, func(v float64) bool { return math.Abs(100*v-math.Round(100*v)) > 1e-9 }) {
		s.coarse++
	}
}

// longMemory is beyond the memory of any traded asset's returns.
const longMemory = 0.8

// memory is the correlation of each value with the one before.
func memory(x []float64) float64 { return stat.Correlation(x[1:], x[:len(x)-1], nil) }

func negatives(x []float64) (n int) {
	for _, v := range x {
		n += count(v < 0)
	}
	return n
}

func meanSize(x []float64) float64 { return floats.Norm(x, 1) / float64(len(x)) }

// withoutSpikes removes from x the values that are far from both of their
// neighbours: a bad cell says nothing of the units.
func withoutSpikes(x []float64) []float64 {
	const times = 8 // the mean change, which is 9σ for normal noise
	if len(x) < enoughValues {
		return x
	}
	far := times * floats.Distance(x[1:], x[:len(x)-1], 1) / float64(len(x))
	kept, before := x[:0], math.Inf(1)
	for i, v := range x {
		if math.Abs(v-before) <= far || i+1 < len(x) && math.Abs(v-x[i+1]) <= far {
			kept = append(kept, v)
		}
		before = v
	}
	return kept
}
