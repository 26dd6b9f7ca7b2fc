package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

const limitedDemo = "portfolio --demo --periods 4 --tau1 1e-4 --tau2 1e-4 "

// sectors deals the demo's assets into three groups, in turn.
func sectors(header, row string) string {
	for i := range demoAssets {
		header += fmt.Sprintf(row, i+1, []string{"Real Estate", "Energy", "Banks"}[i%3])
	}
	return header
}

func sectorShare(u []float64, sector int) (share float64) {
	for i := sector; i < len(u); i += 3 {
		share += u[i] / floats.Sum(u)
	}
	return share
}

func TestWeightsAreSharesOfThePlansOwnWealth(t *testing.T) {
	inFolder(t, "bounds.csv", "asset,min_weight,max_weight\nSYN02,7%,7%\nSYN06,,0\n")
	a := sbsa(t, "", limitedDemo+"--json --wealth 500 --target +60% --min-weight -5% --max-weight 12% --bounds bounds.csv").ends("optimal")
	near(t, "final wealth", 1e-6, []float64{a.FinalWealth}, 800)
	for j, u := range a.Holdings {
		floats.Scale(1/a.Wealth[j], u)
		near(t, a.Dates[j], 1e-9, []float64{floats.Min(u), floats.Max(u), u[1], max(u[5], 0)}, -0.05, 0.12, 0.07, 0)
	}
}

func TestWeightsUnderThePapersMethods(t *testing.T) {
	a := sbsa(t, "", limitedDemo+"--json --method sbsa --max-weight 10%").ends("approximate")
	near(t, "the largest weight", 1e-3, []float64{floats.Max(a.Holdings[3]) / a.Wealth[3]}, 0.1)
}

func TestLeverageAndTurnover(t *testing.T) {
	a := sbsa(t, "", limitedDemo+"--json --initial equal --max-leverage 105% --max-turnover 0.2").ends("optimal")
	before, leverage, turnover := slices.Repeat([]float64{1.0 / demoAssets}, demoAssets), []float64{}, []float64{}
	for j, u := range a.Holdings {
		leverage, turnover = append(leverage, floats.Norm(u, 1)/a.Wealth[j]), append(turnover, floats.Distance(u, before, 1)/2/a.Wealth[j])
		before = u
	}
	near(t, "the most leverage, and the first and the most turnover", 1e-9, []float64{slices.Max(leverage), turnover[0], slices.Max(turnover)}, 1.05, 0.2, 0.2)
}

func TestGroupFiles(t *testing.T) {
	const flags = limitedDemo + "--json --groups - --max-group 0.34"
	want := sbsa(t, sectors("asset,sector\n", "SYN%02d,%s\n"), flags).tells("3 groups").ends("optimal")
	for _, u := range want.Holdings {
		near(t, "the largest sector", 1e-9, []float64{max(sectorShare(u, 0), sectorShare(u, 1), sectorShare(u, 2))}, 0.34)
	}
	for name, file := range map[string]string{
		"no header":   sectors("", "SYN%02d,%s\n"),
		"a title":     sectors("\ufeffSectors of 2020\r\n\r\nTicker;Branche\r\n", "SYN%02d ; %s\r\n"),
		"group first": sectors("industry\tname\n", "%[2]s\tSYN%02[1]d\n"),
		"an index":    sectors("Symbol,Security,GICS Sector\nXOM,Exxon,Oil\n", "SYN%02d,\"Some, Inc.\",%s\n"),
		"letter case": strings.Replace(sectors("", "SYN%02d,%s\n"), "Energy", "ENERGY", 3),
		"packed":      gzipped(sectors("", "SYN%02d,%s\n")),
	} {
		near(t, name, 1e-9, sbsa(t, file, flags).ends("optimal").Holdings[1], want.Holdings[1]...)
	}
	sbsa(t, sectors("a,b,c\n", "SYN%02d,x,%s\n"), flags+" --group-column c").tells("3 groups").ends("optimal")
	sbsa(t, "SYN01,A\nSYN02,\nSYN01,B\n", flags).tells("no group", "23 assets: SYN02, SYN03,", "SYN24", "several groups").ends("optimal")
}

