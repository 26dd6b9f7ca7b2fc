package staged

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func newRun(m *model.Model, threads int) *driver.Run {
	return driver.NewRun(context.Background(), check.New(m), parallel.NewPool(threads))
}

// solve runs e alone: the general engine is not there to cover for it.
func solve(e driver.Engine, run *driver.Run, pt *model.Point) driver.Outcome {
	defer run.Pool.Close()
	return (&driver.Driver{Engines: []driver.Engine{e}}).Solve(run, pt)
}

func objective(m *model.Model, u []float64) float64 {
	pt := m.NewPoint()
	copy(pt.U, u)
	return check.New(m).Measure(pt).Objective
}

// sameFace reports whether got has exactly the zeros and ties that want's weights hold it to.
func sameFace(m *model.Model, width int, got, want []float64) bool {
	for i := range want {
		if m.L1[i] > 0 && (got[i] == 0) != (want[i] == 0) {
			return false
		}
		if i < len(m.L2) && m.L2[i] > 0 && want[i] != 0 && (got[i] == got[i+width]) != (want[i] == want[i+width]) {
			return false
		}
	}
	return true
}

func TestEngineFindsPlantedSolutions(t *testing.T) {
	for seed := range uint64(1200) {
		s := shape{stages: 1 + int(seed%9), width: 1 + int(seed%13), singular: seed%3 == 0, limits: seed >= 500, band: seed%5 == 0}
		if s.limits {
			s.width += 6
		}
		m, want := plant(seed, s)
		pt := m.NewPoint()
		outcome := solve(must(New(m)), newRun(m, 1), pt)
		switch got, best := outcome.Report.Objective, objective(m, want); {
		case outcome.Err != nil:
			t.Errorf("seed %d: %v", seed, outcome.Err)
		case math.Abs(got-best) > 1e-9*(1+math.Abs(best)):
			t.Errorf("seed %d: objective %v, want %v", seed, got, best)
		case !s.singular && !floats.EqualApprox(pt.U, want, 1e-8):
			t.Errorf("seed %d: off by %g", seed, floats.Distance(pt.U, want, math.Inf(1)))
		case !s.singular && !sameFace(m, s.width, pt.U, want):
			t.Errorf("seed %d: a zero or a tie is not exact", seed)
		}
	}
}

