package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/internal/market"
)

// prices returns a table of synthetic prices from January 2000 on, with rows some months and days apart.
func prices(assets, rows, months, days int) string {
	h := market.Config{Assets: assets, Factors: 2, Seed: 7}.History(rows)
	var b strings.Builder
	b.WriteString("date")
	for i := range assets {
		fmt.Fprintf(&b, ",S%d", i+1)
	}
	p := slices.Repeat([]float64{100}, assets)
	for t := range rows {
		b.WriteString("\n" + time.Date(2000, time.Month(1+t*months), 28+t*days, 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
		for i := range p {
			p[i] *= 1 + h.Returns[t][i]/2
			fmt.Fprintf(&b, ",%.6f", p[i])
		}
	}
	return b.String() + "\n"
}

// With two assets and one period, the two constraints leave only the equal weights, so all is known by hand.
func TestPortfolioByHand(t *testing.T) {
	const returns = "month,A,B\n2020-01,1%,2%\n2020-02,3%,-2%\n2020-03,2%,3%\n"
	a := sbsa(t, returns, "portfolio - --today --periods 1 --rebalance 3 --window 3 --tau1 0.01 --tau2 0 --json").tells("percent").ends("optimal")
	near(t, "holdings", 1e-9, a.Holdings[0], 0.5, 0.5)
	near(t, "objective, final wealth, ratio", 1e-9, []float64{*a.Objective, a.FinalWealth, a.Metrics.Ratio}, 1e-4+0.01, 1.045, 1)
	if !slices.Equal(a.Dates, []string{"2020-04"}) || !slices.Equal(a.Assets, []string{"A", "B"}) || a.Metrics.Trades != 2 {
		t.Errorf("got %+v", a)
	}
}

func TestShownSettingsRepeatThePlan(t *testing.T) {
	for name, file := range map[string]string{
		"daily": prices(5, 900, 0, 1), "weekly": prices(8, 300, 0, 7), "monthly": prices(6, 200, 1, 0), "quarterly": prices(3, 80, 3, 0),
		"yearly": prices(3, 40, 12, 0), "short": prices(3, 8, 1, 0), "a few days": prices(3, 20, 0, 1), "wide": prices(60, 50, 1, 0),
	} {
		for _, given := range []string{"", "--today", "--periods 2", "--rebalance 6"} {
			t.Run(name+" "+given, func(t *testing.T) {
				text := sbsa(t, file, "portfolio - "+given).exits(0).tells("prices", "chosen from the data").prints("optimal", "in-sample").stdout
				_, settings, _ := strings.Cut(text, "\nSettings\n")
				again := sbsa(t, file, "portfolio - --json "+settings)
				mustContain(t, text, strconv.FormatFloat(*again.ends("optimal").Objective, 'g', 11, 64))
				if strings.Contains(again.stderr, "chosen") {
					t.Errorf("%s leaves something open: %s", settings, again.stderr)
				}
			})
		}
	}
}

func TestDefaultsAndLateListings(t *testing.T) {
	listedLate := func(rows int) string {
		lines := strings.Split(prices(4, 240, 1, 0), "\n")
		for k := 1; k <= rows; k++ {
			lines[k] = lines[k][:strings.LastIndex(lines[k], ",")+1]
		}
		return strings.Join(lines, "\n")
	}
	if a := sbsa(t, listedLate(130), "portfolio - --json").ends("optimal"); len(a.Assets) != 4 {
		t.Errorf("the plan was not shortened to keep S4: %v", a.Excluded)
	}
	if a := sbsa(t, listedLate(235), "portfolio - --json").tells("left out S4").ends("optimal"); len(a.Dates) != 10 {
		t.Errorf("a new asset shortened the plan to %v", a.Dates)
	}
}

func TestLittleHistory(t *testing.T) {
	sbsa(t, prices(3, 12, 1, 0), "portfolio -").exits(0).tells("little history", "only 5 returns")
	sbsa(t, prices(3, 2, 1, 0), "portfolio - --units prices").refuses("too little history")
}

func TestPlannedLossIsToldOf(t *testing.T) {
	sbsa(t, "", "portfolio --demo --today --periods 30 --rebalance 12 --tau1 0 --tau2 0").exits(0).tells("wealth falls to")
	if r := sbsa(t, "", "portfolio --demo").exits(0); strings.Contains(r.stderr, "warning") {
		t.Errorf("the demo warns: %s", r.stderr)
	}
}

func TestToday(t *testing.T) {
	file := prices(6, 120, 1, 0)
	sbsa(t, file, "portfolio - --today --wealth 60000 --initial equal").exits(0).
		tells("planning ahead").prints("What to hold in 2010-01", "Buy or sell", "10,000")
}

func TestWealthOnlyScalesThePlan(t *testing.T) {
	unit := sbsa(t, "", "portfolio --demo --tau1 1e-3 --tau2 1e-3 --json").ends("optimal")
	large := sbsa(t, "", "portfolio --demo --tau1 1e-3 --tau2 1e-3 --json --wealth 1e6").ends("optimal")
	floats.Scale(1e-6, large.Holdings[3])
	near(t, "holdings", 1e-7, large.Holdings[3], unit.Holdings[3]...)
}

func TestTarget(t *testing.T) {
	near(t, "final wealth", 1e-8, []float64{sbsa(t, "", "portfolio --demo --target 2.5 --json").ends("optimal").FinalWealth}, 2.5)
	inFolder(t)
	for _, flags := range []string{"", "--tune"} {
		a := sbsa(t, "", "portfolio --demo --long-only --target 500 --json --out plan.csv "+flags).tells("can range from").ends("infeasible")
		if a.Holdings != nil || a.Objective != nil {
			t.Errorf("an infeasible model has a plan: %+v", a)
		}
	}
	folderHolds(t)
}

func TestBounds(t *testing.T) {
	const demo = "portfolio --demo --json --periods 2 --tau1 0 --tau2 0 "
	inFolder(t, "bounds.csv", "asset,min_weight,Max holding\nSYN03,30%,31\n", "slip.csv", "asset,min_weight,max_wieght\nSYN03,0,1\n")
	extremes := func(flags string) []float64 {
		u := sbsa(t, "", demo+flags).ends("optimal").Holdings[0]
		return []float64{floats.Min(u), floats.Max(u)}
	}
	near(t, "long only", 0, extremes("--long-only")[:1], 0)
	near(t, "weights", 1e-9, extremes("--wealth 100 --min-weight -1% --max-weight 0.1"), -1, 10)
	near(t, "holdings", 1e-9, extremes("--wealth 100 --min-holding 1 --max-holding 8"), 1, 8)
	if u := sbsa(t, "", demo+"--wealth 100 --bounds bounds.csv --periods 1").ends("optimal").Holdings[0]; u[2] < 30-1e-9 || u[2] > 31 {
		t.Errorf("SYN03 has %v", u[2])
	}
	sbsa(t, "", demo+"--max-weight 1%").tells("upper bounds add up to").ends("infeasible")
	sbsa(t, "", demo+"--bounds slip.csv").refuses("max_wieght")
}

func TestInitialHoldings(t *testing.T) {
	inFolder(t, "p.csv", prices(4, 100, 1, 0), "money.csv", "asset,value\nS3,300\nS1,100\n",
		"shares.csv", "asset;weight\nS3;75%\nS1;25%\n", "unknown.csv", "asset,value\nS9,1\n")
	const today = "portfolio p.csv --today --periods 1 --tau1 0 --tau2 100 --json "
	money := sbsa(t, "", today+"--initial money.csv").tells("the wealth is 400").ends("optimal")
	shares := sbsa(t, "", today+"--initial shares.csv --wealth 400").tells("shares of the wealth").ends("optimal")
	near(t, "shares", 1e-7, shares.Holdings[0], money.Holdings[0]...)
	// Trades are so dear that only two are made, which the two constraints need.
	if money.Metrics.Trades != 2 || math.Abs(floats.Sum(money.Holdings[0])-400) > 1e-7 {
		t.Errorf("got %v", money.Holdings)
	}
	sbsa(t, "", today+"--initial money.csv --wealth 500").exits(0).tells("cash")
	sbsa(t, "", today+"--initial money.csv --drop S1").exits(0).tells("S1 is left out", "as sold")
	sbsa(t, "", today+"--initial unknown.csv").refuses(`no asset "S9"`)
}

func TestOutputsKeepNamesAsText(t *testing.T) {
	inFolder(t, "p.csv", strings.Replace(prices(3, 100, 1, 0), "S1,S2,S3", `=1+1,<i>B</i>,"C, Inc."`, 1))
	a := sbsa(t, "", "portfolio p.csv --json --tau1 0 --out plan.csv --report plan.html").tells("wrote plan.csv").ends("optimal")
	rows := records(t, read(t, "plan.csv"))
	if want := []string{"date", "'=1+1", "<i>B</i>", "C, Inc."}; !slices.Equal(rows[0], want) || len(rows) != 1+len(a.Dates) {
		t.Fatalf("got %v", rows)
	}
	for k, row := range rows[1:] {
		if u := a.Holdings[k]; !slices.Equal(row, []string{a.Dates[k], phrase.Exact(u[0]), phrase.Exact(u[1]), phrase.Exact(u[2])}) {
			t.Errorf("row %d is %v, and the JSON has %v", k, row, u)
		}
	}
	mustContain(t, read(t, "plan.html"), "&lt;i&gt;B&lt;/i&gt;", "not a backtest", "prices", "monthly return", "Convergence")
	sbsa(t, "", "portfolio p.csv --today --initial plan.csv").exits(0).prints("=1+1")
	invoke(t.Context(), t, nil, []string{"portfolio", "p.csv", "--drop", `"C, Inc."`}).exits(0).prints(`--drop '"C, Inc."'`, "2 assets")
}

func TestTune(t *testing.T) {
	const demo = "portfolio --demo --periods 4 --wealth 1000 "
	a := sbsa(t, "", demo+"--tune --json").ends("optimal")
	if len(a.Tuning) != 9 || a.Tuning[0].Tau1 != 1e-4 {
		t.Fatalf("the grid is %+v", a.Tuning)
	}
	for _, g := range a.Tuning {
		if g.ShortPercent <= 4 && (g.Tau1 < a.Tau1 || g.Tau1 == a.Tau1 && g.Metrics.Ratio > a.Metrics.Ratio+1e-6) {
			t.Errorf("%+v beats the choice τ1 = %v, τ2 = %v", g, a.Tau1, a.Tau2)
		}
	}
	sbsa(t, "", demo+"--tune").exits(0).prints("<- chosen", job.Settings{}.WithTau(a.Tau1, a.Tau2).String())
	sbsa(t, "", demo+"--tune --report -").exits(0).prints("Tuning", `class="marked"`)
}

func TestShrinkage(t *testing.T) {
	const demo = "portfolio --demo --json --periods 1 --window 12 "
	near(t, "default", 0, sbsa(t, "", demo).tells("fewer rows").ends("optimal").Shrink, 0)
	near(t, "fixed", 0, sbsa(t, "", demo+"--shrink 0.25").ends("optimal").Shrink, 0.25)
	if s := sbsa(t, "", demo+"--shrink ledoit-wolf").ends("optimal").Shrink[0]; !(s > 0 && s <= 1) {
		t.Errorf("Ledoit-Wolf gives %v", s)
	}
}

func TestMethods(t *testing.T) {
	const demo = "portfolio --demo --json --periods 3 --method "
	want := *sbsa(t, "", demo+"auto").ends("optimal").Objective
	for _, method := range []string{"sbsa", "sbsa-lsa", "sb", "al-sop"} {
		near(t, method, 0.02*want, []float64{*sbsa(t, "", demo+method).prints(`"method":"` + method + `"`).ends("approximate").Objective}, want)
	}
}

func TestLargePlanFitsAScreen(t *testing.T) {
	text := sbsa(t, prices(40, 190, 1, 0), "portfolio - --periods 120 --rebalance 1 --window 60 --tau1 0 --tau2 0").exits(0).
		prints("25 assets of the 40 held", "dates of 120", "2015-10").stdout
	table, _, _ := strings.Cut(text, "\nSettings")
	lines := strings.Split(table, "\n")
	if widest := slices.MaxFunc(lines, func(a, b string) int { return len(a) - len(b) }); len(lines) > 60 || len(widest) > output.Width+10 {
		t.Errorf("there are %d lines, of up to %d characters", len(lines), len(widest))
	}
}

func TestPortfolioFactors(t *testing.T) {
	const line = "portfolio --demo --periods 2 --window 60 --tau1 1e-4 --tau2 1e-4 "
	objective := func(flags string) float64 { return *sbsa(t, "", line+"--json "+flags).ends("optimal").Objective }
	if whole, all, two := objective(""), objective("--factors 24"), objective("--factors 2"); all != whole || two == whole {
		t.Errorf("the objective is %v, %v with every factor, and %v with two", whole, all, two)
	}
	sbsa(t, "", line+"--factors 2").exits(0).prints("--window 60 --factors 2")
	sbsa(t, "", line+"--factors -1").refuses("--factors -1", "whole number")
}
