package fusedlasso

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Regression is data to be fitted by the coefficients u and intercept c that minimise
//
//	Σ Weightsᵢ·Loss(yᵢ, xᵢᵀu + c + Offsetᵢ) + τ1‖u‖₁ + τ2‖Du‖₁ + ½·ridge·‖u‖².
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
	// Scalar, unless nil, is the loss, and Loss must be left zero. It may be [loss.Poisson],
	// [loss.Huber] or the caller's own. Two more methods are used if it has them:
	// Mean(t float64) float64 turns a score into a prediction, and Deviance(t, y float64) float64
	// is the error in a cross-validation.
	Scalar loss.Scalar
	// Offset has a known part of each sample's score, such as the logarithm of its
	// exposure. Nil means zeros.
	Offset []float64
	// The ridge is Ridge + RidgeRatio·τ1. Along a path the first part stays, and the second
	// falls with τ1. An elastic net with the mixing parameter α has a RidgeRatio of (1 - α)/α.
	Ridge, RidgeRatio float64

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
	// Scalar is that of the Regression. Unless it is nil, it takes the place of Loss.
	Scalar loss.Scalar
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
	p.F = g.withRidge(g.ridge + g.ridgeRatio*penalty.Tau1)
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
	p, s := g.pose(penalties, s)
	var tau1, tau2, ridges []float64
	for _, penalty := range penalties {
		if tau1, tau2 = append(tau1, penalty.Tau1), append(tau2, penalty.Tau2); g.ridgeRatio > 0 {
			ridges = append(ridges, g.ridge+g.ridgeRatio*penalty.Tau1)
		}
	}
	if ridges != nil {
		p.F = g.withRidge(1)
	}
	solver, err := bregman.NewSolver(p, s)
	if err != nil {
		return nil, err
	}
	results, err := solver.SolveRidgePath(ctx, tau1, tau2, ridges)
	path := make([]*Model, len(results))
	for k, res := range results {
		path[k] = g.model(penalties[k], res)
	}
	if k := len(path) - 1; err != nil && k >= 0 {
		err = fmt.Errorf("fusedlasso: penalty %d, %+v: %w", k, penalties[k], err)
	}
	return path, err
}

// Predict returns a value for each row of x: the target that the model expects, or the
// probability that a Logistic one gives to the label +1. It takes the offsets to be zero.
func (m *Model) Predict(x mat.Matrix) ([]float64, error) { return m.PredictWithOffset(x, nil) }

// PredictWithOffset is Predict with an offset added to the score of each row.
func (m *Model) PredictWithOffset(x mat.Matrix, offset []float64) ([]float64, error) {
	op, err := samplesOf(x)
	if err != nil {
		return nil, err
	}
	rows, cols := op.Dims()
	if cols != len(m.Coefficients) {
		return nil, badInput("X has %d columns but the model has %d coefficients", cols, len(m.Coefficients))
	}
	if err := checkOffset(offset, rows); err != nil {
		return nil, err
	}
	scores := make([]float64, rows)
	for i := range scores {
		scores[i] = m.score(rowOf(op, i)) + scratch.At(offset, i, 0)
	}
	toMeans(m.Loss.orScalar(m.Scalar), scores)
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
