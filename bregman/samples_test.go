package bregman_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// counts returns synthetic counts on normal columns, of which the first is an intercept.
func counts(rows, n int) (*mat.Dense, []float64) {
	rng := rand.New(rand.NewPCG(uint64(rows), 1))
	x, y := mat.NewDense(rows, n, nil), make([]float64, rows)
	for i := range y {
		for j := range n {
			x.Set(i, j, rng.NormFloat64())
		}
		x.Set(i, 0, 1)
		y[i] = math.Floor(2 * rng.ExpFloat64() * math.Exp(x.At(i, 1)/2))
	}
	return x, y
}

func TestEveryScalarRunsOnTheRegressionEngine(t *testing.T) {
	for _, size := range [][2]int{{200, 40}, {40, 200}} {
		x, y := counts(size[0], size[1])
		labels := make([]float64, len(y))
		for i, count := range y {
			labels[i] = math.Copysign(1, count-1.5)
		}
		for l, y := range map[loss.Scalar][]float64{loss.Poisson{}: y, loss.Huber{Delta: 0.2}: y, loss.Squared{}: y, oracle.Hinge{}: labels} {
			for _, ridge := range [][]float64{nil, floats.Span(make([]float64, size[1]), 0, 5)} {
				p := bregman.Problem{
					F: &loss.Samples{Loss: l, X: ok(linalg.NewDense(x)), Y: y, Ridge: ridge},
					D: ok(linalg.NewDifference(size[1], 1)), Tau1: 0.5, Tau2: 0.3,
				}
				res, _ := bregman.Solve(t.Context(), p, nil)
				if err := oracle.Check(p, res); err != nil || res.Engine != "regression" {
					t.Errorf("%#v on %v, ridge %v: %s after %v: %v", l, size, ridge != nil, res.Engine, res.Handovers, err)
				}
			}
		}
	}
}

// An intercept absorbs a common offset, and a common factor of the counts, so neither may
// change the other coefficients, however steep or flat it makes f at the origin.
func TestPoissonInAnyUnits(t *testing.T) {
	x, y := counts(100, 4)
	solve := func(offset, factor float64) []float64 {
		f := &loss.Samples{
			Loss: loss.Poisson{}, X: ok(linalg.NewDense(x)),
			Y: floats.ScaleTo(make([]float64, len(y)), factor, y), Offset: slices.Repeat([]float64{offset}, len(y)),
		}
		res, err := bregman.Solve(t.Context(), bregman.Problem{F: f, Tau1: 5 * factor, Weights1: []float64{0, 1, 1, 1}}, nil)
		if err != nil {
			t.Fatalf("offset %v, factor %v: %v", offset, factor, err)
		}
		res.U[0] += offset - math.Log(factor)
		return res.U
	}
	want := solve(0, 1)
	for _, c := range [][2]float64{{50, 1}, {-50, 1}, {0, 1e12}, {0, 1e-12}, {14, 1e-3}} {
		if got := solve(c[0], c[1]); !floats.EqualApprox(got, want, 1e-8) {
			t.Errorf("offset %v, factor %v: %v, want %v", c[0], c[1], got, want)
		}
	}
}

