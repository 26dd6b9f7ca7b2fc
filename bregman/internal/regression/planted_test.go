package regression_test

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/graph"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/regression"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/linalg"
)

// modelOf restates a problem for an engine, so that a test can run one without
// the general engine behind it to hide a failure.
func modelOf(t *testing.T, p bregman.Problem) *model.Model {
	t.Helper()
	m, err := model.New(model.Data{Loss: p.F, Tol: 1e-9, D: p.D, A: p.A, B: p.B, Lower: p.Lower, Upper: p.Upper})
	if err != nil {
		t.Fatal(err)
	}
	for _, op := range []*linalg.Operator{&m.D, &m.A} {
		if *op == nil {
			*op = model.NoRows(m.N)
		}
	}
	weigh := func(n int, tau float64, weights []float64) []float64 {
		v := slices.Repeat([]float64{tau}, n)
		for i, w := range weights {
			v[i] *= w
		}
		return v
	}
	rows, _ := m.D.Dims()
	m.L1, m.L2, m.Linear = weigh(m.N, p.Tau1, p.Weights1), weigh(rows, p.Tau2, p.Weights2), make([]float64, m.N)
	copy(m.Linear, p.Linear)
	return m
}

// solveAlone runs an engine from a cold start, and has the oracle judge it.
func solveAlone(t *testing.T, c oracle.Case, newEngine func(*model.Model) (driver.Engine, error)) (*bregman.Result, error) {
	t.Helper()
	m := modelOf(t, c.Problem)
	engine, err := newEngine(m)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", driver.ErrUnsupported, err)
	}
	p := m.NewPoint()
	outcome := (&driver.Driver{Engines: []driver.Engine{engine}, Inseparable: true}).Solve(driver.NewRun(t.Context(), check.New(m), nil), p)
	if outcome.Err != nil {
		return nil, outcome.Err
	}
	res := &bregman.Result{Status: bregman.Optimal, U: p.U, Y: p.Y, Z: p.Z, Objective: outcome.Report.Objective}
	if err := oracle.Check(c.Problem, res); err != nil {
		t.Errorf("%s: %v", c.Name, err)
	}
	if c.U != nil {
		if want, size := oracle.Objective(c.Problem, c.U); math.Abs(res.Objective-want) > 1e-8*(size+1e-6) {
			t.Errorf("%s: objective %g, want %g", c.Name, res.Objective, want)
		}
	}
	return res, nil
}

// either returns the engine for penalties on a graph that takes m.
func either(m *model.Model) (driver.Engine, error) {
	if e, err := graph.New(m); err == nil {
		return e, nil
	}
	return regression.New(m)
}

func trials(short uint64) uint64 {
	if os.Getenv("SBSA_LONG") == "1" {
		return 20 * short
	}
	return short
}