// With no D the stages come from the blocks, and equal neighbours are not tied.
func TestStagesNeedNoTies(t *testing.T) {
	for seed := range uint64(100) {
		m, _ := plant(seed, shape{stages: 2 + int(seed%4), width: 3 + int(seed%7)})
		d := m.Data
		d.D, d.L2, d.Budgets = nil, nil, model.Budgets{}
		m = must(model.New(d))
		e, err := New(m)
		if err != nil { // Diagonal blocks hide the stages.
			continue
		}
		if err := solve(descentAlone{e.(*engine)}, newRun(m, 1), m.NewPoint()).Err; err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestASmoothProblemNeedsNoSweep(t *testing.T) {
	for seed := range uint64(100) {
		m, _ := plant(seed, shape{stages: 1 + int(seed%5), width: 6 + int(seed%7), band: seed%3 == 0})
		clear(m.L1)
		clear(m.L2)
		m.Lower, m.Upper = nil, nil
		e := must(New(m)).(*engine)
		if err := solve(e, newRun(m, 1), m.NewPoint()).Err; err != nil || e.sweeper != nil {
			t.Errorf("seed %d: error %v, after %d sweeps", seed, err, e.monitor.sweeps)
		}
	}
}

// descentAlone is the engine with no sweeps.
type descentAlone struct{ *engine }

func (e descentAlone) Start(run *driver.Run, pt *model.Point) error {
	err := e.engine.Start(run, pt)
	e.untilReview = 0
	e.descent.loadIterate()
	return err
}

func TestDescentAloneConvergesFromAnywhere(t *testing.T) {
	for seed := range uint64(300) {
		m, want := plant(seed, shape{stages: 1 + int(seed%7), width: 6 + int(seed%11), limits: seed%4 > 1, band: seed%3 == 0})
		pt := m.NewPoint()
		copy(pt.U, normals(rand.New(rand.NewPCG(seed, 2)), m.N))
		m.Clip(pt.U)
		err := solve(descentAlone{must(New(m)).(*engine)}, newRun(m, 1), pt).Err
		if err != nil || !floats.EqualApprox(pt.U, want, 1e-8) {
			t.Errorf("seed %d: error %v, off by %g", seed, err, floats.Distance(pt.U, want, math.Inf(1)))
		}
	}
}

func TestSweepsKeepASolutionAndApproachItWithoutAllocating(t *testing.T) {
	for seed := range uint64(24) {
		m, want := plant(seed, shape{stages: 5, width: 9, limits: seed%4 > 1, band: seed%3 == 0})
		e, run, pt := must(New(m)).(*engine), newRun(m, 1), m.NewPoint()
		err := solve(e, run, pt).Err
		run.Warm = true
		if err := errors.Join(err, e.startSweeps(run)); err != nil {
			t.Fatal(err)
		}
		e.sweeper.sweep()
		if e.sweeper.sweep(); !floats.EqualApprox(pt.U, want, 1e-7) {
			t.Errorf("seed %d: a sweep left the solution", seed)
		}
		pt = m.NewPoint()
		e.x.start(pt, nil)
		e.sweeper.start(false, 1)
		start := floats.Distance(pt.U, want, 2)
		allocs := testing.AllocsPerRun(2000, e.sweeper.sweep)
		if end := floats.Distance(pt.U, want, 2); allocs != 0 || !(end < start/20) {
			t.Errorf("seed %d: %v allocations a sweep, and the distance went from %g to %g", seed, allocs, start, end)
		}
	}
}

func TestWarmSolvesFollowNewLimitsWithoutAllocating(t *testing.T) {
	for seed := range uint64(40) {
		m, want := plant(seed, shape{stages: 4, width: 12, limits: true, band: seed%3 == 0})
		e, run, pt := must(New(m)), newRun(m, 1), m.NewPoint()
		d := driver.Driver{Engines: []driver.Engine{e}}
		upper, limit := slices.Clone(m.GUpper), slices.Clone(m.Budgets.Limit)
		there := func(slack float64) {
			for k := range upper {
				m.GUpper[k] = upper[k] + slack
			}
			for k := range limit {
				m.Budgets.Limit[k] = limit[k] + slack
			}
			run.Iterations = 0
			if err := d.Solve(run, pt).Err; err != nil {
				t.Fatalf("seed %d, slack %v: %v", seed, slack, err)
			}
			run.Warm = true
		}
		andBack := func() { there(0.1); there(0) }
		andBack()
		andBack()
		// The driver allocates a little, and so does each change of ρ.
		before := run.Factorizations - run.Accelerations
		allocs := testing.AllocsPerRun(3, andBack)
		if rhoChanges := run.Factorizations - run.Accelerations - before; allocs > float64(8+4*rhoChanges) || !floats.EqualApprox(pt.U, want, 1e-8) {
			t.Errorf("seed %d: %v allocations, and off by %g", seed, allocs, floats.Distance(pt.U, want, math.Inf(1)))
		}
	}
}

func TestConcurrentWorkersGiveTheSameBits(t *testing.T) {
	m, _ := plant(4, shape{stages: 24, width: 200, limits: true})
	if must(recognise(m)).sweepCost() <= parallelCost {
		t.Fatal("the problem is too small to use the second thread")
	}
	var points [2]*model.Point
	for k := range points {
		points[k] = m.NewPoint()
		if err := solve(must(New(m)), newRun(m, 1+2*k), points[k]).Err; err != nil {
			t.Fatal(err)
		}
	}
	if !slices.Equal(points[0].U, points[1].U) || !slices.Equal(points[0].Y, points[1].Y) {
		t.Error("one thread and three differ")
	}
}

func TestOtherStructuresAreDeclinedWithAReason(t *testing.T) {
	ends := func(n int) *linalg.CSR {
		return must(linalg.NewTriplets(1, n, []int{0, 0}, []int{0, n - 1}, []float64{1, 1}))
	}
	changes := map[string]func(*model.Model){
		"blocks of Q do not match":   func(m *model.Model) { m.D = must(linalg.NewDifference(m.N, 1)) },
		"row 0 of A spans more than": func(m *model.Model) { m.A, m.B = ends(m.N), []float64{1} },
		"row 0 of G spans more than": func(m *model.Model) { m.G, m.GLower, m.GUpper = ends(m.N), []float64{0}, []float64{1} },
		"budget 0 spans more than": func(m *model.Model) {
			none := func(n int) *linalg.CSR { return new(entries).matrix(1, n) }
			m.Budgets = model.Budgets{Abs: ends(m.N), AbsD: none(len(m.L2)), Linear: none(m.N), Limit: []float64{1}}
		},
		"not a Quadratic": func(m *model.Model) { m.Loss = &loss.LeastSquares{Y: make([]float64, m.N)} },
	}
	for reason, change := range changes {
		m, _ := plant(0, shape{stages: 3, width: 4})
		change(m)
		if _, err := New(must(model.New(m.Data))); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("got %v, want %q", err, reason)
		}
	}
}

func TestEngineProvesAnUnreachableTargetInfeasible(t *testing.T) {
	const stages, width = 6, 20
	rng := rand.New(rand.NewPCG(1, 4))
	m, _ := plant(0, shape{stages: stages, width: width})
	ones, growth := make([][]float64, stages), make([][]float64, stages)
	for j := range ones {
		ones[j], growth[j] = slices.Repeat([]float64{1}, width), make([]float64, width)
		for i := range width {
			growth[j][i] = -1 - 0.1*rng.Float64()
		}
	}
	d := m.Data // No asset grows by more than a tenth in a stage, and none may be short.
	d.A, d.B = must(linalg.NewBlockBidiagonal(ones, growth)), []float64{1, 0, 0, 0, 0, 0, -2}
	d.Lower, d.Upper = make([]float64, m.N), slices.Repeat([]float64{math.Inf(1)}, m.N)
	m = must(model.New(d))
	if outcome := solve(must(New(m)), newRun(m, 1), m.NewPoint()); !errors.Is(outcome.Err, driver.ErrInfeasible) {
		t.Errorf("got %v", outcome.Err)
	}
}

// A stage whose entries add up to one cannot have a smaller ℓ1 norm, nor move less than its sum does.
func TestEngineProvesTightBudgetsInfeasible(t *testing.T) {
	const stages, width = 4, 15
	for seed := range uint64(40) {
		m, _ := plant(2*seed, shape{stages: stages, width: width})
		var sums, abs, absD entries
		for i := range m.N {
			sums.add(i/width, i, 1)
			if i/width == 2 && seed%2 == 0 {
				abs.add(0, i, 1)
			} else if i/width == 2 {
				absD.add(0, i, 1)
			}
		}
		d := m.Data
		d.A, d.B = sums.matrix(stages, m.N), []float64{1, 1, 1, 2}
		d.Budgets = model.Budgets{
			Abs: abs.matrix(1, m.N), AbsD: absD.matrix(1, len(m.L2)), Linear: new(entries).matrix(1, m.N), Limit: []float64{0.95},
		}
		m = must(model.New(d))
		run := newRun(m, 1)
		if err := solve(must(New(m)), run, m.NewPoint()).Err; !errors.Is(err, driver.ErrInfeasible) || run.Iterations > unmetSweeps+50 {
			t.Errorf("seed %d: %v after %d iterations", seed, err, run.Iterations)
		}
	}
}

// wideLowRank returns one stage with Q = diag(d) + FᵀF, d over seven orders of
// magnitude, a box and two dense rows. A dense factor of its face would not fit.
func wideLowRank(contradictory bool) *model.Model {
	const n, factors = 6000, 5
	rng := rand.New(rand.NewPCG(1, 5))
	diag, rows, b := make([]float64, n), normals(rng, 2*n), []float64{1, 2}
	for i := range diag {
		diag[i] = math.Pow(10, 7*rng.Float64()-4)
	}
	if contradictory {
		copy(rows[n:], rows[:n])
	}
	return must(model.New(model.Data{
		Loss:   &loss.Quadratic{Q: must(linalg.NewLowRank(diag, mat.NewDense(factors, n, normals(rng, factors*n))))},
		Linear: normals(rng, n), L1: make([]float64, n), A: must(linalg.NewDense(mat.NewDense(2, n, rows))), B: b,
		Lower: slices.Repeat([]float64{-1e3}, n), Upper: slices.Repeat([]float64{1e3}, n), Tol: 1e-9,
	}))
}

func TestAWideLowRankFaceIsFinished(t *testing.T) {
	for _, want := range []error{nil, driver.ErrInfeasible} {
		m := wideLowRank(want != nil)
		run := newRun(m, 1)
		if err := solve(must(New(m)), run, m.NewPoint()).Err; !errors.Is(err, want) || run.Iterations > 300 {
			t.Errorf("got %v after %d iterations, want %v", err, run.Iterations, want)
		}
	}
}

// At the heaviest σ, Woodbury's formula leaves a dual residual just above the tolerance.
func TestAWideLowRankFaceReachesTheToleranceForAnyLinearTerm(t *testing.T) {
	for seed := range uint64(20) {
		m := wideLowRank(false)
		copy(m.Linear, normals(rand.New(rand.NewPCG(seed, 9)), m.N))
		if err := solve(must(New(m)), newRun(m, 1), m.NewPoint()).Err; err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

// With no diagonal the face cannot be condensed, and contradictory rows keep the sweeps from converging.
func TestAFaceThatIsTooLargeIsHandedOver(t *testing.T) {
	d := wideLowRank(true).Data
	q := d.Loss.(*loss.Quadratic).Q.(*linalg.LowRank)
	clear(q.Diag())
	clear(d.Linear)
	m := must(model.New(d))
	run := newRun(m, 1)
	if err := solve(must(New(m)), run, m.NewPoint()).Err; !errors.Is(err, driver.ErrStalled) || run.Iterations > 500 {
		t.Errorf("got %v after %d iterations", err, run.Iterations)
	}
}

// inOtherUnits returns m with each chain and each row of A in a unit of its own, and the chains' units.
func inOtherUnits(rng *rand.Rand, m *model.Model, width int, orders float64) (*model.Model, []float64) {
	draw := func() float64 { return math.Pow(10, orders*(rng.Float64()-0.5)) }
	units := make([]float64, width)
	for i := range units {
		units[i] = draw()
	}
	units = slices.Repeat(units, m.N/width)
	d, f := m.Data, m.Loss.(*loss.Quadratic)
	var blocks []linalg.Operator
	for _, block := range f.Q.(*linalg.BlockDiagonal).Blocks() {
		q, stored := mat.NewDense(width, width, nil), linalg.ToCSR(block)
		for i := range width {
			cols, vals := stored.Row(i)
			for k, j := range cols {
				q.Set(i, j, vals[k]*(units[i]*units[j]))
				q.Set(j, i, q.At(i, j))
			}
		}
		blocks = append(blocks, must(linalg.NewDense(q)))
	}
	d.Loss = &loss.Quadratic{Q: must(linalg.NewBlockDiagonal(blocks...)), Scale: f.Scale}
	var a entries
	for r := range d.B {
		unit := draw()
		cols, vals := m.SparseA().Row(r)
		for k, j := range cols {
			a.add(r, j, unit*vals[k]*units[j])
		}
		d.B[r] *= unit
	}
	d.A = a.matrix(len(d.B), m.N)
	for _, v := range [][]float64{d.Linear, d.L1, d.L2} {
		floats.Mul(v, units[:len(v)])
	}
	for _, v := range [][]float64{d.Lower, d.Upper} {
		floats.Div(v, units[:len(v)])
	}
	return must(model.New(d)), units
}

func TestOddUnitsAreSolvedOrSoonHandedOver(t *testing.T) {
	for _, orders := range []float64{4, 8, 16} {
		var stalled int
		for seed := range uint64(100) {
			s := shape{stages: 1 + int(seed%6), width: 3 + int(seed%10)}
			m, want := plant(seed, s)
			m, units := inOtherUnits(rand.New(rand.NewPCG(seed, 9)), m, s.width, orders)
			run, pt := newRun(m, 1), m.NewPoint()
			err := solve(must(New(m)), run, pt).Err
			if floats.Mul(pt.U, units); errors.Is(err, driver.ErrStalled) && run.Iterations < 500 {
				stalled++
			} else if err != nil || !floats.EqualApprox(pt.U, want, 1e-6) {
				t.Errorf("%v orders, seed %d: %v after %d iterations, off by %g", orders, seed, err, run.Iterations, floats.Distance(pt.U, want, 2))
			}
		}
		if t.Logf("%v orders: %d stalled", orders, stalled); orders <= 4 && stalled > 5 {
			t.Errorf("%d of 100 problems stalled across %v orders", stalled, orders)
		}
	}
}

// sweepsFirst is an engine that sweeps from any start, as it does where a face is dear.
type sweepsFirst struct{ *engine }

func (e sweepsFirst) Start(run *driver.Run, pt *model.Point) error {
	err := e.engine.Start(run, pt)
	return errors.Join(err, e.startSweeps(run))
}

// A budget's multiplier from a much tighter limit holds the point still, far from the
// budget's end. The sweeps then seem to have converged, and must not keep proposing it.
func TestSweepsThatStandStillOnAStaleMultiplierYieldToTheDescent(t *testing.T) {
	const n = 12
	ones := must(linalg.NewTriplets(1, n, make([]int, n), rand.New(rand.NewPCG(1, 1)).Perm(n), slices.Repeat([]float64{1}, n)))
	m := must(model.New(model.Data{
		Loss: &loss.Quadratic{Q: must(linalg.NewDense(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))))}, Tol: 1e-9,
		Linear: model.Random(make([]float64, n), 1), L1: make([]float64, n),
		Budgets: model.Budgets{
			Abs: ones, AbsD: must(linalg.NewTriplets(1, 0, nil, nil, nil)), Linear: must(linalg.NewTriplets(1, n, nil, nil, nil)), Limit: []float64{1},
		},
	}))
	pt, run := m.NewPoint(), newRun(m, 1)
	pt.Lambda[0], run.Warm = 1e6, true
	if outcome := solve(sweepsFirst{must(New(m)).(*engine)}, run, pt); outcome.Err != nil || math.Abs(floats.Norm(pt.U, 1)-1) > 1e-9 {
		t.Errorf("the budget of 1 has %v spent: %v", floats.Norm(pt.U, 1), outcome.Err)
	}
}
