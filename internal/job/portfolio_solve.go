package job

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// Solve implements [Job].
func (j *Portfolio) Solve(ctx context.Context, env *Env) (_ *bregman.Result, err error) {
	if j.opts.Tune {
		err = j.chooseTau(ctx, env)
	}
	if err == nil {
		err = j.choosePlan(ctx, env)
	}
	j.tellOfChoices(env)
	if j.Plan == nil {
		return nil, err
	}
	if err == nil {
		j.tellOfFall(env)
		j.tellOfLeverage(env)
	}
	return j.Plan.Result, err
}

// choosePlan solves the model, and if that is left to the job, changes it until a person could follow the plan.
func (j *Portfolio) choosePlan(ctx context.Context, env *Env) error {
	d := draft{tau1: j.tau1, tau2: j.tau2, minWealth: j.minWealth}
	err := j.solveDraft(ctx, env, &d)
	if err == nil && j.choosesModel(env) {
		plain := d
		if d, err = j.followable(ctx, env, d); err == nil {
			tellOfChanges(env, plain, d)
		}
	}
	j.tau1, j.tau2, j.minWealth, j.Plan, env.History = d.tau1, d.tau2, d.minWealth, d.plan, d.history
	return err
}

// chooseTau runs the grid. The choice is then solved afresh, to give just what those options would.
func (j *Portfolio) chooseTau(ctx context.Context, env *Env) (err error) {
	env.setStage("tuning")
	defer env.setStage("solving")
	if j.Tuning, err = portfolio.Tune(ctx, j.modelOf(&draft{minWealth: j.minWealth}), env.searchSettings()); err != nil {
		return err
	}
	for k := range j.Tuning.Grid {
		g := &j.Tuning.Grid[k]
		g.Tau1, g.Tau2 = phrase.Rounded(g.Tau1/j.Model.Wealth, 12), phrase.Rounded(g.Tau2/j.Model.Wealth, 12)
	}
	best := j.Tuning.Grid[j.Tuning.Best]
	j.tau1, j.tau2 = best.Tau1, best.Tau2
	if !best.Eligible {
		env.warn("no point of the grid has at most 4%% short positions, so the one with the fewest (%.1f%%) is taken", best.ShortPercent)
	}
	return nil
}

// extremeLeverage is the leverage past which a plan is remarked on: half as much again as a margin account allows.
const extremeLeverage = 3

// tellOfFall warns of a plan that lowers its risk by losing money on purpose, which the model
// allows and its user will not expect, or of a market that leaves the default plan no choice.
func (j *Portfolio) tellOfFall(env *Env) {
	k := floats.MinIdx(j.Plan.Wealth)
	share := 100 * j.Plan.Wealth[k] / j.Model.Wealth
	switch {
	case j.Plan.Wealth[k] >= (1-slack)*toleratedFall*j.fallBase(), j.hasOwnFloor() && j.wealthFloor+j.minWealth > 0:
	case j.choosesModel(env):
		env.warn("the expected wealth falls to %.0f%% of its start by %s; with these returns and limits, no plan keeps it above %.0f%%",
			share, j.Date(k), 100*toleratedFall*j.fallBase()/j.Model.Wealth)
	case j.Plan.Wealth[k] < toleratedFall*j.Equal.Wealth[k]:
		env.warn("the expected wealth falls to %.0f%% of its start by %s: risk is counted in money and only the final wealth "+
			"is fixed, so the model gains by holding little early on; --wealth-floor or --min-wealth limits this", share, j.Date(k))
	}
}

// tellOfLeverage warns of positions far larger than the wealth, unless they were asked for.
func (j *Portfolio) tellOfLeverage(env *Env) {
	worst, date := float64(extremeLeverage), -1
	for k, u := range j.Plan.Holdings {
		// A wealth that is all but gone would make any position look extreme.
		if leverage := floats.Norm(u, 1) / max(j.Plan.Wealth[k], 0.01*j.Model.Wealth); leverage > worst {
			worst, date = leverage, k
		}
	}
	if date >= 0 && j.Model.Limits.MaxLeverage == nil {
		env.warn("extreme leverage: in %s the long and short positions add up to %s, on a wealth of %s; --max-leverage or --long-only limits this",
			j.Date(date), phrase.Number(phrase.Rounded(floats.Norm(j.Plan.Holdings[date], 1), 3)), phrase.Number(phrase.Rounded(j.Plan.Wealth[date], 3)))
	}
}
