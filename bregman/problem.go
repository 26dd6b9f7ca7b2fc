package bregman

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman/internal/inspect"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/structure"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Problem is
//
//	minimise   F(u) + Linearᵀu + Tau1 Σ Weights1ᵢ|uᵢ| + Tau2 Σ Weights2ₖ|(Du)ₖ|
//	subject to Au = B,  GLower ≤ Gu ≤ GUpper,  Lower ≤ u ≤ Upper,  and the Budgets.
//
// Only F is required. The data of F, D, A and G are read in place, and must not
// change while a solve or a [Solver] uses them.
type Problem struct {
	// F is the smooth convex term. It fixes the length of u.
	F loss.Function
	// Linear is the linear term c. Nil means none.
	Linear []float64

	// Tau1 and Tau2 weigh the two penalties. Neither may be negative.
	Tau1, Tau2 float64
	// Weights1 has a weight per entry of u, and Weights2 one per row of D. A
	// zero leaves its entry or row free. Nil means ones.
	Weights1, Weights2 []float64
	// D maps u to the differences that the second penalty makes sparse. Nil
	// means no second penalty, whatever Tau2 is. For total variation along u,
	// use [linalg.NewDifference].
	D linalg.Operator

	// A and B are the equality constraints, whose rows may be redundant or
	// badly scaled. Nil means none.
	A linalg.Operator
	B []float64
	// G has a row for each inequality GLower ≤ Gu ≤ GUpper. Nil means none. The
	// two ends of a row may be equal.
	G              linalg.Operator
	GLower, GUpper []float64
	// Lower and Upper bound each entry of u. Equal bounds fix an entry. Here and
	// for G, a nil slice is no bound, and so is an entry of ±1e20 or beyond.
	Lower, Upper []float64
	// Budgets limit weighted ℓ1 norms of u and Du.
	Budgets []Budget
}

func badInput(format string, args ...any) error {
	return fmt.Errorf("bregman: %w: %w", ErrInput, fmt.Errorf(format, args...))
}

// model checks everything but the entries of F's matrix, and returns the
// problem as the engines read it. Unless it is reusable, no setter may follow.
func (p *Problem) model(tol float64, reusable bool) (*model.Model, error) {
	f, err := evaluatorOf(p.F)
	if err != nil {
		return nil, err
	}
	n := f.Dim()
	if n < 1 {
		return nil, badInput("F has no variables: its matrix, Y or N is empty")
	}
	d := model.Data{Loss: p.F, Tol: tol}
	var errD, errA, errG error
	d.D, errD = operator("D", p.D, n)
	d.A, errA = operator("A", p.A, n)
	d.G, errG = operator("G", p.G, n)
	if err := cmp.Or(errD, errA, errG); err != nil {
		return nil, err
	}
	d.Linear = make([]float64, n)
	if d.L1 = d.Linear; reusable || p.Linear != nil || p.Tau1 != 0 { // else both stay zero
		d.L1 = make([]float64, n)
	}
	d.L2, d.B, d.GLower, d.GUpper = perRow(d.D), perRow(d.A), perRow(d.G), perRow(d.G)
	d.Budgets, err = budgetMatrices(p.Budgets, n, len(d.L2))
	if err := cmp.Or(err,
		checkWeights("Weights1", p.Weights1, n, "u has %d"),
		checkWeights("Weights2", p.Weights2, len(d.L2), "D has %d rows"),
	); err != nil {
		return nil, err
	}
	m := model.Bind(d, f)
	m.ZeroLinear, m.ZeroL1 = true, true
	return m, cmp.Or(p.setTau(m, p.Tau1, p.Tau2), setB(m, p.B), setLinear(m, p.Linear),
		setBounds(m, p.Lower, p.Upper), setInequalities(m, p.GLower, p.GUpper))
}

func perRow(op linalg.Operator) []float64 {
	rows, _ := op.Dims()
	return make([]float64, rows)
}

// evaluatorOf checks all of f but the entries of its matrix.
func evaluatorOf(f loss.Function) (*loss.Evaluator, error) {
	if f == nil {
		return nil, badInput("F is nil")
	}
	name, op := matrixOf(f)
	if err := inspect.NotNil(op); err != nil {
		return nil, badInput("%s: %w", name, err)
	}
	e, err := loss.NewEvaluator(f)
	if err != nil {
		return nil, badInput("F: %w", err)
	}
	return e, nil
}

