package paper

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/accel"
	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func normal(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	return v
}

// smallModel has 24 unknowns in the given number of blocks of Q. With none, f is logistic.
func smallModel(seed uint64, blocks int) *model.Model {
	const n = 24
	rng := rand.New(rand.NewPCG(seed, 1))
	random := func(r, c int) mat.Matrix { return mat.NewDense(r, c, normal(rng, r*c)) }
	var f loss.Function = &loss.Logistic{X: must(linalg.NewDense(random(60, n))), Y: slices.Repeat([]float64{1, -1}, 30)}
	if blocks > 0 {
		q := make([]linalg.Operator, blocks)
		for j := range q {
			q[j] = must(linalg.NewLowRank(slices.Repeat([]float64{0.1}, n/blocks), random(4, n/blocks)))
		}
		f = &loss.Quadratic{Q: must(linalg.NewBlockDiagonal(q...)), Scale: 2}
	}
	return must(model.New(model.Data{
		Loss: f, Linear: normal(rng, n), L1: slices.Repeat([]float64{0.5}, n), L2: slices.Repeat([]float64{0.4}, n-3),
		D: must(linalg.NewDifference(n, 3)), A: must(linalg.NewDense(random(3, n))), B: normal(rng, 3), Tol: 1e-9,
	}))
}

func tight() Settings {
	return Settings{
		Lambda: 0.7, FeasibilityTol: 1e-8, FISTATol: 1e-13, MaxFISTAIterations: 1e6,
		CGTol: 1e-2, MaxCGFraction: 0.5, FirstAcceleration: 6,
	}
}

// started returns an engine at line 2 of Algorithm 1.
func started(t *testing.T, m *model.Model, v Variant, s Settings) *splitBregman {
	e := must(NewBregman(m, v, s)).(*splitBregman)
	must(0, e.Start(driver.NewRun(t.Context(), check.New(m), nil), m.NewPoint()))
	return e
}

func TestViolationsVanishAtTheSubproblemsOptimum(t *testing.T) {
	for _, blocks := range []int{0, 4} {
		e := started(t, smallModel(1, blocks), SBSA, tight())
		e.addBack(e.x)
		worst := func() (beta, phi float64) {
			must(0, e.face.moveTo(e.x))
			e.penalty.Violations(e.beta, e.phi, e.x, e.face.grad)
			return floats.Norm(e.beta, 2), floats.Norm(e.phi, 2)
		}
		if beta, _ := worst(); beta < 1 {
			t.Errorf("‖β‖ is only %v at the start", beta)
		}
		must(0, e.minimize())
		if beta, phi := worst(); beta != 0 || phi > 1e-8 || !slices.Contains(e.x, 0) {
			t.Errorf("‖β‖ = %v and ‖φ‖ = %v at %v", beta, phi, e.x)
		}
	}
}

// An event is what one iteration did.
type event struct {
	driver.Counts
	onFace   bool
	violated float64
}

func trace(t *testing.T, e *splitBregman) []event {
	t.Helper()
	var events []event
	for step := (driver.Step{}); !step.Final; {
		step = must(e.Iterate(e.run))
		events = append(events, event{e.run.Counts, e.onFace, e.violated})
	}
	return events
}

func TestViolationNeverGrowsWithTightSubproblems(t *testing.T) {
	for seed := range uint64(3) {
		s := tight()
		s.FeasibilityTol, s.FISTATol = 1e-4, 1e-10
		events := trace(t, started(t, smallModel(seed, int(seed%3)*2), SB, s))
		if len(events) < 10 {
			t.Fatalf("seed %d took only %d iterations", seed, len(events))
		}
		// The first subproblem has s⁰ = 0 in place of s, so the property starts after it.
		for k := 2; k < len(events); k++ {
			if before, after := events[k-1].violated, events[k].violated; after > before+1e-7 {
				t.Errorf("seed %d: ‖Mx - s‖ grew from %v to %v at k = %d", seed, before, after, k)
			}
		}
	}
}

func TestSafeguardInBothForms(t *testing.T) {
	for _, strict := range []bool{false, true} {
		safeguards := 0
		for seed := range uint64(8) {
			s := tight()
			s.FISTATol, s.StrictSafeguard = 1e-4, strict
			s.FeasibilityTol, s.CGTol = 1e-5, 0.5
			events := trace(t, started(t, smallModel(seed, 4), SBSA, s))
			if events[5].Accelerations != 0 || events[6].Accelerations != 1 {
				t.Errorf("seed %d: the first acceleration is not at k = 6: %+v", seed, events[:7])
			}
			for k := 1; k+1 < len(events); k++ {
				last, this, next := events[k-1], events[k], events[k+1]
				guarded := this.Safeguards > last.Safeguards
				switch {
				case !guarded && this.onFace && this.violated > last.violated:
					t.Errorf("seed %d: the violation grew unguarded at k = %d", seed, k)
				case guarded && this.onFace == strict:
					t.Errorf("seed %d, strict %v: the step was kept: %v", seed, strict, this.onFace)
				case guarded && !strict && next.Accelerations > this.Accelerations:
					t.Errorf("seed %d: an acceleration follows the safeguard at k = %d", seed, k)
				}
			}
			safeguards += events[len(events)-1].Safeguards
		}
		if safeguards == 0 {
			t.Errorf("strict %v: the safeguard never acted", strict)
		}
	}
}

