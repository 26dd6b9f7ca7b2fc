package mandate

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
)

// An End is one end of a constraint. It remembers the end of the limit that it comes
// from, so that the constraint's multiplier can be reported as that limit's cost.
// Derive one end from another by its methods, which keep that cost right.
type End struct {
	value float64
	rate  float64 // |∂value/∂limit|
	side  Side    // of the limit
}

func (e End) finite() bool { return simd.IsFinite(e.value) }

// times returns the end in other units.
func (e End) times(factor float64) End { return End{e.value * factor, e.rate * factor, e.side} }

// complement returns 1 − e.
func (e End) complement() End { return End{1 - e.value, e.rate, e.side} }

// A site is where a term applies: in a period, to one of its places.
type site struct{ term, period, place int }

// An origin is the limit behind one end of a constraint.
type origin struct {
	site
	End
	// share marks a bound that stands for a share of the wealth.
	share bool
}

// origins has the origin of each constraint but the budgets, by side.
type origins struct {
	a, g   [][2]origin
	bounds [2][]origin // by unknown; only a finite bound has one
}

// A budget is a limit on a weighted 1-norm, with its origin.
type budget struct {
	bregman.Budget
	origin origin
}

// A Builder gathers the constraints of a mandate, one site at a time. Its methods
// choose the form that suits the layout, so that a limit is written once.
//
// A limit calls the methods whose names begin with bound, or fixSum. Any other shape
// of constraint needs a new method, which must serve both layouts: that of a plan,
// whose wealth is an unknown, and that of a planner, whose wealth is 1 and includes cash.
type Builder struct {
	Layout
	site

	bounds            [2][]float64 // by side
	a, g              Rows
	b, gLower, gUpper []float64
	budgets           []budget
	trace             *origins

	// noShorts reports that an earlier term forbids all short positions.
	noShorts bool
}

func (b *Builder) originOf(e End) origin { return origin{site: b.site, End: e} }

// sharesAreFractions reports that the holdings are not negative and add up to the
// wealth. Any set of them then has a share from 0 to 1, and the leverage is 1.
func (b *Builder) sharesAreFractions() bool { return b.noShorts && b.Wealth }

// bound tightens one bound of the unknown k. Of equal bounds, the first is the origin.
func (b *Builder) bound(k int, side Side, e End, share bool) {
	if side.sign()*e.value < side.sign()*b.bounds[side][k] {
		if b.bounds[side][k] = e.value; b.trace != nil {
			b.trace.bounds[side][k] = origin{b.site, e, share}
		}
	}
}

// boundMoney states lower ≤ u_ij ≤ upper.
func (b *Builder) boundMoney(asset int, lower, upper End) {
	k := b.At(b.period, asset)
	b.bound(k, Lower, lower, false)
	b.bound(k, Upper, upper, false)
}

// boundWealth states least ≤ W_j, for a layout with a wealth. Of equal bounds, the last is the origin.
func (b *Builder) boundWealth(least End) {
	k := b.WealthAt(b.period)
	if b.bounds[Lower][k] == least.value {
		b.bounds[Lower][k] = math.Inf(-1)
	}
	b.bound(k, Lower, least, false)
}

// boundWeight states lower·W_j ≤ u_ij ≤ upper·W_j.
func (b *Builder) boundWeight(asset int, lower, upper End) {
	if !b.Wealth {
		b.boundMoney(asset, lower, upper)
		return
	}
	// A weight of zero is a bound whatever the wealth, and needs no row.
	k, ends := b.At(b.period, asset), [2]End{lower, upper}
	for _, side := range sides {
		if ends[side].value == 0 && b.bounds[Lower][k] <= 0 && b.bounds[Upper][k] >= 0 {
			b.bound(k, side, ends[side], true)
		} else {
			b.shareRow([]int{asset}, side, ends)
		}
	}
}

// boundSum states lower·W_j ≤ Σ u_ij ≤ upper·W_j, with the sum over some assets.
func (b *Builder) boundSum(assets []int, lower, upper End) {
	if b.Wealth {
		b.shareRow(assets, Lower, [2]End{lower, upper})
		b.shareRow(assets, Upper, [2]End{lower, upper})
		return
	}
	b.addSum(&b.g, assets)
	b.endRow(lower.value, upper.value, lower, upper)
}

// fixSum is boundSum for equal ends. With a constant wealth it gives a row of A.
func (b *Builder) fixSum(assets []int, lower, upper End) {
	if b.Wealth {
		b.boundSum(assets, lower, upper)
		return
	}
	b.addSum(&b.a, assets)
	b.a.End()
	if b.b = append(b.b, lower.value); b.trace != nil {
		b.trace.a = append(b.trace.a, [2]origin{b.originOf(lower), b.originOf(upper)})
	}
}

// shareRow adds the row Σ u_ij − share·W_j for one end, unless that end cannot bind.
// If the ends are equal, the lower one's row states both.
func (b *Builder) shareRow(assets []int, side Side, ends [2]End) {
	e, pinned := ends[side], ends[Lower].value == ends[Upper].value
	implied := b.sharesAreFractions() && (side == Upper && e.value >= 1 || side == Lower && e.value <= 0)
	if !e.finite() || pinned && side == Upper || !pinned && implied {
		return
	}
	if b.addSum(&b.g, assets); e.value != 0 {
		b.g.Add(b.WealthAt(b.period), -e.value)
	}
	switch {
	case pinned:
		b.endRow(0, 0, ends[Lower], ends[Upper])
	case side == Lower:
		b.endRow(0, math.Inf(1), e, e)
	default:
		b.endRow(math.Inf(-1), 0, e, e)
	}
}

func (b *Builder) addSum(r *Rows, assets []int) {
	for _, i := range assets {
		r.Add(b.At(b.period, i), 1)
	}
}

// endRow closes a row of G that runs from lo to hi, which come from the ends lower and upper.
func (b *Builder) endRow(lo, hi float64, lower, upper End) {
	b.g.End()
	if b.gLower, b.gUpper = append(b.gLower, lo), append(b.gUpper, hi); b.trace != nil {
		b.trace.g = append(b.trace.g, [2]origin{b.originOf(lower), b.originOf(upper)})
	}
}

// boundHoldingsNorm states Σ weights_i·|u_ij| ≤ most·W_j.
func (b *Builder) boundHoldingsNorm(weights []float64, most End) {
	c := bregman.Budget{Entries: Span(b.At(b.period, 0), b.Stride()), Abs: weights, Limit: most.value}
	if n := b.Assets; b.Wealth {
		c.Abs, c.Linear, c.Limit = slices.Concat(weights, []float64{0}), append(make([]float64, n, n+1), -most.value), 0
	}
	b.budgets = append(b.budgets, budget{c, b.originOf(most)})
}

// boundTradesNorm states Σ weights_i·|u_ij − u_i,j−1| ≤ most·W_j, unless no holdings precede the period.
func (b *Builder) boundTradesNorm(weights []float64, most End) {
	if b.period == 0 && !b.Initial {
		return
	}
	c := bregman.Budget{Rows: Span(b.At(b.period-1, 0), b.Assets), AbsD: weights, Limit: most.value}
	if b.Wealth {
		c.Entries, c.Linear, c.Limit = []int{b.WealthAt(b.period)}, []float64{-most.value}, 0
	}
	b.budgets = append(b.budgets, budget{c, b.originOf(most)})
}