func TestSingleGroups(t *testing.T) {
	inFolder(t, "s.csv", sectors("", "SYN%02d,%s\n"), "g.csv", "sector,min_weight,max_weight,remark\nreal estate,60%,70%,by the board\nBanks,,0,\n")
	const flags = limitedDemo + "--groups s.csv --max-group 50% --group-bounds g.csv"
	for _, u := range sbsa(t, "", flags+" --json").ends("optimal").Holdings {
		if sectorShare(u, 0) < 0.6-1e-9 || sectorShare(u, 1) > 0.5+1e-9 || sectorShare(u, 2) > 1e-9 {
			t.Errorf("the sectors have %v, %v and %v", sectorShare(u, 0), sectorShare(u, 1), sectorShare(u, 2))
		}
	}
}

func TestBadLimits(t *testing.T) {
	inFolder(t, "s.csv", sectors("", "SYN%02d,%s\n"))
	for _, c := range [][3]string{
		{"--min-weight 0.3 --max-weight 0.1", "", "--min-weight 0.3 is above --max-weight 0.1"},
		{"--groups s.csv --min-group 0.3 --max-group 0.1", "", "--min-group 0.3 is above --max-group 0.1"},
		{"--max-group 0.1", "", "--max-group needs --groups"},
		{"--max-leverage NaN", "", "--max-leverage NaN: it must be"},
		{"--max-turnover -0.1", "", "--max-turnover -0.1: it must be"},
		{"--wealth-floor 90", "", "--wealth-floor 90: it must be"},
		{"--max-turnover 0.1 --method sbsa", "", "--max-turnover needs --method auto"},
		{"--target 8%", "", "has a sign"},
		{"--groups s.csv --out s.csv", "", "would overwrite"},
		{"--groups -", "asset,sector\nXOM,Oil\n", `names no asset of the data: line 2 has "XOM"`},
		{"--groups -", "SYN01\nSYN02\n", "line 1 has one cell"},
		{"--groups -", "SYN01,A\n,B\n", "line 2 has the group B, but no asset"},
		{"--groups -", "a,b,c\nSYN01,A,B\n", "--group-column"},
		{"--groups s.csv --group-bounds -", "group,max_weight\nBank,0.1\n", `no group "Bank"`},
		{"--groups s.csv --min-group 0.2 --group-bounds -", "group,max_weight\nBanks,0.1\n", "min_weight of Banks, 0.2, is above its max_weight, 0.1"},
		{"--bounds -", "asset,min_weight,max_weight\nSYN03,0.2,0.1\n", "min_weight of SYN03, 0.2, is above"},
		{"--bounds -", "asset,max_weight\nSYN02,0.1\nSYN03,NaN\n", "line 3"},
		{"--bounds -", "asset,max_weight,floor\nSYN03,0.2,0.1\n", "the columns are asset, max_weight, floor"},
		{"--bounds -", "asset,max_weight\nSYN03,10\n", "max_weight of SYN03 is 10"},
	} {
		sbsa(t, c[1], limitedDemo+c[0]).refuses(c[2])
	}
}

func TestConflictingLimits(t *testing.T) {
	sbsa(t, "", limitedDemo+"--json --max-weight 2%").tells("24 assets at 2% each cannot hold all the wealth").ends("infeasible")
	sbsa(t, "", limitedDemo+"--json --max-leverage 2 --max-weight 30% --max-turnover 0").
		tells("target", "a turnover of at most 0%").ends("infeasible")
}

func TestBindingLimitsAreShown(t *testing.T) {
	const flags = limitedDemo + "--max-weight 10% --max-leverage 9 "
	a := sbsa(t, "", flags+"--json").ends("optimal")
	cost := 0.0
	for _, b := range a.Binding {
		if cost += b.Cost / *a.Objective; b.Limit != "max_weight" || math.Abs(a.Holdings[b.Periods[0]][slices.Index(a.Assets, b.Name)]-0.1*a.Wealth[b.Periods[0]]) > 1e-9 {
			t.Errorf("%+v does not bind", b)
		}
	}
	for _, output := range []string{"", "--report -"} {
		sbsa(t, "", flags+output).exits(0).prints("Limits that bind", "Greatest weight, 10%: "+a.Binding[0].Name, "4 of 4", fmt.Sprintf("%.3f%%", cost))
	}
	sbsa(t, "", limitedDemo+"--max-leverage 9").exits(0).prints("No limit binds")
}