// matrixOf returns the matrix inside f, if it has one, and the name of its field.
func matrixOf(f loss.Function) (name string, op linalg.Operator) {
	if f, ok := f.(*loss.Quadratic); ok && f != nil {
		return "F.Q", f.Q
	}
	samples, _ := loss.SamplesOf(f)
	return "F.X", samples.X
}

// inspectModel finds the structure of m's matrices, if asked to, and checks that of F.
// This is the one slow part of the setup, so it can be canceled.
func inspectModel(ctx context.Context, m *model.Model, pool *parallel.Pool, simplify bool) error {
	d := m.Data
	if simplify {
		structure.Simplify(&d)
	}
	f, err := checkLoss(ctx, &d, pool)
	if err != nil && simplify && ctx.Err() == nil {
		// The message must name the place in the caller's own matrix.
		d = m.Data
		f, err = checkLoss(ctx, &d, pool)
	}
	if err != nil {
		return err
	}
	keepCallers(m, &d, f)
	if d.Loss = f; f != m.Loss {
		m.F, err = loss.NewEvaluator(f)
	}
	m.Data = d
	return err
}

// keepCallers tells the check of those operators of m that the simplified data replace. The
// loss checked is theirs, or its symmetric part.
func keepCallers(m *model.Model, simplified *model.Data, checked loss.Function) {
	c := &m.Caller
	keep := func(own *linalg.Operator, given, replacement linalg.Operator) {
		if *own == nil { // or else an earlier loss had it replaced already
			*own = model.Replaced(given, replacement)
		}
	}
	keep(&c.D, m.D, simplified.D)
	keep(&c.A, m.A, simplified.A)
	keep(&c.G, m.G, simplified.G)
	_, given := matrixOf(m.Loss)
	_, replacement := matrixOf(simplified.Loss)
	if c.Matrix, c.F = model.Replaced(given, replacement), nil; c.Matrix == nil {
		return
	}
	c.F = m.F
	if f, ok := checked.(*loss.Quadratic); ok && model.Replaced(replacement, f.Q) != nil {
		c.Matrix = model.SymmetricPart(given)
		c.F, _ = loss.NewEvaluator(&loss.Quadratic{Q: c.Matrix, Scale: f.Scale}) // It has the shape of the caller's.
	}
}

// checkLoss checks the entries of f's matrix, and that a quadratic is convex. It returns
// f, with a Q that is exactly symmetric.
func checkLoss(ctx context.Context, d *model.Data, pool *parallel.Pool) (f loss.Function, err error) {
	f = d.Loss
	name, op := matrixOf(f)
	if quadratic, ok := f.(*loss.Quadratic); ok {
		if op, err = inspect.Hessian(op, nil, pool, ctx.Err); errors.Is(err, inspect.ErrIndefinite) {
			diagonal := make([]float64, len(d.Linear))
			model.AddDiagonal(diagonal, quadratic.Q, 1)
			op, err = inspect.Hessian(quadratic.Q, model.RoundedCurvature(diagonal, 0, linalg.ToCSR(d.A), linalg.ToCSR(d.G)), pool, ctx.Err)
		}
		f = &loss.Quadratic{Q: op, Scale: quadratic.Scale}
	} else if op != nil {
		err = inspect.Entries(op)
	}
	if err != nil && !errors.Is(err, ctx.Err()) {
		return nil, badInput("%s: %w", name, err)
	}
	return f, err
}

// brokenOperator tests the matrix-free operators again, after a solve that has failed. One may
// have begun to return NaN since the setup.
func (p *Problem) brokenOperator() error {
	name, matrix := matrixOf(p.F)
	for k, op := range [...]linalg.Operator{matrix, p.D, p.A, p.G} {
		if op == nil || model.Explicit(op) {
			continue
		}
		if err := inspect.Entries(op); err != nil {
			return fmt.Errorf("%w: %s: %w", ErrInput, [...]string{name, "D", "A", "G"}[k], err)
		}
	}
	return nil
}

// operator checks D, A or G, and returns one with no rows in place of nil.
func operator(name string, op linalg.Operator, n int) (linalg.Operator, error) {
	if op == nil {
		return model.NoRows(n), nil
	}
	if err := inspect.NotNil(op); err != nil {
		return nil, badInput("%s: %w", name, err)
	}
	if r, c := op.Dims(); r < 0 || c != n {
		return nil, badInput("%s is %d×%d but u has %d entries", name, r, c, n)
	}
	if err := inspect.Entries(op); err != nil {
		return nil, badInput("%s: %w", name, err)
	}
	return op, nil
}