// A column that only samples with no count have takes their mean to zero, unless something holds it.
func TestPoissonWithNoMinimiser(t *testing.T) {
	x, y := counts(60, 3)
	for i := range y {
		x.Set(i, 2, max(float64(i-54), 0))
		y[i] *= float64(min(max(55-i, 0), 1))
	}
	for name, c := range map[string]struct {
		count, ridge, tau1 float64
		want               bregman.Status
	}{
		"free": {0, 0, 0, bregman.Unbounded}, "a tiny count": {1e-5, 0, 0, bregman.Optimal},
		"a ridge": {0, 1e-6, 0, bregman.Optimal}, "a penalty": {0, 0, 1e-6, bregman.Optimal},
	} {
		y[59] = c.count
		p := bregman.Problem{F: &loss.Samples{Loss: loss.Poisson{}, X: ok(linalg.NewDense(x)), Y: y, Ridge: []float64{0, 0, c.ridge}}, Tau1: c.tau1}
		res, _ := bregman.Solve(t.Context(), p, nil)
		check := oracle.Check
		if c.want == bregman.Unbounded {
			check = oracle.CheckCertificate
		}
		if err := check(p, res); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// identityLink is the Poisson loss t - y·log t, whose domain is t > 0.
type identityLink struct{}

func (identityLink) Check(float64) error { return nil }

func (identityLink) Values(dst, t, y []float64) {
	for i, v := range t {
		dst[i] = v - y[i]*math.Log(max(v, 0))
	}
}

func (identityLink) Derivatives(slope, curvature, t, y []float64) {
	for i, v := range t {
		if slope[i], curvature[i] = 1-y[i]/v, y[i]/(v*v); v <= 0 {
			slope[i], curvature[i] = math.NaN(), math.NaN()
		}
	}
}

func (identityLink) Tails(float64) (left, right loss.Tail) {
	return loss.Tail{Slope: math.Inf(1)}, loss.Tail{Slope: 1}
}

func TestScalarWithADomain(t *testing.T) {
	// Each entry has the two samples k and 3k, so with τ1 = 2 it is k, less half its offset.
	const n = 40
	x, y := mat.NewDense(2*n, n, nil), make([]float64, 2*n)
	for j := range n {
		x.Set(j, j, 1)
		x.Set(n+j, j, 1)
		y[j], y[n+j] = float64(j+1), float64(3*j+3)
	}
	for _, offset := range []float64{0, 0.5} { // With none, the cold start is outside the domain.
		f := &loss.Samples{Loss: identityLink{}, X: ok(linalg.NewDense(x)), Y: y, Offset: slices.Repeat([]float64{offset}, 2*n)}
		res, err := bregman.Solve(t.Context(), bregman.Problem{F: f, Tau1: 2}, nil)
		if err != nil || !floats.EqualApprox(res.U, floats.Span(make([]float64, n), 1-offset, n-offset), 1e-8) {
			t.Errorf("offset %v: %+v, %v", offset, res, err)
		}
	}
}

func TestSolveRidgePath(t *testing.T) {
	p, taus := tallPath(t, 1)
	f, _ := loss.SamplesOf(p.F)
	ridge := floats.Span(make([]float64, 36), 0, 3)
	withRidge := func(p bregman.Problem, factor float64) bregman.Problem {
		g := f
		g.Ridge = floats.ScaleTo(make([]float64, len(ridge)), factor, ridge)
		p.F = &g
		return p
	}
	for _, engine := range []string{"regression", "newton"} {
		if engine == "newton" {
			p.G, p.GUpper = p.D, slices.Repeat([]float64{0.2}, 35)
		}
		given := withRidge(p, 1)
		solver := ok(bregman.NewSolver(given, nil))
		for k, res := range ok(solver.SolveRidgePath(t.Context(), taus, taus, taus)) {
			p.Tau1, p.Tau2 = taus[k], taus[k]
			if err := oracle.Check(withRidge(p, taus[k]), res); err != nil || res.Engine != engine {
				t.Fatalf("%s, point %d on %s: %v", engine, k, res.Engine, err)
			}
		}
		if err := oracle.Check(withRidge(p, 1), ok(solver.Solve(t.Context()))); err != nil || !slices.Equal(given.F.(*loss.Samples).Ridge, ridge) {
			t.Errorf("%s: the ridge is not as it was: %v", engine, err)
		}
	}
	_, errNone := ok(bregman.NewSolver(p, nil)).SolveRidgePath(t.Context(), taus, taus, taus)
	_, errSign := ok(bregman.NewSolver(withRidge(p, 1), nil)).SolveRidgePath(t.Context(), taus[:1], taus[:1], []float64{-1})
	if !errors.Is(errNone, bregman.ErrInput) || !errors.Is(errSign, bregman.ErrInput) {
		t.Errorf("factors with no ridge give %v, and a negative one %v", errNone, errSign)
	}
}

// In these problems an engine offers a point far up an exponential. In the first, the estimated sizes
// of the terms of a matrix-free X overflow there. In the second, the check's floor would outgrow u.
func TestSteepPointsAreRefused(t *testing.T) {
	s := tally{engines: map[string]int{}}
	for seed, kind := range map[uint64]stressKind{1479: {draw: stressScalar}, 917603: {draw: stressSplit}} {
		c, name := drawStressCase(kind, seed)
		s.run(t, &c, name)
	}
}

// u[1] can fall at no net cost, but the loss fades only as u[0] rises, and that has a cost. A ray
// along u[1] must not hide that cost in its own rounding.
func TestFadingAtACostIsNotUnbounded(t *testing.T) {
	c, name := drawStressCase(stressKind{draw: stressScalar}, 936298)
	s := tally{engines: map[string]int{}}
	s.run(t, &c, name)
}
