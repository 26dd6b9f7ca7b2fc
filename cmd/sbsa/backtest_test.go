package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sbsa/sbsa/backtest"
	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// traded has the keys of a backtest's --json, spelt out again so that a change to one fails.
type traded struct {
	Status       string            `json:"status"`
	Assets       []string          `json:"assets"`
	Dates        []string          `json:"dates"`
	Values       []float64         `json:"values"`
	Rows         int               `json:"rows"`
	FinalValue   float64           `json:"final_value"`
	Costs        float64           `json:"costs"`
	MeanTurnover float64           `json:"mean_turnover"`
	MaxDrawdown  float64           `json:"max_drawdown"`
	Settings     string            `json:"settings"`
	Varied       map[string]string `json:"varied"`
	EqualWeights *traded           `json:"equal_weights"`
	Runs         []traded          `json:"runs"`
}

func (r transcript) trades(status string) (a traded) {
	r.t.Helper()
	r.ends(status)
	if err := json.Unmarshal([]byte(r.stdout), &a); err != nil {
		r.t.Fatal(err)
	}
	return a
}

// returnsFile writes 48 months of synthetic returns of SYN1 to SYN6, from January 2000, as edit changes each cell.
func returnsFile(edit func(row, asset int, cell string) string) string {
	h := market.Config{Assets: 6, Factors: 2, Seed: 5}.History(48)
	text := "date," + strings.Join(h.Assets, ",") + "\n"
	for t, row := range h.Returns {
		text += h.Dates[t].Format("2006-01-02")
		for i, r := range row {
			cell := strconv.FormatFloat(r, 'f', 5, 64)
			if edit != nil {
				cell = edit(t, i, cell)
			}
			text += "," + cell
		}
		text += "\n"
	}
	return text
}

func backtestArgs(folder *reference.Folder, c reference.Backtest) []string {
	args := strings.Fields(fmt.Sprintf("backtest --json --every row --start %s --end %s --window %d --horizon %d --risk-aversion %v --cost %v",
		c.Start, c.End, c.Window, c.Horizon, c.RiskAversion, c.Cost))
	for flag, value := range map[string]string{
		"drop": strings.Join(c.Drop, ","), "initial": c.Initial, "shrink": fmt.Sprint(c.Shrink), "factors": fmt.Sprint(c.Factors), "decay": fmt.Sprint(c.Decay),
		"impact": fmt.Sprint(c.Impact), "min-cash": fmt.Sprint(c.MinCash), "max-cash": fmt.Sprint(c.MaxCash), "long-only": fmt.Sprint(c.LongOnly),
	} {
		if !slices.Contains([]string{"", "0", "false"}, value) {
			args = append(args, "--"+flag+"="+value)
		}
	}
	for flag, file := range map[string]string{"--forecast": c.Forecast, "--groups": c.Groups} {
		if file != "" {
			args = append(args, flag, folder.Path(file))
		}
	}
	return slices.Concat(args, c.Flags(), []string{folder.Path(c.File)})
}

func TestReferenceBacktests(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	cases, err := folder.Backtests()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			a := invoke(t.Context(), t, nil, backtestArgs(folder, c)).trades("optimal")
			if err := c.Check(backtest.Metrics{FinalValue: a.FinalValue, Costs: a.Costs, MeanTurnover: a.MeanTurnover, MaxDrawdown: a.MaxDrawdown}); err != nil {
				t.Error(err)
			}
			if len(a.Assets) != c.Assets || len(a.Dates) != c.Rows || len(a.Values) != c.Rows || !strings.HasPrefix(a.Dates[0], c.Start) {
				t.Errorf("%d assets and %d values, on %d dates from %s", len(a.Assets), len(a.Values), len(a.Dates), a.Dates[0])
			}
		})
	}
}

// BenchmarkBacktestFromFile times the reference cases from their files to their JSON. Give it -cpu 1.
func BenchmarkBacktestFromFile(b *testing.B) {
	folder := reference.OpenOrSkip(b)
	cases, err := folder.Backtests()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) {
			for b.Loop() {
				if status := run(b.Context(), backtestArgs(folder, c), nil, io.Discard, io.Discard); status != exitSolved {
					b.Fatalf("exit status %d", status)
				}
			}
		})
	}
}

