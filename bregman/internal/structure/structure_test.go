package structure_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/structure"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// written returns every entry of op, by products alone. Nil is the identity of order n.
func written(op linalg.Operator, n int) *mat.Dense {
	if op == nil {
		op = model.Identity(n)
	}
	r, c := op.Dims()
	byColumns, unit := mat.NewDense(c, r, nil), make([]float64, c)
	for j := range unit {
		unit[j] = 1
		op.Apply(byColumns.RawRowView(j), unit)
		unit[j] = 0
	}
	return mat.DenseCopyOf(byColumns.T())
}

func filled(r, c int, entry func(i, j int) float64) *mat.Dense {
	m := mat.NewDense(r, c, nil)
	m.Apply(func(i, j int, _ float64) float64 { return entry(i, j) }, m)
	return m
}

func where(holds bool, v float64) float64 {
	if holds {
		return v
	}
	return 0
}

// shapes are matrices with n columns that have some structure, in blocks of the given width.
func shapes(n, width int, rng *rand.Rand) map[string]*mat.Dense {
	return map[string]*mat.Dense{
		"identity": filled(n, n, func(i, j int) float64 { return where(i == j, 1) }),
		"diagonal": filled(n, n, func(i, j int) float64 { return where(i == j && i%7 > 0, rng.Float64()) }),
		"blocks":   filled(n, n, func(i, j int) float64 { return where(i/width == j/width && i%5 > 0 && j%5 > 0, rng.Float64()) }),
		"sparse":   filled(n, n, func(_, _ int) float64 { return where(rng.IntN(30) == 0, rng.NormFloat64()) }),
		"full":     filled(n, n, func(_, _ int) float64 { return where(rng.IntN(3) > 0, rng.NormFloat64()) }),
		"chains":   filled(n-width, n, func(i, j int) float64 { return where(j == i+width, 1) - where(j == i, 1) }),
	}
}

// simplified returns what becomes of op in each place where it may stand.
func simplified(op linalg.Operator) map[string]linalg.Operator {
	r, n := op.Dims()
	d := model.Data{D: op, A: op, G: op, Loss: &loss.LeastSquares{X: op}}
	structure.Simplify(&d)
	all := map[string]linalg.Operator{"D": d.D, "A": d.A, "G": d.G, "X": d.Loss.(*loss.Samples).X}
	if r == n {
		d.D, d.Loss = model.NoRows(n), &loss.Quadratic{Q: op}
		structure.Simplify(&d)
		all["Q"] = d.Loss.(*loss.Quadratic).Q
	}
	return all
}

// One stray entry, however small and wherever it is, must not be lost to the structure around it.
func TestSimplifyKeepsEveryEntry(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 1))
		width := 1 + rng.IntN(40)
		n := width * (2 + rng.IntN(4))
		for shape, m := range shapes(n, width, rng) {
			if rows, _ := m.Dims(); seed%3 > 0 {
				i, j := rng.IntN(rows), rng.IntN(n)
				m.Set(i, j, math.Nextafter(m.At(i, j), 2)+1e-200)
			}
			for storage, store := range oracle.Storages {
				for place, op := range simplified(store(must(linalg.NewDense(m)))) {
					if !mat.Equal(written(op, n), m) {
						t.Errorf("seed %d: %s as %s in %s became another matrix, a %T", seed, shape, storage, place, op)
					}
				}
			}
		}
	}
}

func TestSimplifyFindsTheMostSpecificType(t *testing.T) {
	all := shapes(120, 30, rand.New(rand.NewPCG(1, 1)))
	for _, c := range []struct{ shape, place, want string }{
		{"identity", "X", "<nil>"},
		{"diagonal", "X", "*linalg.Diagonal"},
		{"diagonal", "Q", "*linalg.Diagonal"},
		{"blocks", "Q", "*linalg.BlockDiagonal"},
		{"sparse", "A", "*linalg.CSR"},
		{"sparse", "Q", "*linalg.CSR"},
		{"full", "X", "*linalg.Dense"},
		{"chains", "D", "*linalg.Difference"},
	} {
		for storage, store := range oracle.Storages {
			if got := fmt.Sprintf("%T", simplified(store(must(linalg.NewDense(all[c.shape]))))[c.place]); got != c.want {
				t.Errorf("%s as %s in %s became a %s, want %s", c.shape, storage, c.place, got, c.want)
			}
		}
	}
}

// echo is an engine that proposes its start.
type echo struct{ p *model.Point }

func (*echo) Traits() driver.Traits                       { return driver.Traits{} }
func (e *echo) Start(_ *driver.Run, p *model.Point) error { e.p = p; return nil }
func (e *echo) Point() *model.Point                       { return e.p }
func (e *echo) Iterate(*driver.Run) (driver.Step, error)  { return driver.Step{Candidate: e.p}, nil }

func TestInStagesPosesTheSameProblem(t *testing.T) {
	reordered := 0
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 2))
		c := oracle.Plant(seed, oracle.Spec{N: 35, F: "blocks", D: "chains", A: "budget", Weights: true})
		p := oracle.Shuffled(c.Problem, rng.Perm(35), seed)
		outer := must(model.New(model.Data{Loss: p.F, Linear: p.Linear, L1: p.Weights1, L2: p.Weights2, D: p.D, A: p.A, B: p.B, Tol: 1e-9}))
		inner, e := outer, new(echo)
		engine := must(structure.InStages(func(m *model.Model) (driver.Engine, error) { inner = m; return e, nil })(outer))
		if _, chains := inner.D.(*linalg.Difference); !chains {
			continue
		}
		reordered++
		point, run := outer.NewPoint(), driver.NewRun(t.Context(), check.New(outer), nil)
		model.Random(point.U, seed)
		floats.Mul(model.Random(point.Z, seed), outer.L2)
		want, u, z := run.Checker.Measure(point), slices.Clone(point.U), slices.Clone(point.Z)
		errStart := engine.Start(run, point)
		got := check.New(inner).Measure(e.p)
		step, err := engine.Iterate(run)
		if err := errors.Join(errStart, err); err != nil {
			t.Fatal(err)
		}
		if !floats.EqualApprox([]float64{got.Objective, got.Primal, got.Dual}, []float64{want.Objective, want.Primal, want.Dual}, 1e-12) {
			t.Errorf("seed %d: in stages the point has %+v, and in the caller's order %+v", seed, got, want)
		}
		if !slices.Equal(step.Candidate.U, u) || !floats.EqualApprox(step.Candidate.Z, z, 1e-15) {
			t.Errorf("seed %d: the point did not come back as it went in", seed)
		}
	}
	if reordered < 15 {
		t.Errorf("stages were found in only %d of 30 problems", reordered)
	}
}
