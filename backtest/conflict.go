package backtest

import (
	"context"
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/mandate"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// explain restates a solver's verdict in the model's terms.
func (p *Planner) explain(ctx context.Context, err error) error {
	switch {
	case errors.Is(err, bregman.ErrInfeasible):
		return fmt.Errorf("backtest: %w: %s", bregman.ErrInfeasible, p.conflict(ctx))
	case errors.Is(err, bregman.ErrUnbounded):
		return fmt.Errorf("backtest: %w: some portfolio has a gain and no estimated risk, and no limit on its size; "+
			"shrink the covariance, or limit the weights or the leverage", bregman.ErrUnbounded)
	}
	return err
}

// conflict names a small set of limits that no plan from the present weights meets.
func (p *Planner) conflict(ctx context.Context) string {
	limits := p.mandate()
	if reason := limits.CashConflict(len(p.assets)); reason != "" {
		return reason
	}
	d := limits.Diagnose(func(some mandate.Mandate) bool { return p.infeasible(ctx, some) })
	when := ""
	if periods, found := d.Shorten(); found && periods > 1 {
		when = fmt.Sprintf(", by period %d", periods)
	}
	return fmt.Sprintf("no weights of the %d assets keep to %s%s", len(p.assets), d.Narrow(), when)
}

// infeasible reports whether the solver proves that no plan keeps to some of the
// limits. The objective does not matter, so it is the easiest one: ½‖w‖².
func (p *Planner) infeasible(ctx context.Context, some mandate.Mandate) bool {
	problem, err := p.constraints(some, p.problem.Lower[:len(p.assets)])
	if err != nil {
		return false
	}
	identity, err := linalg.NewDiagonal(filled(len(problem.Lower), 1))
	if err != nil {
		return false
	}
	problem.F = &loss.Quadratic{Q: identity}
	_, err = bregman.Solve(ctx, problem, &bregman.Settings{Threads: p.settings.Threads})
	return errors.Is(err, bregman.ErrInfeasible)
}