func TestBacktestChoosesAndShowsItsSettings(t *testing.T) {
	r := sbsa(t, "", "backtest --demo").exits(0).tells("chosen:", "--window 60", "--long-only").
		prints("Equal weights", "Return a year", "Volatility", "Sharpe ratio", " ± ", "drawdown", "Turnover", "Costs")
	_, settings, _ := strings.Cut(r.stdout, "Settings\n")
	again, first := sbsa(t, "", "backtest --demo --json "+settings), sbsa(t, "", "backtest --demo --json").trades("optimal")
	if a := again.trades("optimal"); !slices.Equal(a.Values, first.Values) || strings.Contains(again.stderr, "chosen") {
		t.Errorf("the settings %s do not repeat the run", settings)
	}
	equal := sbsa(t, "", "backtest --demo --json --policy equal --cost 10bp").trades("optimal")
	if !slices.Equal(equal.Values, first.EqualWeights.Values) || equal.Costs == 0 {
		t.Error("the benchmark is not equal weights under the same costs")
	}
}

func TestBacktestThatMayNotTradeYieldsToItsEnd(t *testing.T) {
	sbsa(t, "", "backtest --demo --policy paper --horizon 5 --long-only --max-turnover 0 --end 2007-12").exits(0).prints("2007-12")
}

func TestBacktestCosts(t *testing.T) {
	inFolder(t, "r.csv", returnsFile(func(int, int, string) string { return "0.01" }), "short.csv", "asset,weight\nSYN1,1.5\nSYN2,-0.5\n")
	const line = "backtest r.csv --units fractions --json --policy hold --window 12 --end 2001-01 "
	for _, cost := range []string{"0.002", "0.2%", "20bp", "20BPS"} {
		near(t, cost, 1e-15, []float64{sbsa(t, "", line+"--impact 0.06 --cost "+cost).trades("optimal").Costs}, 0.002+0.06/6)
	}
	near(t, "a month of a yearly 2.4%", 1e-15, []float64{sbsa(t, "", line+"--initial short.csv --short-cost 2.4%").trades("optimal").Costs}, 0.001)
}

func TestBacktestCashAndInitial(t *testing.T) {
	inFolder(t, "r.csv", returnsFile(func(_, i int, _ string) string { return fmt.Sprint(float64(i+1) / 100) }),
		"weights.csv", "asset,weight\nSYN2,0.25\n", "money.csv", "asset,value\nSYN2,2500\nCash,7500\n")
	for _, initial := range []string{"weights.csv", "money.csv"} {
		a := sbsa(t, "", "backtest r.csv --units fractions --json --policy hold --window 12 --cash SYN1 --drop SYN6 --initial "+initial).trades("optimal")
		if near(t, initial, 1e-13, a.Values[9:10], 0.75*math.Pow(1.01, 10)+0.25*math.Pow(1.02, 10)); len(a.Assets) != 4 {
			t.Errorf("the assets are %v", a.Assets)
		}
	}
}

func TestBacktestFiles(t *testing.T) {
	inFolder(t, "r.csv", returnsFile(func(row, i int, cell string) string {
		if i == 0 && row < 20 || i == 1 && row >= 40 || i == 2 && row%10 == 0 {
			return ""
		}
		return cell
	}))
	a := sbsa(t, "", "backtest r.csv --json --window 12 --long-only --max-weight 40% --max-turnover 5% --out w.csv --report r.html").
		tells("SYN1 (2002-09-30)", "sold at its last price: SYN2 (2003-05-31)", "never traded, for want of 12 months of history with no gap: SYN3",
			"warning: the limits conflicted", "to 50% on 2001-01-31").trades("optimal")
	rows := records(t, read(t, "w.csv"))
	if got := strings.Join(rows[0], " "); got != "date value cash SYN1 SYN2 SYN3 SYN4 SYN5 SYN6" || len(rows) != 37 {
		t.Fatalf("%d rows under %s", len(rows), got)
	}
	for k, row := range rows[1:] {
		if value, _ := strconv.ParseFloat(row[1], 64); row[0] != a.Dates[k] || value != a.Values[k] || k < 20 && row[3] != "0" || k >= 28 && row[4] != "0" {
			t.Errorf("row %d is %v", k, row)
		}
	}
	mustContain(t, read(t, "r.html"), "<h2>Growth", "<h2>Drawdown", "<h2>Weights", "<h2>Turnover", "limits conflicted")
}

