package fusedlasso

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// Loss is what a regression charges for the score sᵢ = xᵢᵀu + c of a sample.
type Loss int

const (
	// Squared is ½(yᵢ - sᵢ)².
	Squared Loss = iota
	// Logistic is log(1 + exp(-yᵢsᵢ)), for labels yᵢ of -1 and +1.
	Logistic
)

// String returns "squared" or "logistic".
func (l Loss) String() string {
	switch l {
	case Squared:
		return "squared"
	case Logistic:
		return "logistic"
	}
	return fmt.Sprintf("Loss(%d)", int(l))
}

// Regression is data to be fitted by the coefficients u and intercept c that minimise
//
//	Σ Weightsᵢ·Loss(yᵢ, xᵢᵀu + c) + τ1‖u‖₁ + τ2‖Du‖₁.
//
// The intercept is not penalised, and the columns are not standardised.
type Regression struct {
	// X has a row for each sample, and any number of columns. A sparse matrix,
	// such as a [linalg.CSR], stays sparse.
	X mat.Matrix
	// Y has a target or label for each sample.
	Y []float64
	// Weights has a weight ≥ 0 for each sample. Nil means ones.
	Weights []float64
	Loss    Loss

	// D says which coefficients are neighbours, as a [linalg.Grid] or a
	// [linalg.Graph] does. Nil means first differences in column order.
	D linalg.Operator
	// Sum, unless nil, is what the coefficients must add up to.
	Sum *float64
}

// Model is a fitted regression.
type Model struct {
	// Coefficients has an entry for each column of X.
	Coefficients []float64
	Intercept    float64
	Loss         Loss
	Penalty      Penalty
	// Result.U is the coefficients followed by the intercept. The Result can be
	// the Start of another fit with the same columns.
	Result *bregman.Result
}

// Fit fits a regression.
func Fit(ctx context.Context, r Regression, penalty Penalty, s *bregman.Settings) (*Model, error) {
	d, err := newDesign(r)
	if err != nil {
		return nil, err
	}
	return d.fit(ctx, penalty, s)
}

func (g *design) fit(ctx context.Context, penalty Penalty, s *bregman.Settings) (*Model, error) {
	p, s := g.pose([]Penalty{penalty}, s)
	res, err := bregman.Solve(ctx, p, s)
	if res == nil {
		return nil, err
	}
	return g.model(penalty, res), err
}

// FitPath fits a regression for each penalty in turn, starting from the fit
// before. It is fastest from large penalties to small, as [Regression.DefaultPath]
// gives them. If a solve fails, the path ends with its best point.
func FitPath(ctx context.Context, r Regression, penalties []Penalty, s *bregman.Settings) ([]*Model, error) {
	d, err := newDesign(r)
	if err != nil {
		return nil, err
	}
	return d.fitPath(ctx, penalties, s)
}

func (g *design) fitPath(ctx context.Context, penalties []Penalty, s *bregman.Settings) ([]*Model, error) {
	if err := checkPenalties(penalties); err != nil {
		return nil, err
	}
	solver, err := bregman.NewSolver(g.pose(penalties, s))
	if err != nil {
		return nil, err
	}
	tau1, tau2 := make([]float64, len(penalties)), make([]float64, len(penalties))
	for k, p := range penalties {
		tau1[k], tau2[k] = p.Tau1, p.Tau2
	}
	results, err := solver.SolvePath(ctx, tau1, tau2)
	path := make([]*Model, len(results))
	for k, res := range results {
		path[k] = g.model(penalties[k], res)
	}
	if k := len(path) - 1; err != nil && k >= 0 {
		err = fmt.Errorf("fusedlasso: penalty %d, %+v: %w", k, penalties[k], err)
	}
	return path, err
}

// Predict returns a value for each row of x: the target that a Squared model
// expects, or the probability that a Logistic one gives to the label +1.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) {
	op, err := samplesOf(x)
	if err != nil {
		return nil, err
	}
	rows, cols := op.Dims()
	if cols != len(m.Coefficients) {
		return nil, badInput("X has %d columns but the model has %d coefficients", cols, len(m.Coefficients))
	}
	scores := make([]float64, rows)
	for i := range scores {
		if scores[i] = m.score(rowOf(op, i)); m.Loss == Logistic {
			scores[i] = 1 / (1 + math.Exp(-scores[i]))
		}
	}
	return scores, nil
}

// score returns xᵀu + c, for a row x as rowOf gives it.
func (m *Model) score(cols []int, values []float64) (sum float64) {
	if cols == nil && len(values) > 0 {
		return cblas.Dot(values, m.Coefficients) + m.Intercept
	}
	for k, j := range cols {
		sum += values[k] * m.Coefficients[j]
	}
	return sum + m.Intercept
}
