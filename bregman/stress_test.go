package bregman_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/loss"
)

// A stressCase is a problem and what a correct solve of it looks like.
type stressCase struct {
	name     string
	problem  bregman.Problem
	settings bregman.Settings
	// judge returns an error if the status that the solve claims is false.
	judge func(*bregman.Result) error
	// broken says that the data are bad, so that ErrInput counts as solved.
	broken bool
	// set, unless nil, poses the problem to a Solver that all such cases of a series share.
	set func(*bregman.Solver, bregman.Problem) error
	// bySplit has the split Bregman engine go first.
	bySplit bool
	// next, unless nil, is a related case. Its judge may know of this one's result.
	next *stressCase
}

type stressKind struct {
	name  string
	share int
	draw  func(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase
}

var stressKinds = []stressKind{
	{"planted", 11, func(seed uint64, spec oracle.Spec, _ *rand.Rand) stressCase { return stressPlanted(seed, spec) }},
	{"each engine", 1, func(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
		return stressPlanted(seed, oneOf(rng, engineSpecs...)(spec, rng))
	}},
	{"multi-period", 3, stressMultiPeriod},
	{"unplanted", 2, stressUnplanted},
	{"foreign start", 1, stressForeignStart},
	{"infeasible", 1, func(seed uint64, spec oracle.Spec, _ *rand.Rand) stressCase {
		return stressUnsolvable(oracle.Infeasible(seed, spec), bregman.Infeasible)
	}},
	{"unbounded", 1, func(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
		if rng.IntN(3) == 0 {
			return stressUnsolvable(oracle.Separable(seed, spec.N, rng.IntN(2) == 0), bregman.Unbounded)
		}
		return stressUnsolvable(oracle.Unbounded(seed, spec), bregman.Unbounded)
	}},
	{"not finite", 1, stressNotFinite},
	{"null space", 2, stressNullSpace},
	{"squeezed", 1, stressSqueezed},
	{"pinched", 1, stressPinched},
	{"redundant", 2, stressRedundant},
	{"dusty", 2, stressDusty},
	{"setters", 1, stressSetters},
	{"scalar losses", 4, stressScalar},
	{"split", 2, stressSplit},
}

func stressPlanted(seed uint64, spec oracle.Spec) stressCase {
	c := oracle.Plant(seed, spec)
	return stressCase{name: c.Name, problem: c.Problem, judge: func(res *bregman.Result) error { return matchesPlanted(c, res) }}
}

func stressChecked(p bregman.Problem) stressCase {
	return stressCase{problem: p, judge: func(res *bregman.Result) error { return oracle.Check(p, res) }}
}

func stressUnsolvable(p bregman.Problem, want bregman.Status) stressCase {
	return stressCase{problem: p, judge: func(res *bregman.Result) error {
		if res.Status != want {
			return fmt.Errorf("the status is %v, not %v", res.Status, want)
		}
		return oracle.CheckCertificate(p, res)
	}}
}

// stressMultiPeriod has the structure of a portfolio: blocks, chains across them
// and few constraints. Half have no linear term, as a real portfolio has none.
func stressMultiPeriod(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	c := stressPlanted(seed, inStages(spec, rng))
	if rng.IntN(2) == 0 {
		c.problem.Linear = nil
		return stressChecked(c.problem)
	}
	return c
}

// stressUnplanted drops the linear term and moves the weights, so that the face
// is one that the data choose. The objective stays bounded below, and only an
// unpenalised logistic loss can lack a minimiser.
func stressUnplanted(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	if spec.F == "custom" || spec.F == "gradient-only" {
		spec.F = "tall" // an exponential could lack one too, and nothing would prove it
	}
	p := oracle.Plant(seed, spec).Problem
	scale := math.Pow(10, 6*rng.Float64()-4)
	p.Linear, p.Tau1, p.Tau2 = nil, scale*p.Tau1, scale*p.Tau2
	return stressOpen(p)
}

// stressOpen is a feasible problem that may be unbounded.
func stressOpen(p bregman.Problem) stressCase {
	return stressCase{problem: p, judge: func(res *bregman.Result) error {
		if res.Status == bregman.Unbounded {
			return oracle.CheckCertificate(p, res)
		}
		return oracle.Check(p, res)
	}}
}

// stressScalar has a loss that the solver knows only as a loss.Scalar. With the linear term
// dropped or made steeper, there may be no minimiser, or barely one.
func stressScalar(seed uint64, spec oracle.Spec, rng *rand.Rand) (c stressCase) {
	defer func() { c.name = fmt.Sprintf("%+v", spec) }()
	if spec.F = oneOf(rng, oracle.ScalarLosses...); rng.IntN(3) == 0 { // A plain regression.
		spec.N, spec.A, spec.D, spec.Limits = spec.N+32, oracle.Constraints[0], oneOf(rng, oracle.Penalties[:2]...), false
	}
	switch rng.IntN(5) {
	case 0:
		return stressPlanted(seed, spec)
	case 1:
		return stressForeignStart(seed, spec, rng)
	case 2:
		p := oracle.Plant(seed, spec).Problem
		floats.Scale(1+math.Pow(10, 4*rng.Float64()-3), p.Linear)
		return stressOpen(p)
	}
	return stressUnplanted(seed, spec, rng)
}

// stressSplit gives the split Bregman engine problems that would be too small for it.
func stressSplit(seed uint64, spec oracle.Spec, rng *rand.Rand) (c stressCase) {
	switch rng.IntN(8) {
	case 0:
		c = stressUnsolvable(oracle.Infeasible(seed, spec), bregman.Infeasible)
	case 1:
		c = stressUnsolvable(oracle.Unbounded(seed, spec), bregman.Unbounded)
	case 2:
		c = stressScalar(seed, spec, rng)
	case 3:
		c = stressForeignStart(seed, spec, rng)
	case 4, 5:
		c = stressUnplanted(seed, spec, rng)
	default:
		c = stressPlanted(seed, spec)
	}
	c.bySplit = true
	return c
}

// stressForeignStart starts from a point that has nothing to do with the problem.
func stressForeignStart(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	c := stressPlanted(seed, spec)
	scale := math.Pow(10, 3*rng.Float64()-2)
	random := func(n int) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = scale * rng.NormFloat64()
		}
		return v
	}
	c.settings.Start = &bregman.Result{U: random(spec.N), Y: random(len(c.problem.B))}
	if c.problem.D != nil {
		rows, _ := c.problem.D.Dims()
		c.settings.Start.Z = random(rows)
	}
	return c
}

