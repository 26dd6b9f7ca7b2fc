package portfolio_test

import (
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

// count returns how many seeded cases to run.
func count(short, long int) int {
	if os.Getenv("SBSA_LONG") == "1" {
		return long
	}
	return short
}

// solve returns the certified plan of m, at the default settings.
func solve(t *testing.T, m portfolio.Model) *portfolio.Plan {
	t.Helper()
	plan, err := portfolio.Solve(t.Context(), m, nil)
	certify(t, m, plan, err)
	return plan
}

// certify has the independent check prove that the plan solves m's problem, and
// then tests, from the model's own definition, that it was the right problem.
func certify(t *testing.T, m portfolio.Model, plan *portfolio.Plan, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if err := oracle.Check(must(m.Problem()), plan.Result); err != nil {
		t.Fatal(err)
	}
	benchmark := must(m.EqualWeight())
	wealth, target := benchmark.Wealth[0], benchmark.Wealth[len(plan.Holdings)]
	if m.Target != 0 {
		target = m.Target
	}
	if breach := reference.Breach(m, plan.Holdings); !(breach <= 1e-9*max(wealth, math.Abs(target))) {
		t.Errorf("a limit is passed by %g", breach)
	}
	objective, before := 0.0, m.Initial
	for j, u := range plan.Holdings {
		if miss := math.Abs(floats.Sum(u) - wealth); miss > 1e-9*math.Abs(target) {
			t.Errorf("period %d misses its budget of %g by %g", j, wealth, miss)
		}
		if m.LongOnly && floats.Min(u) < 0 || len(m.Lower) == 1 && floats.Min(u) < m.Lower[0] || len(m.Upper) == 1 && floats.Max(u) > m.Upper[0] {
			t.Errorf("period %d breaks its bounds: %v", j, u)
		}
		wealth = floats.Sum(u) + floats.Dot(m.Market.Returns(j), u)
		objective += plan.Risk[j] + m.Tau1*floats.Norm(u, 1)
		if before != nil {
			objective += m.Tau2 * floats.Distance(u, before, 1)
		}
		before = u
	}
	if miss := math.Abs(wealth - target); miss > 1e-9*math.Abs(target) {
		t.Errorf("the plan misses its target of %g by %g", target, miss)
	}
	// The second term allows for the rounding in a risk that is zero.
	if got := plan.Result.Objective; math.Abs(got-objective) > 1e-10*objective+1e-12*floats.Sum(benchmark.Risk) {
		t.Errorf("the solver's objective is %v, but the model's is %v", got, objective)
	}
}

func wantObjective(t *testing.T, plan *portfolio.Plan, want float64) {
	t.Helper()
	if got := plan.Result.Objective; !(math.Abs(got-want) <= 1e-8*want) {
		t.Errorf("the objective is %.12g, want %.12g", got, want)
	}
}
