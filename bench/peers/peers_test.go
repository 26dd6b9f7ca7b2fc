package main

import (
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

// TestMain lets -first start the test binary as it would the program.
func TestMain(m *testing.M) {
	if slices.Contains(os.Args, "-once") {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestFirstSolveInAFreshProcess(t *testing.T) {
	o, err := parse([]string{"-suites", "synthetic", "-cases", "small", "-runs", "1", "-first"}, io.Discard)
	if err != nil {
		t.Fatal(err)
	}
	s, err := o.runSuite(suite{entries: o.syntheticEntries()})
	if err != nil {
		t.Fatal(err)
	}
	if first := s.rows[0].also[0]; !first.accurate || first.time < time.Microsecond {
		t.Errorf("the first solve is %+v", first)
	}
}

func TestCompare(t *testing.T) {
	var out strings.Builder
	plot := filepath.Join(t.TempDir(), "times.svg")
	if err := compare([]string{"-suites", "synthetic", "-cases", "small", "-runs", "1", "-plot", plot}, &out, io.Discard); err != nil {
		t.Fatal(err)
	}
	text := out.String()
	if !strings.Contains(text, "| synthetic-small | 20 × 6") || strings.Contains(text, "failed") ||
		strings.Contains(text, "Peers not in this build") == (len(absentPeers()) == 0) {
		t.Errorf("the output is\n%s", text)
	}
	if svg, err := os.ReadFile(plot); err != nil || !strings.Contains(string(svg), "synthetic-small") {
		t.Errorf("the plot lacks the case (error: %v)", err)
	}
	for _, args := range [][]string{{"-suites", "mian"}, {"-cases", "("}, {"-cases", "no such"}, {"-runs", "0"}, {"-seed", "1,x"}, {"main"}} {
		if compare(args, io.Discard, io.Discard) == nil {
			t.Errorf("%q is accepted", args)
		}
	}
}

// TestFormulationsStateTheModel completes random holdings to a point of each
// program, and compares its objective and violation with the model's.
func TestFormulationsStateTheModel(t *testing.T) {
	risk, err := market.Config{Assets: 5, Factors: 2, Seed: 1}.Market(3)
	if err != nil {
		t.Fatal(err)
	}
	f := &forms{model: portfolio.Model{Market: risk, Tau1: 0.3, Tau2: 0.7}, target: 1.1}
	u := noise(15, rand.New(rand.NewPCG(1, 1)))
	want, violation := f.measure(u)
	for _, form := range f.formulations(true, epigraph, negativePart, split) {
		q := f.get(form)
		x := make([]float64, len(q.c))
		for k, variable := range q.holdings {
			x[variable] = u[k]
		}
		worst := complete(q, x)
		got := 0.0
		for i, row := range q.p {
			got += q.c[i] * x[i]
			for _, e := range row {
				if e.variable == i {
					e.weight /= 2
				}
				got += e.weight * x[i] * x[e.variable]
			}
		}
		if math.Abs(got-want) > 1e-12 || math.Abs(worst/f.target-violation) > 1e-12 {
			t.Errorf("%v: objective %v and violation %v, want %v and %v", form, got, worst/f.target, want, violation)
		}
	}
}

// complete sets the auxiliary variables of x, which start at zero, to their
// cheapest feasible values. It returns the worst violation that is left.
func complete(q *qp, x []float64) (worst float64) {
	holding := make([]bool, len(x))
	for _, variable := range q.holdings {
		holding[variable] = true
	}
	for _, c := range append(q.equalities, q.inequalities...) {
		shortfall := c.lower
		for _, e := range c.terms {
			shortfall -= e.weight * x[e.variable]
		}
		if c.upper > c.lower {
			shortfall = max(shortfall, 0)
		}
		for _, e := range c.terms {
			if next := x[e.variable] + shortfall/e.weight; !holding[e.variable] && next >= q.lower[e.variable] {
				x[e.variable], shortfall = next, 0
			}
		}
		worst = max(worst, math.Abs(shortfall))
	}
	return worst
}

func TestClimbFindsTheFirstAccurateRung(t *testing.T) {
	for _, stride := range []int{0, 4, 16} {
		for first := range 33 {
			found := math.MaxInt
			ladder{make([]attempt, 33), stride, 3 * stride / 2}.climb(func(k int) (accurate, hopeless bool) {
				if k >= first {
					found = min(found, k)
				}
				return k >= first, false
			})
			if found != first {
				t.Errorf("stride %d: found rung %d, want %d", stride, found, first)
			}
		}
	}
}

func TestBudgetDoesNotStopASolverThatIsNotYetAccurate(t *testing.T) {
	answers := func(u float64) ladder {
		solve := func(time.Duration) ([]float64, error) { return []float64{u}, nil }
		return ladder{rungs: []attempt{{"", func() run { return solve }}}}
	}
	p := &problem{optimum: 1, measure: func(u []float64) (float64, float64) { return u[0], 0 }}
	c := contest{accuracy: 1e-6, runs: 1, limit: time.Second, log: io.Discard}
	if best := c.best(p, &entrant{name: "late", ladders: []ladder{answers(3), answers(2), answers(1)}}); !best.accurate {
		t.Errorf("the best outcome is %+v", best)
	}
}

func TestOnlyAccurateAnswersCount(t *testing.T) {
	good := func(d time.Duration) outcome { return outcome{time: d, accurate: true} }
	bad := outcome{time: 1}
	s := section{rows: []row{
		{name: "a", ours: good(10), peers: []outcome{good(80), bad}},
		{name: "b", ours: good(10), peers: []outcome{good(90), good(20)}},
		{name: "c", ours: bad, peers: []outcome{good(90), good(20)}},
	}}
	for _, want := range []string{"2 ratios: **4.00**", "Least: 2.00 (b)", "failed on c"} {
		if !strings.Contains(s.summary(), want) {
			t.Errorf("%q lacks %q", s.summary(), want)
		}
	}
}