// stressNotFinite puts NaN or Inf in an input, or has f return it in mid-solve,
// once or from then on.
func stressNotFinite(seed uint64, spec oracle.Spec, rng *rand.Rand) stressCase {
	spec.F = []string{"custom", "gradient-only", "tall"}[rng.IntN(3)]
	c := stressPlanted(seed, spec)
	c.broken = true
	bad := []float64{math.NaN(), math.Inf(1), math.Inf(-1)}[rng.IntN(3)]
	switch f := c.problem.F.(type) {
	case *loss.LeastSquares:
		v := [][]float64{f.Y, c.problem.Linear, c.problem.B, c.problem.Weights1}[rng.IntN(4)]
		if len(v) == 0 {
			v = f.Y
		}
		v[rng.IntN(len(v))] = bad
		c.judge = func(res *bregman.Result) error { return fmt.Errorf("bad data gave the status %v", res.Status) }
	case *loss.Func:
		faulty, calls, first, lasting := *f, 0, rng.IntN(30), rng.IntN(2) == 0
		fails := func() bool { calls++; return calls == first || lasting && calls > first }
		if rng.IntN(2) == 0 {
			faulty.Value = func(u []float64) float64 {
				if fails() {
					return bad
				}
				return f.Value(u)
			}
		} else {
			faulty.Gradient = func(grad, u []float64) {
				if f.Gradient(grad, u); fails() {
					grad[0] = bad
				}
			}
		}
		c.problem.F = &faulty
	}
	return c
}

// inOtherUnits poses the case in units that span so many orders of magnitude, and
// judges its result in the original ones.
func (c stressCase) inOtherUnits(n int, orders float64, seed uint64) stressCase {
	problem, units := oracle.InOtherUnits(c.problem, n, orders, seed)
	if c.settings.Start != nil {
		c.settings.Start = units.Convert(c.settings.Start)
	}
	judge := c.judge
	c.problem, c.judge = problem, func(res *bregman.Result) error { return judge(units.Restore(res)) }
	if c.next != nil {
		next := c.next.inOtherUnits(n, orders, seed)
		c.next = &next
	}
	return c
}

// A tally is what the stress run has seen.
type tally struct {
	problems, unsolved, faults int
	engines                    map[string]int
}