func TestVariantsDifferOnlyAsThePaperSays(t *testing.T) {
	s := tight()
	s.FeasibilityTol, s.FISTATol, s.FirstAcceleration = 1e-4, 1e-7, math.MaxInt
	run := func(v Variant) []event { return trace(t, started(t, smallModel(2, 4), v, s)) }
	sb, sbsa, lsa := run(SB), run(SBSA), run(SBSALSA)
	if !slices.Equal(sb, sbsa) || !slices.Equal(sb, lsa[:len(sb)]) {
		t.Error("the variants differ before any acceleration")
	}
	if last := lsa[len(lsa)-1]; len(lsa) != len(sb)+1 || !last.onFace || last.Accelerations != 1 {
		t.Errorf("SBSA-LSA ends on %+v, after %d iterations of SB", last, len(sb))
	}
}

func TestFaceCGStopsAtHalfItsSize(t *testing.T) {
	s := tight()
	s.CGTol = 1e-15
	e := started(t, smallModel(3, 4), SBSA, s)
	must(0, e.minimize())
	e.addBack(e.x)
	must(0, e.face.moveTo(e.x))
	before := e.run.InnerIterations
	must(e.accelerate())
	if steps, size := e.run.InnerIterations-before, len(e.face.face.Free()); size < 10 || steps != size/2 {
		t.Errorf("CG took %d steps on %d unknowns", steps, size)
	}
}

func TestPreconditionerIsExactForOneBlock(t *testing.T) {
	s := tight()
	s.Precondition = true
	e := started(t, smallModel(4, 1), SBSA, s)
	rng := rand.New(rand.NewPCG(4, 4))
	free := rng.Perm(len(e.x))[:30]
	slices.Sort(free)
	e.face.hessian.restrict(e.x, free)
	v, image, back := normal(rng, 30), make([]float64, 30), make([]float64, 30)
	e.face.hessian.Apply(image, v)
	inverse := must(e.face.blocks.factorize(e.run, free))
	if n := testing.AllocsPerRun(1, func() { inverse.Apply(back, image) }); n != 0 || !floats.EqualApprox(back, v, 1e-6) {
		t.Errorf("P⁻¹Hv = %v with %v allocations, want %v", back, n, v)
	}
}

func TestIterationsDoNotAllocate(t *testing.T) {
	s := tight()
	s.FeasibilityTol, s.MaxFISTAIterations = 0, 30
	for name, e := range map[string]driver.Engine{
		"SBSA on least squares": must(NewBregman(smallModel(5, 0), SBSA, s)),
		"SBSA on blocks":        must(NewBregman(smallModel(5, 4), SBSA, s)),
		"AL_SOP":                must(NewALSOP(smallModel(5, 4), s)),
	} {
		m := smallModel(5, 4) // of the same size
		run, p := driver.NewRun(t.Context(), check.New(m), nil), m.NewPoint()
		must(0, e.Start(run, p))
		n := testing.AllocsPerRun(2, func() {
			for range 15 {
				must(e.Iterate(run))
			}
		})
		if n != 0 || run.Accelerations == 0 {
			t.Errorf("%s allocates %v times in %+v", name, n, run.Counts)
		}
	}
}

func TestKinkedLineFindsTheMinimum(t *testing.T) {
	const n = 6
	rng := rand.New(rand.NewPCG(6, 6))
	onKink := 0
	for trial := range 300 {
		line := kinkedLine{penalty: &accel.Penalty{Weights: make([]float64, n)}}
		if trial%2 == 0 {
			line.penalty.Lower, line.penalty.Upper = slices.Repeat([]float64{-2}, n), slices.Repeat([]float64{2}, n)
		}
		y, p := normal(rng, n), normal(rng, n)
		for i := range y {
			line.penalty.Weights[i], y[i] = float64(rng.IntN(3)), simd.Clamp(y[i]*float64(rng.IntN(4)), -2, 2)
		}
		slope, curvature := 6*rng.NormFloat64(), 0.1+rng.Float64()
		value := func(t float64) float64 {
			sum := slope*t + curvature*t*t/2
			for i, delta := range line.penalty.Weights {
				if sum += delta * math.Abs(y[i]+t*p[i]); trial%2 == 0 && math.Abs(y[i]+t*p[i]) > 2+1e-12 {
					return math.Inf(1)
				}
			}
			return sum
		}
		moved := slices.Clone(y)
		line.minimize(moved, slices.Clone(p), slope, curvature)
		best := (floats.Dot(moved, p) - floats.Dot(y, p)) / floats.Dot(p, p)
		// The function is convex, so a local minimum is the minimum.
		if !floats.EqualApprox(moved, floats.AddScaledTo(make([]float64, n), y, best, p), 1e-12) ||
			!(value(best) < min(value(best-1e-4), value(best+1e-4))) {
			t.Fatalf("trial %d: t = %v is not the minimum", trial, best)
		}
		for i, v := range moved {
			if y[i] != 0 && math.Abs(v) < 1e-12 {
				if onKink++; v != 0 {
					t.Errorf("trial %d: an entry on its kink is %v", trial, v)
				}
			}
		}
	}
	if onKink < 10 {
		t.Errorf("only %d minima were on a kink", onKink)
	}
}
