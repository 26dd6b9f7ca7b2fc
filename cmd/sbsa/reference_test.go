package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/testkit/reference"
)

func portfolioArgs(folder *reference.Folder, c reference.Case) []string {
	args := strings.Fields(fmt.Sprintf("portfolio --json --start %s --periods %d --rebalance %d --window %d --tau1 %v --tau2 %v",
		c.Start, c.Periods, c.Rebalance, c.Window, c.Tau1, c.Tau2))
	for _, flag := range []string{"--drop=" + strings.Join(c.Drop, ","), "--initial=" + c.Initial, fmt.Sprint("--shrink=", c.Shrink), fmt.Sprint("--long-only=", c.LongOnly)} {
		if !slices.Contains([]string{"", "0", "false"}, flag[strings.Index(flag, "=")+1:]) {
			args = append(args, flag)
		}
	}
	if c.Groups != "" {
		args = append(args, "--groups", folder.Path(c.Groups))
	}
	return slices.Concat(args, c.Flags(), []string{folder.Path(c.File)})
}

func TestReferenceLimits(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	cases, err := folder.LimitCases()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			a := invoke(t.Context(), t, nil, portfolioArgs(folder, c)).ends("optimal")
			m, err := folder.Model(c)
			if err != nil || len(a.Assets) != c.Assets {
				t.Fatalf("%d assets (%v)", len(a.Assets), err)
			}
			near(t, "objective", 1e-8*c.Objective, []float64{*a.Objective}, c.Objective)
			near(t, "breach", 1e-8*slices.Min(a.Wealth), []float64{reference.Breach(m, a.Holdings)}, 0)
		})
	}
}

func TestReferencePortfolios(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	cases, err := folder.Cases()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			a := invoke(t.Context(), t, nil, portfolioArgs(folder, c)).ends("optimal")
			near(t, "objective", 1e-8*c.Objective, []float64{*a.Objective}, c.Objective)
			near(t, "first and final wealth", 1e-9*c.FinalWealth, []float64{floats.Sum(a.Holdings[0]), a.FinalWealth}, 1, c.FinalWealth)
			assets, _, err := folder.Holdings(c)
			if err != nil || !slices.Equal(a.Assets, assets) || a.Dates[0] != c.Start || len(a.Holdings) != c.Periods {
				t.Errorf("%d assets on %v (%v)", len(a.Assets), a.Dates, err)
			}
			if want := c.Metrics; want != nil {
				got := a.Metrics
				got.Ratio, got.Density = math.Round(1e4*got.Ratio)/1e4, math.Round(1e4*got.Density)/1e4
				if got != *want {
					t.Errorf("the metrics are %+v, want %+v", got, *want)
				}
			}
		})
	}
}

func TestReferenceSignals(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	signals, err := folder.Signals()
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range signals {
		t.Run(c.Name, func(t *testing.T) {
			args := append(strings.Fields(c.Command), "--json")
			args[1] = folder.Path(args[1])
			a := invoke(t.Context(), t, nil, args).ends("optimal")
			near(t, "objective", 1e-8*c.Objective, []float64{*a.Objective}, c.Objective)
			if n := floats.Count(func(v float64) bool { return v != 0 }, a.U); c.Nonzeros != 0 && n != c.Nonzeros {
				t.Errorf("%d nonzeros, want %d", n, c.Nonzeros)
			}
			if c.Jumps != 0 && len(a.ChangePoints) != c.Jumps {
				t.Fatalf("%d change points, want %d", len(a.ChangePoints), c.Jumps)
			}
			if c.Name == "nile" && a.ChangePoints[0].After != "1898" {
				t.Errorf("the jump follows %s", a.ChangePoints[0].After)
			}
		})
	}
}

func TestRealFilesNeedNoFlag(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	for _, dir := range []string{"portfolio", "shapes"} {
		paths, _ := filepath.Glob(filepath.Join(folder.Path(dir), "*"))
		if len(paths) == 0 {
			t.Errorf("there are no files in %s", dir)
		}
		for _, path := range paths {
			if strings.Contains(path, "sectors") {
				continue
			}
			t.Run(filepath.Base(path), func(t *testing.T) {
				for _, flag := range []string{"--today=false", "--today"} {
					a := invoke(t.Context(), t, nil, []string{"portfolio", path, "--json", flag}).ends("optimal")
					if len(a.Dates) < 4 || 10*len(a.Excluded) > len(a.Assets) || a.Metrics.Ratio < 1 {
						t.Errorf("%s: %d dates, %d assets left out, ratio %v", flag, len(a.Dates), len(a.Excluded), a.Metrics.Ratio)
					}
					if least := slices.Min(a.Wealth); least < 0.9*min(1, a.FinalWealth)-1e-9 {
						t.Errorf("%s: the wealth falls to %v", flag, least)
					}
				}
			})
		}
	}
}
