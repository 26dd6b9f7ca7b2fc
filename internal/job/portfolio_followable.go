package job

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sort"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

const (
	// toleratedFall is the share of the starting wealth, or of the target if that is less, to which a plan may fall unremarked.
	toleratedFall = 0.9
	// slack keeps a plan that is just at a limit from being taken as past it.
	slack = 1e-9
)

// tauScales are the factors by which the default τ may be cut. Each cut lowers the risk, for more positions and trades.
var tauScales = []float64{0.5, 0.2, 0.1, 0.03, 0.01, 0.001, 0}

// A draft is a plan, with the settings that the job may choose for it. τ is for a wealth of 1.
type draft struct {
	tau1, tau2, minWealth float64
	plan                  *portfolio.Plan
	history               []Step
}

func (d *draft) riskierThanEqualWeights() bool { return d.plan.Metrics.Ratio < 1-slack }

// modelOf returns the model of a draft. Risk grows as the square of the wealth, so
// with τ in proportion the plan is the same in any currency.
func (j *Portfolio) modelOf(d *draft) portfolio.Model {
	m := j.Model
	m.Tau1, m.Tau2, m.MinWealth = d.tau1*m.Wealth, d.tau2*m.Wealth, d.minWealth
	return m
}

func (j *Portfolio) solveDraft(ctx context.Context, env *Env, d *draft) (err error) {
	d.plan, err = portfolio.Solve(ctx, j.modelOf(d), env.SolveSettings())
	d.history = env.History
	return err
}

// choosesModel reports whether the model is left to the job. A floor of zero
// turns that off, and the paper's methods, whose plans are approximate, are for the paper's model.
func (j *Portfolio) choosesModel(env *Env) bool {
	turnedOff := j.hasOwnFloor() && j.minWealth == 0 && j.wealthFloor == 0
	return !turnedOff && !j.opts.Tune && j.opts.Tau1 == nil && j.opts.Tau2 == nil && env.Method == bregman.Auto
}

func (j *Portfolio) hasOwnFloor() bool { return j.opts.MinWealth != nil || j.opts.WealthFloor != nil }

// followable changes a solved draft as little as it takes for a person to follow it:
// its wealth does not fall far, and it has no more risk than equal weights.
func (j *Portfolio) followable(ctx context.Context, env *Env, d draft) (draft, error) {
	if err := j.liftFloor(ctx, env, &d); err != nil || !d.riskierThanEqualWeights() {
		return d, err
	}
	best := d
	sort.Search(len(tauScales), func(k int) bool {
		cut := draft{tau1: phrase.Rounded(tauScales[k]*d.tau1, 2), tau2: phrase.Rounded(tauScales[k]*d.tau2, 2), minWealth: d.minWealth}
		if j.solveDraft(ctx, env, &cut) != nil || j.liftFloor(ctx, env, &cut) != nil || cut.riskierThanEqualWeights() {
			return false
		}
		best = cut
		return true
	})
	if ctx.Err() != nil {
		return draft{tau1: d.tau1, tau2: d.tau2}, ctx.Err()
	}
	return best, nil
}

// liftFloor gives a floor to a draft that falls too far. Where the market does not allow the tolerated
// one, it takes that of equal weights: the highest possible would stake all on the best forecast.
func (j *Portfolio) liftFloor(ctx context.Context, env *Env, d *draft) error {
	if j.hasOwnFloor() || d.minWealth > 0 {
		return nil
	}
	tolerated := phrase.Rounded(toleratedFall*j.fallBase(), 12)
	for _, floor := range []float64{tolerated, phrase.Rounded((1-slack)*slices.Min(j.Equal.Wealth), 12)} {
		if floor <= 0 || floor > tolerated || slices.Min(d.plan.Wealth) >= (1-slack)*floor {
			return nil
		}
		floored := draft{tau1: d.tau1, tau2: d.tau2, minWealth: floor}
		if err := j.solveDraft(ctx, env, &floored); !errors.Is(err, bregman.ErrInfeasible) {
			*d = floored
			return err
		}
	}
	return nil
}

// tellOfChanges says how a plan differs from the plain one, and why.
func tellOfChanges(env *Env, plain, d draft) {
	var changes []string
	if d.minWealth != plain.minWealth {
		changes = append(changes, "its wealth has a floor of "+phrase.Number(d.minWealth))
	}
	if d.tau1 != plain.tau1 {
		changes = append(changes, "τ is cut until it is no riskier than equal weights")
	}
	if changes != nil {
		env.note("so that the plan can be followed, %s; --min-wealth 0 turns this off", strings.Join(changes, ", and "))
	}
	if d.riskierThanEqualWeights() {
		env.warn("the plan has %.3g times the risk of equal weights; with this target and these limits, no τ gets it down to theirs", 1/d.plan.Metrics.Ratio)
	}
}

// fallBase is what a fall in wealth is measured from.
func (j *Portfolio) fallBase() float64 {
	return min(j.Model.Wealth, cmp.Or(j.Model.Target, j.Equal.Wealth[len(j.Equal.Holdings)]))
}
