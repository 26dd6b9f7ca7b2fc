package portfolio

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// maxTrials bounds the solves that narrow a conflict down to single assets and
// groups. More would shorten a long list of names, but delay the message.
const maxTrials = 40

// A conflict lists, for each kind of limit, the places where it is kept.
type conflict [kindCount][]int

// A diagnosis finds out why a model has no plan. It takes limits away for as long
// as the solver still proves that there is none, so what it names is a conflict.
type diagnosis struct {
	ctx      context.Context
	settings *bregman.Settings
	terms    terms
}

// diagnose returns the error of a model that is known to have no plan.
func (t *terms) diagnose(ctx context.Context, threads int) error {
	d := &diagnosis{ctx: ctx, settings: &bregman.Settings{Threads: threads}, terms: *t}
	all := t.everyLimit()
	if d.terms.anyTarget = true; d.shorten(all) || t.anyTarget {
		last := len(d.terms.market.periods) - 1
		return &classified{bregman.ErrInfeasible, fmt.Sprintf("the limits conflict by %s: no plan keeps to %s",
			t.market.period(last), d.terms.describe(d.narrow(all)))}
	}
	d.terms.anyTarget = false
	limits := d.terms.describe(d.narrow(all))
	lo, hi, err := t.reachUnderLimits(ctx, d.settings)
	if err != nil || lo <= t.target && t.target <= hi {
		return &classified{bregman.ErrInfeasible, fmt.Sprintf("the target %.10g cannot be met; it is ruled out by %s", t.target, limits)}
	}
	return fmt.Errorf("%w; it is ruled out by %s", &TargetError{Target: t.target, Min: lo, Max: hi}, limits)
}

func (t *terms) everyLimit() (all conflict) {
	for k := range kindCount {
		for place := 0; place < t.places(k) && t.has(k); place++ {
			if slices.ContainsFunc(t.values(k, []int{place}), simd.IsFinite) {
				all[k] = append(all[k], place)
			}
		}
	}
	return all
}

// shorten drops the periods after the first in which the limits conflict, and
// reports whether there is one. It tries short plans first, as they are cheap.
func (d *diagnosis) shorten(all conflict) bool {
	whole := *d.terms.market
	keep := func(periods int) { d.terms.market = &Market{assets: whole.assets, periods: whole.periods[:periods]} }
	conflicts := func(periods int) bool {
		keep(periods)
		return d.infeasible(all)
	}
	sound, periods := 0, 1
	for !conflicts(periods) {
		if periods == len(whole.periods) {
			return false
		}
		sound, periods = periods, min(2*periods, len(whole.periods))
	}
	keep(sound + 1 + sort.Search(periods-sound-1, func(k int) bool { return conflicts(sound + 1 + k) }))
	return true
}

// narrow takes away whole kinds of limit, and then single places of those that tell them apart.
func (d *diagnosis) narrow(c conflict) conflict {
	for k, places := range slices.Backward(c[:]) {
		if c[k] = nil; places != nil && !d.infeasible(c) {
			c[k] = places
		}
	}
	trials := 0
	for k := range kindCount {
		if kinds[k].shape != perGroup && len(d.terms.values(k, c[k])) == 1 && len(c[k]) == d.terms.places(k) {
			continue
		}
		for size := len(c[k]); size > 1; {
			size = (size + 1) / 2
			for from := 0; from < len(c[k]) && trials < maxTrials; trials++ {
				fewer := c
				if fewer[k] = slices.Concat(c[k][:from], c[k][min(from+size, len(c[k])):]); len(fewer[k]) > 0 && d.infeasible(fewer) {
					c = fewer
				} else {
					from += size
				}
			}
		}
	}
	return c
}

// infeasible reports whether the solver proves that no plan keeps to some of the
// limits. The objective does not matter, so it is the easiest one: the distance
// from equal weights.
func (d *diagnosis) infeasible(c conflict) bool {
	f, err := d.terms.keeping(c).formulateWithRisk(0.5)
	if err != nil {
		return false
	}
	for j := range f.market.periods {
		copy(f.Linear[f.at(j, 0):], filled(len(f.market.assets), -f.shares[j]))
	}
	_, err = bregman.Solve(d.ctx, f.Problem, d.settings)
	return errors.Is(err, bregman.ErrInfeasible)
}

// keeping returns the terms with only some of their limits.
func (t terms) keeping(c conflict) *terms {
	all := t.limits
	t.limits = [kindCount][]float64{}
	for k := range kindCount {
		if c[k] != nil {
			t.limits[k] = filled(len(all[k]), k.absent())
		}
		for _, place := range c[k] {
			for j := range t.market.periods {
				index := t.index(site{k, j, place})
				t.limits[k][index] = all[k][index]
			}
		}
	}
	return &t
}

// formulateWithRisk returns the constraints of the model, under the objective
// variance·‖u‖² and a linear term that is still zero.
func (t terms) formulateWithRisk(variance float64) (*formulation, error) {
	risk, err := linalg.NewDiagonal(filled(len(t.market.assets), variance))
	if err != nil {
		return nil, err
	}
	t.market = &Market{assets: t.market.assets, periods: slices.Clone(t.market.periods)}
	for j := range t.market.periods {
		t.market.periods[j].risk = risk
	}
	t.tau1, t.tau2 = 0, 0
	f, err := t.formulate()
	f.Linear = make([]float64, f.at(len(t.market.periods), 0))
	return f, err
}
