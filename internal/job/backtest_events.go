package job

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// tellOfEvents gives one notice for each kind of event. Equal weights hold every
// asset that they can, so a benchmark has all the market's events.
func (j *Backtest) tellOfEvents(env *Env) {
	b := slices.MinFunc(j.Benchmarks, func(a, b *BacktestRun) int { return cmp.Compare(a.strategy.Window, b.strategy.Window) })
	byKind := map[backtest.EventKind][]string{}
	for _, e := range b.Result.Events {
		byKind[e.Kind] = append(byKind[e.Kind], fmt.Sprintf("%s (%s)", e.Asset, phrase.Day(e.Date)))
	}
	if late := byKind[backtest.Admitted]; late != nil {
		env.note("traded only once they had %s of history with no gap: %s", phrase.Tallied(b.strategy.Window, "month"), phrase.Listed(late))
	}
	if sold := byKind[backtest.Sold]; sold != nil {
		env.note("delisted or missing a return, so any holding was sold at its last price: %s", phrase.Listed(sold))
	}
	if never := j.neverTradable(b); never != nil {
		env.warn("never traded, for want of %s of history with no gap: %s", phrase.Tallied(b.strategy.Window, "month"), phrase.Listed(never))
	}

	yielded := slices.DeleteFunc(slices.Clone(j.Runs), func(r *BacktestRun) bool { return len(r.yields()) == 0 })
	if len(yielded) == 0 {
		return
	}
	yields, where := yielded[0].yields(), ""
	if len(j.Runs) > 1 {
		where = fmt.Sprintf("in %d of the runs, such as that with %v, ", len(yielded), yielded[0].Label)
	}
	most := slices.MaxFunc(yields, func(a, b backtest.Event) int { return cmp.Compare(a.Amount, b.Amount) })
	text := fmt.Sprintf("to %.4g%% on %s", 100*yields[0].Amount, phrase.Day(yields[0].Date))
	if most != yields[0] {
		text = fmt.Sprintf("first %s, and most to %.4g%% on %s", text, 100*most.Amount, phrase.Day(most.Date))
	} else if len(yields) > 1 {
		text = "first and most " + text
	}
	env.warn("%sthe limits conflicted on %s, so the turnover limit yielded by the least amount: %s", where, phrase.Tallied(len(yields), "date"), text)
}

func (r *BacktestRun) yields() []backtest.Event {
	return slices.DeleteFunc(slices.Clone(r.Result.Events), func(e backtest.Event) bool { return e.Kind != backtest.Yielded })
}

// neverTradable returns the assets that have returns in a benchmark's span, but that it could never hold.
func (j *Backtest) neverTradable(b *BacktestRun) (never []string) {
	h, start, admitted := j.sim.History, monthOf(j.sim.Start), map[string]bool{}
	for _, e := range b.Result.Events {
		admitted[e.Asset] = admitted[e.Asset] || e.Kind == backtest.Admitted
	}
	window, traded := h.Returns[rowAt(h, start-b.strategy.Window):rowAt(h, start)], h.Returns[rowAt(h, start):][:len(b.Result.Dates)]
	for i, name := range h.Assets {
		present := func(row []float64) bool { return row[i] == row[i] }
		if !admitted[name] && slices.ContainsFunc(traded, present) && slices.ContainsFunc(window, func(row []float64) bool { return !present(row) }) {
			never = append(never, name)
		}
	}
	return never
}
