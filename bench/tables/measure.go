package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

// A reading is one way to turn the paper's description of a case into a problem.
type reading struct {
	title  string
	adjust func(reference.Case) reference.Case
}

var readings = []reading{
	{"as written", func(c reference.Case) reference.Case { return c }},
	{"both τ doubled, starting in January", func(c reference.Case) reference.Case {
		year, _, _ := strings.Cut(c.Start, "-")
		c.Start, c.Tau1, c.Tau2 = year+"-01", 2*c.Tau1, 2*c.Tau2
		return c
	}},
}

// A variant is a method with its settings.
type variant struct {
	method         bregman.Method
	preconditioned bool
}

// variants has Auto first, as the others are measured against its optimum.
var variants = []variant{
	{bregman.Auto, false}, {bregman.SBSA, false}, {bregman.SBSALSA, false},
	{bregman.SB, false}, {bregman.ALSOP, false}, {bregman.SBSA, true},
}

func (v variant) String() string {
	if v.preconditioned {
		return v.method.String() + ", preconditioned"
	}
	return v.method.String()
}

// A row is the outcome of one variant on one case.
type row struct {
	name string
	variant
	plan    *portfolio.Plan
	time    time.Duration
	optimum float64
}

// paperCases returns those of the paper's cases whose name starts with prefix.
func paperCases(folder *reference.Folder, prefix string) ([]reference.Case, error) {
	cases, err := folder.Cases()
	cases = slices.DeleteFunc(cases, func(c reference.Case) bool {
		return published[bregman.SBSA][c.Name] == figures{} || !strings.HasPrefix(c.Name, prefix)
	})
	if err == nil && len(cases) == 0 {
		err = fmt.Errorf("no case of the paper starts with %q", prefix)
	}
	return cases, err
}

// measure runs every variant on the cases, and names each case on log.
func (r reading) measure(ctx context.Context, folder *reference.Folder, cases []reference.Case, log io.Writer) ([]row, error) {
	var rows []row
	for _, c := range cases {
		fmt.Fprintf(log, "%s, %s\n", c.Name, r.title)
		m, err := folder.Model(r.adjust(c))
		if err != nil {
			return nil, err
		}
		more, err := measureCase(ctx, c.Name, m)
		if err != nil {
			return nil, err
		}
		rows = append(rows, more...)
	}
	return rows, nil
}

func measureCase(ctx context.Context, name string, m portfolio.Model) ([]row, error) {
	rows := make([]row, len(variants))
	for i, v := range variants {
		settings := &bregman.Settings{Method: v.method, Threads: 1}
		settings.Paper.Precondition = v.preconditioned
		if strings.HasPrefix(name, "ES50") {
			settings.Paper.FISTATol = 1e-6 // as in the paper
		}
		plan, elapsed, err := timeSolve(ctx, m, settings)
		// The paper too has a run that ends at the limit, but the optimum is needed.
		if err != nil && (v.method == bregman.Auto || !errors.Is(err, bregman.ErrIterationLimit)) {
			return nil, fmt.Errorf("%s by %v: %w", name, v, err)
		}
		rows[i] = row{name: name, variant: v, plan: plan, time: elapsed}
		rows[i].optimum = rows[0].plan.Result.Objective
	}
	return rows, nil
}

// A solve is repeated, up to maxRuns times, until the runs add up to enoughTime.
const (
	maxRuns    = 5
	enoughTime = 200 * time.Millisecond
)

// timeSolve returns the least time of a cold solve, setup included.
func timeSolve(ctx context.Context, m portfolio.Model, s *bregman.Settings) (plan *portfolio.Plan, best time.Duration, err error) {
	var times []time.Duration
	for begin := time.Now(); len(times) == 0 || len(times) < maxRuns && time.Since(begin) < enoughTime; {
		start := time.Now()
		plan, err = portfolio.Solve(ctx, m, s)
		times = append(times, time.Since(start))
	}
	return plan, slices.Min(times), err
}