// run solves c and the cases that follow it, and reports any false claim or panic.
func (s *tally) run(t *testing.T, c *stressCase, name string) {
	t.Helper()
	defer func() {
		if v := recover(); v != nil {
			s.faults++
			t.Errorf("%s: panic: %v\n%s", name, v, debug.Stack())
		}
	}()
	var solver *bregman.Solver
	for step := 0; c != nil; step, c = step+1, c.next {
		res, err := c.solve(t.Context(), &solver)
		switch s.problems++; {
		case errors.Is(err, bregman.ErrInput) && c.broken:
			continue
		case res == nil:
			err = fmt.Errorf("good data were refused: %w", err)
		case res.Status == bregman.IterationLimit, res.Status == bregman.Failed, res.Status == bregman.Stalled:
			s.unsolved++
			t.Logf("%s, step %d: %v", name, step, err)
			continue
		default:
			s.engines[res.Engine]++
			err = c.judge(res)
		}
		if err != nil {
			s.faults++
			t.Errorf("%s, step %d: FALSE: %v", name, step, err)
		}
	}
}

// solve solves c afresh or, if it has a setter, by the given solver.
func (c *stressCase) solve(ctx context.Context, solver **bregman.Solver) (*bregman.Result, error) {
	if c.bySplit {
		s, err := bregman.NewSplitSolver(c.problem, &c.settings)
		if err != nil {
			return nil, err
		}
		return s.Solve(ctx)
	}
	if c.set == nil {
		return bregman.Solve(ctx, c.problem, &c.settings)
	}
	var err error
	if *solver == nil {
		*solver, err = bregman.NewSolver(c.problem, nil)
	} else {
		err = c.set(*solver, c.problem)
	}
	if err != nil {
		return nil, err
	}
	return (*solver).Solve(ctx)
}

// stressWheel deals the kinds out to the seeds.
func stressWheel() (wheel []stressKind) {
	for _, kind := range stressKinds {
		if strings.Contains(kind.name, *stressOnly) {
			wheel = append(wheel, slices.Repeat([]stressKind{kind}, kind.share)...)
		}
	}
	return wheel
}

// drawStressCase returns the case of a seed, and its name. Two in three are in other
// units, and one in three has inequalities and budgets.
func drawStressCase(kind stressKind, seed uint64) (stressCase, string) {
	rng := rand.New(rand.NewPCG(seed, 7))
	largest := 50
	if rng.IntN(40) == 0 {
		largest = 400
	}
	spec := oracle.RandomSpec(seed, largest)
	spec.Limits = rng.IntN(3) == 0
	c, orders := kind.draw(seed, spec, rng), oneOf(rng, 0.0, 8, 16)
	if c.broken {
		orders = 0
	}
	if orders > 0 {
		f, _ := loss.NewEvaluator(c.problem.F)
		c = c.inOtherUnits(f.Dim(), orders, seed)
	}
	return c, fmt.Sprintf("%s, seed %d, %v orders %s", kind.name, seed, orders, c.name)
}

var (
	stressSeeds = flag.String("seeds", "", "the seeds of TestStress, as FIRST-LAST")
	stressOnly  = flag.String("kind", "", "the kind of problem that TestStress keeps to")
)

func TestStress(t *testing.T) {
	first, last := uint64(0), uint64(1999)
	if os.Getenv("SBSA_LONG") == "1" {
		last = 199_999
	}
	if _, err := fmt.Sscanf(*stressSeeds, "%d-%d", &first, &last); err != nil && *stressSeeds != "" {
		t.Fatalf("-seeds: %v", err)
	}
	s, wheel := tally{engines: map[string]int{}}, stressWheel()
	for seed := first; seed <= last; seed++ {
		c, name := drawStressCase(wheel[seed%uint64(len(wheel))], seed)
		s.run(t, &c, name)
	}
	t.Logf("%s: %d problems, %d unsolved, %d false or panicking; engines: %v", bregman.Backend(), s.problems, s.unsolved, s.faults, s.engines)
	if 2000*s.unsolved > s.problems {
		t.Errorf("%d of %d problems were not solved, which is more than 0.05%%", s.unsolved, s.problems)
	}
	if *stressSeeds+*stressOnly == "" && len(s.engines) != len(engineSpecs)+1 {
		t.Errorf("only these engines ended a solve: %v", s.engines)
	}
}