func TestDefaultPlanCanBeFollowed(t *testing.T) {
	const plan = "portfolio testdata/planned-loss.csv "
	a := sbsa(t, "", plan+"--json --wealth 100").tells("--min-wealth 90", "--min-wealth 0").ends("optimal")
	if near(t, "least wealth", 1e-7, []float64{slices.Min(a.Wealth), a.MinWealth}, 90, 90); a.Metrics.Ratio < 1 {
		t.Errorf("the ratio is %v", a.Metrics.Ratio)
	}
	_, settings, _ := strings.Cut(sbsa(t, "", plan+"--wealth 100").exits(0).stdout, "\nSettings\n")
	near(t, settings, 0, sbsa(t, "", plan+"--json "+settings).ends("optimal").Wealth, a.Wealth...)
	for _, off := range []string{"--min-wealth 0", "--wealth-floor 0", "--tau2 0.004"} {
		if b := sbsa(t, "", plan+"--json "+off).tells("wealth falls to").ends("optimal"); slices.Min(b.Wealth) > 0.7 || b.MinWealth != 0 {
			t.Errorf("with %s the wealth is %v", off, b.Wealth)
		}
	}
}

// slump has monthly returns that are about −2% for a year, and then about +3%.
func slump() string {
	file := "month,A,B,C,D\n"
	for k := range 48 {
		file += fmt.Sprintf("%d-%02d", 2000+k/12, 1+k%12)
		for i := range 4 {
			drift := 3 + 0.3*float64(i)
			if k < 12 {
				drift = -2 - 0.3*float64(i)
			}
			file += fmt.Sprintf(",%.3f%%", drift+float64(5-i)*math.Sin(float64((k+1)*(i+2))))
		}
		file += "\n"
	}
	return file
}

func TestDefaultPlanInAMarketThatMustFall(t *testing.T) {
	const plan = "portfolio - --json --window 12 --rebalance 12 --start 2001-01 --periods 4 "
	equal := sbsa(t, slump(), plan+"--max-weight 25%").ends("optimal").Wealth
	a := sbsa(t, slump(), plan+"--long-only").tells("no plan keeps it above 90%").ends("optimal")
	if slices.Min(a.Wealth) < slices.Min(equal)-1e-8 || a.Metrics.Ratio < 1 {
		t.Errorf("the wealth is %v and the ratio %v; equal weights have %v", a.Wealth, a.Metrics.Ratio, equal)
	}
	near(t, "with short positions", 1e-9, []float64{slices.Min(sbsa(t, slump(), plan).ends("optimal").Wealth)}, 0.9)
}

func TestTargetThatLooksLikeAReturn(t *testing.T) {
	a := sbsa(t, "", "portfolio --demo --json --periods 2 --target 0.08").tells("not a return", "loss of 92%", "+8%", "extreme leverage").ends("optimal")
	if slices.Min(a.Wealth) < 0.9*0.08-1e-9 {
		t.Errorf("the wealth is %v", a.Wealth)
	}
	near(t, "+8%", 1e-7, []float64{sbsa(t, "", "portfolio --demo --json --periods 1 --wealth 50 --target +8%").ends("optimal").FinalWealth}, 54)
}

// The file is what version 1 wrote for its synthetic demo, and the objective what it then made of the file.
func TestHoldingsOfVersion1(t *testing.T) {
	a := sbsa(t, "", "portfolio --demo --today --initial testdata/holdings-v1.csv --tau1 0.002 --tau2 0.001 --json").tells("the wealth is 1111.11").ends("optimal")
	near(t, "objective", 1e-4, []float64{*a.Objective}, 14365.813846600575)
}