// The reader must not look ahead either: a gap in the prices is the same at the time, whether or not it will end.
func TestBacktestOfPricesIsBlindToTheFuture(t *testing.T) {
	prices := func(later bool) string {
		text, level := "date,A,B,C,D\n", []float64{50, 60, 70, 80}
		for week, row := range (market.Config{Assets: 4, Factors: 1, Seed: 2}).History(130).Returns {
			text += time.Date(2010, 1, 1+7*week, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
			for i, r := range row {
				if later && week >= 100 {
					r = -r
				}
				if level[i] *= 1 + r/2; i == 0 && week >= 97 && (week < 100 || !later) {
					text += ","
				} else {
					text += fmt.Sprintf(",%.3f", level[i])
				}
			}
			text += "\n"
		}
		return text
	}
	const line = "backtest - --json --every row --window 12 --policy horizon,paper,equal,hold"
	before, after := sbsa(t, prices(false), line).trades("optimal"), sbsa(t, prices(true), line).trades("optimal")
	changed := slices.Index(before.Dates, "2011-12-02")
	for k, r := range before.Runs {
		if values := after.Runs[k].Values; !slices.Equal(r.Values[:changed], values[:changed]) || r.Values[changed] == values[changed] {
			t.Errorf("%v: the values should differ from row %d on, and not before", r.Varied, changed)
		}
	}
}

func TestBacktestForecasts(t *testing.T) {
	// The columns are in another order, there is one more, and only the dates in use are there.
	const forecasts = "date,SYN3,X,SYN2,SYN1\n2003-11-30,0.01,0.9,0.02,0.03\n2003-12-31,0.03,0.9,0.02,0.01\n"
	inFolder(t, "r.csv", returnsFile(nil), "f.csv", forecasts, "gap.csv", strings.Replace(forecasts, "0.02,0.01", ",0.01", 1))
	const line = "backtest r.csv --window 12 --start 2003-11 --drop SYN4,SYN5,SYN6 --long-only --risk-aversion 0 --forecast f.csv "
	rows := records(t, sbsa(t, "", line+"--out -").exits(0).stdout)
	var weights []float64
	for _, cell := range slices.Concat(rows[1][3:], rows[2][3:]) {
		w, _ := strconv.ParseFloat(cell, 64)
		weights = append(weights, w)
	}
	near(t, "weights", 1e-9, weights, 1, 0, 0, 0, 0, 1)
	sbsa(t, "", line+"--start 2003-10").refuses("f.csv", "SYN1 on 2003-10-31", "no such date")
	sbsa(t, "", line+"--forecast gap.csv").refuses("SYN2 on 2003-12-31")
	sbsa(t, "", strings.Replace(line, "SYN4,", "", 1)).refuses("SYN4 on 2003-11-30", "no such asset")
}

func TestBacktestGrid(t *testing.T) {
	inFolder(t, "r.csv", returnsFile(nil), "bounds.csv", "asset,max_weight\nSYN1,0.05\n")
	const line = "backtest r.csv --window 24 --bounds bounds.csv --long-only --policy horizon,hold --risk-aversion 1,25 --max-weight 30%,0.5 --cost 0,50bp "
	a := sbsa(t, "", line+"--json --out v.csv --report g.html").trades("optimal")
	if len(a.Runs) != 10 || fmt.Sprint(a.Runs[3].Varied) != "map[cost:0.005 max_weight:0.5 policy:horizon risk_aversion:1]" {
		t.Fatalf("%d runs, of which the fourth has %v", len(a.Runs), a.Runs[3].Varied)
	}
	for _, r := range a.Runs {
		alone := sbsa(t, "", "backtest r.csv --json "+r.Settings).trades("optimal")
		if !slices.Equal(alone.Values, r.Values) || !slices.Equal(alone.EqualWeights.Values, r.EqualWeights.Values) {
			t.Errorf("%s ends at %v alone, and at %v in the grid", r.Settings, alone.FinalValue, r.FinalValue)
		}
	}
	if rows := records(t, read(t, "v.csv")); len(rows) != 25 || len(rows[0]) != 11 {
		t.Errorf("--out has %d rows of %v", len(rows), rows[0])
	}
	mustContain(t, read(t, "g.html"), "Risk against return", "The best of 10 runs flatters")
	sbsa(t, "", line).exits(0).prints("<- best", "flatters", "Equal weights")
}

func TestBacktestThatEndsEarlyKeepsItsRows(t *testing.T) {
	inFolder(t, "crash.csv", returnsFile(func(row, _ int, cell string) string {
		if row == 30 {
			return "-0.6"
		}
		return cell
	}), "thin.csv", returnsFile(func(row, i int, cell string) string {
		if row >= 30 && i < 3 {
			return ""
		}
		return cell
	}))
	const levered = "backtest crash.csv --window 24 --long-only --min-cash -1 "
	a := sbsa(t, "", levered+"--max-cash -1 --json --out ruin.csv --report ruin.html").tells("sbsa: ruined: on 2002-07-31").trades("ruined")
	if a.Rows != 7 || a.EqualWeights.Rows != 7 || a.FinalValue >= 0 || len(records(t, read(t, "ruin.csv"))) != 8 {
		t.Errorf("%d rows, beside %d, end at %v", a.Rows, a.EqualWeights.Rows, a.FinalValue)
	}
	sbsa(t, "", strings.Replace(levered, "-1", "-1,-0.5", 1)+"--max-cash -0.5 --risk-aversion 0 --report grid.html").exits(0).prints("1 (ruined)").tells("ended early")
	sbsa(t, "", "backtest thin.csv --window 24 --max-weight 25%").exits(exitNoSolution).
		prints("7 monthly returns", "infeasible").tells("on 2002-08-31", "3 assets add up to 75%")
	sbsa(t, "", "backtest thin.csv --window 24 --max-weight 10% --json --out none.csv").tells("no file was written").trades("infeasible")
}

// interruptedBacktest is canceled when it has traded to the end of 2009.
type interruptedBacktest struct {
	backtestCommand
	cancel func()
}

func (c *interruptedBacktest) load(s *invocation) (task, error) {
	s.env.Detail = func(detail string) {
		if s.setDetail(detail); detail == "row 60 of 180" {
			c.cancel()
		}
	}
	return c.backtestCommand.load(s)
}

func TestBacktestInterrupted(t *testing.T) {
	inFolder(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var stdout strings.Builder
	s := &invocation{stdout: &stdout, console: newConsole(io.Discard)}
	err := s.execute(ctx, &interruptedBacktest{cancel: cancel}, strings.Fields("--demo --json --out w.csv --report r.html"))
	a := transcript{t: t, status: exitStatus(err), stdout: stdout.String()}.trades(bregman.Canceled.String())
	if mustContain(t, err.Error(), "the result runs to 2009-12-31"); a.Rows != 60 || a.EqualWeights.Rows != 60 || len(records(t, read(t, "w.csv"))) != 61 {
		t.Errorf("%d rows, beside %d", a.Rows, a.EqualWeights.Rows)
	}
	mustContain(t, s.detail, "row 60 of 180")
}

func TestBacktestRefusals(t *testing.T) {
	for flags, want := range map[string]string{
		"--cost 10":                         "such as 0.001, 0.1% or 10bp",
		"--risk-aversion 1,x":               "--risk-aversion x",
		"--risk-aversion 1,,2":              "needs a value",
		"--every day":                       "row, week, month",
		"--min-cash 5%":                     "above --max-cash 0",
		"--min-weight 0,.3 --max-weight .2": "--min-weight 0.3 is above",
		"--policy equal --horizon 2":        "--horizon does not apply to --policy equal",
		"--tau1 1":                          "--tau1 does not apply",
		"--method sb":                       "--policy paper",
		"--start 2001-01 --window 60":       "the earliest start is 2005-01",
		"--start 2030-01":                   "after the data's last month",
		"--start 1990-01":                   "too little history",
		"--start 2010-01 --end 2009-01":     "is before --start",
		"--window 300 --policy paper":       "leaves none to trade in",
		"--window 1":                        "a covariance needs 2 rows",
		"--drop Z":                          `cannot drop "Z"`,
		"--cash Z":                          "--cash Z: there is no such column",
		"--max-memory 1e-6":                 "GiB of memory",
		"--horizon 1,2,3,4,5,6,7,8,9,10,11 --window 1,2,3,4,5,6,7,8,9,10 --factors 1,2,3,4,5,6,7,8,9,10": "limit of 1000 runs",
	} {
		sbsa(t, "", "backtest --demo "+flags).refuses(want)
	}
}
