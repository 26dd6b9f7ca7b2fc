package mandate

import (
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

var assets = []string{"A", "B", "C"}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestCostsArePlannedAsTheyAreCharged(t *testing.T) {
	var all Costs
	if err := errors.Join(
		all.Add(assets, Linear([]float64{1, 2, 3})), all.Add(assets, Impact([]float64{5})), all.Add(assets, Short([]float64{7, 0, 11})),
	); err != nil {
		t.Fatal(err)
	}
	const length = 4
	kept := []int{0, 2}
	some := all.For(kept, length)
	o := some.Objective(len(kept))
	for k, i := range kept {
		for _, c := range [][2]float64{{0.5, 0.25}, {-0.5, 0.25}, {-0.25, -2}, {0, 0}} {
			w, z := c[0], c[1]
			planned := o.Slope[k]*w + o.Hold[k]*math.Abs(w) + o.Trade[k]*math.Abs(z) + o.TradeSquared[k]*z*z
			if charged := all.OfTrade(i, z) + length*all.OfHolding(i, w); planned != charged {
				t.Errorf("%s, with w = %v and z = %v: %v is planned, and %v charged", assets[i], w, z, planned, charged)
			}
		}
	}
}

// pair is a limit that nothing else in the package knows: on the first two assets together.
type pair struct{}

func (pair) Name(Side) string { return "max_pair" }

func (pair) Describe(side Side, value Amount, _ string) string {
	return side.words(value.Share) + " in the pair"
}

func (pair) Pose(b *Builder, _ int, lower, upper End) { b.boundSum([]int{0, 1}, lower, upper) }

func maxPair(most float64) Term { return Term{limit: pair{}, ends: [2]table{Upper: constant(most)}} }

// nearest minimises ½‖u − target‖² over one period, less a constant, with holdings that add up to wealth.
func nearest(t *testing.T, m Mandate, l Layout, wealth float64, target ...float64) (*bregman.Problem, *bregman.Result, error) {
	p, size := must(m.Pose(l, nil)), l.At(1, 0)
	curvature := make([]float64, size)
	p.Linear = make([]float64, size)
	for i, x := range target {
		curvature[i], p.Linear[i] = 1, -x
	}
	p.F = &loss.Quadratic{Q: must(linalg.NewDiagonal(curvature)), Scale: 1}
	var a Rows
	a.Add(0, 1, 1, 1)
	a.End()
	if p.B = []float64{wealth}; l.Wealth {
		a.Add(l.WealthAt(0), 1)
		a.End()
		p.B = append(p.B, wealth)
	}
	p.A = must(a.Matrix(size))
	r, err := bregman.Solve(t.Context(), p, nil)
	return &p, r, err
}

func TestANewLimitBindsInEitherLayout(t *testing.T) {
	m := New(1, LongOnly(assets, true), maxPair(0.4), Leverage([]float64{2}))
	for wealth, l := range map[float64]Layout{1: {Assets: 3}, 10: {Assets: 3, Wealth: true}} {
		p, r, err := nearest(t, m, l, wealth, wealth/2, wealth/2, 0)
		if err != nil {
			t.Fatal(err)
		}
		// At the limit s the objective is ¾(1 − s)²·wealth², whose slope is 0.9·wealth² in size.
		got := m.Binding(l, p, r)
		for k := range got {
			got[k].Cost = math.Round(1e6*got[k].Cost/(wealth*wealth)) / 1e6
		}
		if want := []Binding{{Limit: "max_pair", Periods: []int{0}, Value: 0.4, Cost: 0.9}}; !reflect.DeepEqual(got, want) {
			t.Errorf("%+v: got %+v, want %+v", l, got, want)
		}
	}
}

func TestANewLimitIsNamedInAConflict(t *testing.T) {
	m := New(1, LongOnly(assets, true), Weights(assets, nil, []float64{0.9, 0.8, 0.5}), maxPair(0.4), Leverage([]float64{2}))
	for _, l := range []Layout{{Assets: 3}, {Assets: 3, Wealth: true}} {
		d := m.Diagnose(func(some Mandate) bool {
			_, _, err := nearest(t, some, l, 1, 0, 0, 0)
			return errors.Is(err, bregman.ErrInfeasible)
		})
		if got, want := d.Narrow(), "at most 50% in C, with at most 40% in the pair"; got != want {
			t.Errorf("%+v: got %q, want %q", l, got, want)
		}
	}
}

func TestShortenFindsTheFirstPeriodOfAConflict(t *testing.T) {
	const whole = 11
	for first := 1; first <= whole+1; first++ {
		periods, found := New(whole, maxPair(0.4)).Diagnose(func(some Mandate) bool { return some.Periods >= first }).Shorten()
		if periods != min(first, whole) || found != (first <= whole) {
			t.Errorf("for a conflict from period %d of %d, got %d, %v", first, whole, periods, found)
		}
	}
}
