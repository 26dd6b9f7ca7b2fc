package reference

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"
)

// source is a data file, with the ranges from which its cases are drawn.
type source struct {
	name string
	base Case
	// Windows may cover the years from first to last.
	first, last int
	windows     []int
}

func sources() []source {
	return []source{
		{"FF48", Case{File: "portfolio/48_Industry_Portfolios.CSV"}, 1950, 2022, []int{36, 60, 120}},
		{"FF100", Case{File: "portfolio/100_Portfolios_10x10.CSV"}, 1950, 2022, []int{36, 60, 120, 180}},
		{"ES50", Case{File: "portfolio/eurostoxx50_daily_prices.csv", Drop: []string{"EI.PA", "UL.PA", "VOW3.DE"}}, 2007, 2013, []int{2, 6, 12, 24}},
		{"SP451", Case{File: "portfolio/sp500_weekly_prices.csv", Shrink: 0.1}, 2006, 2015, []int{12, 24, 36}},
	}
}

// Spread returns n seeded cases, on each of the four data files in turn. Their
// horizons run from 1 to 120 periods, and their weights from 1e-6 to 1e-1, each
// uniform in its logarithm; one weight in ten is zero. Some windows have fewer
// rows than there are assets. A longer spread begins with the shorter one.
func Spread(n int, seed uint64) []Case {
	rng := rand.New(rand.NewPCG(seed, 0x5b5a))
	all := sources()
	cases := make([]Case, n)
	for k := range cases {
		s := all[k%len(all)]
		cases[k] = s.draw(rng)
		cases[k].Name = fmt.Sprintf("%s-%d", s.name, k+1)
	}
	return cases
}

func (s source) draw(rng *rand.Rand) Case {
	c := s.base
	c.Window = s.windows[rng.IntN(len(s.windows))]
	room := 12*(s.last-s.first+1) - c.Window // for the months between the first start and the last
	c.Periods = min(int(logUniform(rng, 1, 150)), 120, room+1)
	intervals := []int{1, 3, 6, 12}
	for intervals[len(intervals)-1]*(c.Periods-1) > room {
		intervals = intervals[:len(intervals)-1]
	}
	c.Rebalance = intervals[rng.IntN(len(intervals))]
	offset := c.Window + rng.IntN(room-c.Rebalance*(c.Periods-1)+1)
	c.Start = time.Date(s.first, time.Month(1+offset), 1, 0, 0, 0, 0, time.UTC).Format(monthLayout)
	c.Tau1, c.Tau2 = weight(rng), weight(rng)
	return c
}

func weight(rng *rand.Rand) float64 {
	if rng.IntN(10) == 0 {
		return 0
	}
	return logUniform(rng, 1e-6, 1e-1)
}

func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }
