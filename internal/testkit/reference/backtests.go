package reference

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

// Backtest is a run of the receding-horizon policy that trades on every row of a data file.
type Backtest struct {
	Name         string   `json:"name"`
	File         string   `json:"file"`
	Forecast     string   `json:"forecast"`
	Drop         []string `json:"drop"`
	Start        string   `json:"start"`
	End          string   `json:"end"`
	Window       int      `json:"window"`
	Shrink       float64  `json:"shrink"`
	Factors      int      `json:"factors"`
	Horizon      int      `json:"horizon"`
	Decay        float64  `json:"decay"` // 0 is absent, and so 1
	RiskAversion float64  `json:"risk_aversion"`
	Cost         float64  `json:"cost"`
	Impact       float64  `json:"impact"`
	ShortCost    float64  `json:"-"` // per row
	MinCash      float64  `json:"min_cash"`
	MaxCash      float64  `json:"max_cash"`
	LongOnly     bool     `json:"long_only"`
	Initial      string   `json:"initial"`
	Mandate

	// The known result. It is zero in a case of BacktestVariants.
	Assets       int     `json:"assets"`
	Rows         int     `json:"rows"`
	FinalValue   float64 `json:"final_value"`
	Costs        float64 `json:"costs"`
	MeanTurnover float64 `json:"mean_turnover"`
	MaxDrawdown  float64 `json:"max_drawdown"`
}

// Backtests returns the cases of backtests.json.
func (f *Folder) Backtests() ([]Backtest, error) { return readList[Backtest](f, "backtests.json") }

// Check returns an error unless m has the case's known result, to the 1e-5 for which that is good.
func (c Backtest) Check(m backtest.Metrics) error {
	got := []float64{m.FinalValue, m.Costs, m.MeanTurnover, m.MaxDrawdown}
	want := []float64{c.FinalValue, c.Costs, c.MeanTurnover, c.MaxDrawdown}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-5*b }) {
		return fmt.Errorf("%s: the final value, costs, mean turnover and drawdown are %.8g, not %.8g", c.Name, got, want)
	}
	return nil
}

// Simulation returns the market of c, and its strategy, whose policy is a *backtest.RecedingHorizon on one thread.
func (f *Folder) Simulation(c Backtest) (sim backtest.Simulation, s backtest.Strategy, err error) {
	var errs [4]error
	sim.History, errs[0] = f.History(c.File)
	sim.History = without(sim.History, c.Drop)
	sim.Start, errs[1] = time.Parse(monthLayout, c.Start)
	sim.End, errs[2] = time.Parse(monthLayout, c.End)
	costs := backtest.Costs{Linear: []float64{c.Cost}, Impact: []float64{c.Impact}, Short: []float64{c.ShortCost}}
	policy := &backtest.RecedingHorizon{
		Model: backtest.Model{
			Horizon: c.Horizon, RiskAversion: c.RiskAversion, Costs: costs, MinCash: c.MinCash, MaxCash: c.MaxCash, LongOnly: c.LongOnly,
		},
		Estimator: backtest.Estimator{Shrink: c.Shrink, Factors: c.Factors},
		Settings:  &bregman.Settings{Threads: 1},
	}
	policy.Model.Limits, errs[3] = f.Limits(c.Mandate, sim.History.Assets)
	for h := range c.Horizon {
		policy.Decay = append(policy.Decay, math.Pow(cmp.Or(c.Decay, 1), float64(h)))
	}
	if err = errors.Join(errs[:]...); err == nil && c.Forecast != "" {
		policy.Forecast, err = f.forecast(c, sim.History)
	}
	return sim, backtest.Strategy{Policy: policy, Window: c.Window, Costs: costs, InitialEqual: c.Initial == "equal"}, err
}

func (f *Folder) forecast(c Backtest, market portfolio.History) (func(*backtest.State, int, []float64) error, error) {
	h, err := f.History(c.Forecast)
	if h = without(h, c.Drop); err == nil && !(slices.Equal(h.Assets, market.Assets) && slices.Equal(h.Dates, market.Dates)) {
		err = fmt.Errorf("%s does not have the dates and assets of %s", c.Forecast, c.File)
	}
	return func(now *backtest.State, _ int, returns []float64) error {
		copy(returns, h.Returns[len(now.Past.Dates)])
		return nil
	}, err
}

// without returns a history that lacks some assets.
func without(h portfolio.History, drop []string) portfolio.History {
	for _, name := range drop {
		if i := slices.Index(h.Assets, name); i >= 0 {
			h.Assets, h.Returns = slices.Concat(h.Assets[:i], h.Assets[i+1:]), slices.Clone(h.Returns)
			for t, row := range h.Returns {
				h.Returns[t] = slices.Concat(row[:i], row[i+1:])
			}
		}
	}
	return h
}

// BacktestVariants returns shorter runs under other mandates, which have no known result.
func BacktestVariants() []Backtest {
	at := func(v float64) *float64 { return &v }
	ff48 := Backtest{File: "portfolio/48_Industry_Portfolios.CSV", Start: "1995-01", End: "2009-12", Window: 60, Shrink: 0.1, Horizon: 3, RiskAversion: 5, Cost: 0.001}
	ff100, euro, weekly, daily := ff48, ff48, ff48, ff48
	ff100.File, ff100.Start, ff100.End = "portfolio/100_Portfolios_10x10.CSV", "1998-01", "2007-12"
	euro.File, euro.Start, euro.End, euro.Window = "portfolio/eurostoxx50_daily_prices.csv", "2002-01", "2002-12", 12
	weekly.File, weekly.Start, weekly.End, weekly.Window, weekly.Factors = "portfolio/sp500_weekly_prices.csv", "2009-01", "2009-09", 24, 10
	daily.File, daily.Start, daily.End, daily.Window, daily.Factors = "portfolio/sp431_daily_returns.csv.gz", "2011-07", "2011-08", 12, 12
	daily.Forecast, daily.Drop, daily.Decay, daily.RiskAversion = "portfolio/sp431_daily_forecasts.csv.gz", []string{"USDOLLAR"}, 0.5, 30

	var cases []Backtest
	add := func(name string, c Backtest, change func(c *Backtest)) {
		c.Name = name
		change(&c)
		cases = append(cases, c)
	}
	add("FF48-neutral", ff48, func(c *Backtest) { c.MinCash, c.MaxCash, c.MaxLeverage, c.ShortCost = 1, 1, at(2), 0.001 })
	add("FF48-borrowing", ff48, func(c *Backtest) { c.MinCash, c.MaxCash, c.LongOnly, c.MaxWeight = -0.5, 1, true, at(0.2) })
	add("FF48-horizon", ff48, func(c *Backtest) {
		c.Horizon, c.Decay, c.Impact, c.MaxLeverage, c.MaxTurnover, c.End = 12, 0.9, 0.02, at(1.6), at(0.2), "1999-12"
	})
	add("FF48-conflict", ff48, func(c *Backtest) { c.Shrink, c.MaxLeverage, c.MaxTurnover, c.Initial = 0, at(1.6), at(0.1), "equal" })
	add("FF48-frozen", ff48, func(c *Backtest) { c.LongOnly, c.MaxWeight, c.MaxTurnover = true, at(0.05), at(0.005) })
	add("FF48-listings", ff48, func(c *Backtest) { c.Start, c.End, c.Horizon, c.MinWeight = "1960-01", "1979-12", 2, at(-0.05) })
	add("FF48-linear", ff48, func(c *Backtest) { c.RiskAversion, c.LongOnly, c.MaxWeight = 0, true, at(0.15) })
	add("FF100-singular", ff100, func(c *Backtest) { c.Shrink, c.Horizon, c.MaxLeverage = 0, 2, at(1.5) })
	add("ES50-impact", euro, func(c *Backtest) { c.Horizon, c.Impact, c.Cost, c.MinCash, c.MaxCash = 5, 0.01, 0.0002, 0, 0.2 })
	add("SP451-neutral", weekly, func(c *Backtest) {
		c.MinCash, c.MaxCash, c.MaxLeverage, c.MaxTurnover = 1, 1, at(2), at(0.25)
		c.Groups, c.MinGroup, c.MaxGroup = "portfolio/sp500_sectors.csv", at(-0.05), at(0.05)
	})
	add("SP431-borrowing", daily, func(c *Backtest) {
		c.Horizon, c.MinCash, c.MaxCash, c.Impact, c.ShortCost, c.MaxLeverage = 6, -0.3, 0.1, 0.1, 0.0001, at(3)
	})
	return cases
}
