package mandate

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/internal/simd"
)

// A Limit is a kind of constraint: it keeps some quantity between two ends.
type Limit interface {
	// Name returns the key of one end in a report, such as "max_weight".
	Name(Side) string
	// Describe puts one end in words, such as "at most 10% in each asset". The
	// places are in words already, and are empty for the whole portfolio.
	Describe(side Side, value Amount, places string) string
	// Pose states the limit for one asset or group, or for the whole portfolio as
	// place 0, in the builder's period. One of the ends may be infinite.
	Pose(b *Builder, place int, lower, upper End)
}

// A Side is the lower or the upper end of a limit.
type Side int

// The two sides, which index a term's ends.
const (
	Lower Side = iota
	Upper
)

var sides = [2]Side{Lower, Upper}

// sign is the direction in which the limit is loosened.
func (s Side) sign() float64 { return float64(2*s - 1) }

// absent returns the value that is no limit.
func (s Side) absent() float64 { return math.Inf(int(2*s - 1)) }

func (s Side) choose(lower, upper string) string { return [2]string{lower, upper}[s] }

// A Term is a limit with its values.
type Term struct {
	limit  Limit
	places places
	ends   [2]table // by side
	// inMoney marks a bound on the money in each asset. Any other limit involves the wealth.
	inMoney bool
}

// at returns the value of one end, which is infinite if there is none.
func (t *Term) at(side Side, period, place int) float64 {
	end := &t.ends[side]
	if end.values == nil {
		return side.absent()
	}
	return end.values[period*end.periodStride+place*end.placeStride]
}

func (t *Term) has(side Side) bool { return t.ends[side].values != nil }

// A table has a value for each period and place. A stride of zero repeats the
// values along that axis, and the zero table is no limit.
type table struct {
	values                    []float64
	periodStride, placeStride int
}

func constant(value float64) table    { return table{values: ifAnyFinite([]float64{value})} }
func byPeriod(values []float64) table { return table{values: ifAnyFinite(values), periodStride: 1} }
func byPlace(values []float64) table  { return table{values: ifAnyFinite(values), placeStride: 1} }

func ifAnyFinite(values []float64) []float64 {
	if slices.ContainsFunc(values, simd.IsFinite) {
		return values
	}
	return nil
}

// places are what a limit applies to, one by one. The zero value is the whole portfolio.
type places struct {
	noun  string
	names []string
}

func eachAsset(names []string) places { return places{"asset", names} }

func (p places) areAssets() bool { return p.noun == "asset" }

func (p places) count() int {
	if p.noun == "" {
		return 1
	}
	return len(p.names)
}

func (p places) name(place int) string {
	if p.noun == "" {
		return ""
	}
	return p.names[place]
}
