package regression

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// constraints enforces the rows of A and G by the method of multipliers, which is Bregman's. It
// takes the rows of D too, if they are no graph.
type constraints struct {
	m      *model.Model
	a      linalg.Operator // all those rows, in that order
	takesD bool
	y      []float64
	// weights holds the inverse square of each row's length in the metric.
	weights  []float64
	penalty  float64
	schedule schedule
}

func (c *constraints) setUp(m *model.Model, metric []float64) {
	inverse := make([]float64, m.N)
	for j, mass := range metric {
		inverse[j] = 1 / mass
	}
	if c.m, c.a = m, m.A; len(m.B) <= maxConstraints || model.Explicit(m.A) {
		c.a = m.SparseA()
	}
	c.weigh(c.a, inverse)
	others := []linalg.Operator{m.G}
	if c.takesD {
		others = append(others, m.D)
	}
	for _, op := range others {
		if rows, _ := op.Dims(); rows > 0 {
			c.a = model.Stack(c.a, op)
			c.weigh(op, inverse)
		}
	}
	if c.y, c.schedule = make([]float64, len(c.weights)), fewRows; len(c.y) > maxConstraints {
		c.schedule = manyRows
	}
}

// weigh appends the weights of the rows of op.
func (c *constraints) weigh(op linalg.Operator, inverseMetric []float64) {
	squares, _ := model.RowSquares(op, inverseMetric)
	for _, square := range squares {
		c.weights = append(c.weights, cmp.Or(simd.FiniteOrZero(1/square), 1))
	}
}

// start reads the model's vectors into the rows of h, and the multipliers from p.
func (c *constraints) start(h *design.Loss, p *model.Point, warm bool) {
	if !warm || c.penalty == 0 || c.penalty == lastPenalty {
		c.penalty = c.schedule.first
	}
	m := c.m
	h.Lower, h.Upper = append(h.Lower[:0], m.GLower...), append(h.Upper[:0], m.GUpper...)
	h.Price, c.y = slices.Repeat([]float64{math.Inf(1)}, len(p.V)), append(append(c.y[:0], p.Y...), p.V...)
	if c.takesD {
		zeros := make([]float64, len(p.Z))
		h.Lower, h.Upper, h.Price, c.y = append(h.Lower, zeros...), append(h.Upper, zeros...), append(h.Price, m.L2...), append(c.y, p.Z...)
	}
}

// export sets the multipliers of p.
func (c *constraints) export(p *model.Point) {
	rest := c.y[copy(p.Y, c.y):]
	copy(p.Z, rest[copy(p.V, rest):])
}

// estimate returns the multipliers that an update at u would give. It overwrites the trial predictions.
func (c *constraints) estimate(r *restricted, u []float64) []float64 {
	trial, first := r.sub.trial, r.h.Samples
	c.pose(r)
	c.a.Apply(trial.T[first:], u)
	cblas.Axpy(-1, c.m.B, trial.T[first:][:len(c.m.B)])
	r.h.EvaluateRows(trial)
	return trial.Slope[first:]
}

// solve minimises r's augmented Lagrangian and updates the multipliers, in turn. It
// reports whether that met the constraints. If they are met too slowly it raises the
// penalty and returns, since the working set may be what holds them back.
func (c *constraints) solve(run *driver.Run, r *restricted, tolerance float64) (bool, error) {
	for update := range maxUpdates {
		c.pose(r)
		r.h.Evaluate(r.sub.at)
		before := c.violation(r)
		goal := max(tolerance, c.schedule.forcing*before)
		if err := r.solve(run, goal); err != nil {
			return false, err
		}
		r.differentiated = false
		after := c.violation(r)
		copy(c.y, r.sub.at.Slope[r.h.Samples:])
		met := after <= violationShare*tolerance
		if met && goal == tolerance {
			return true, nil
		}
		if !met && update > 0 && after > c.schedule.slow*before {
			c.penalty = min(c.schedule.growth*c.penalty, lastPenalty)
			break
		}
	}
	return false, nil
}

// pose gives r the multipliers and the penalty.
func (c *constraints) pose(r *restricted) {
	for i, w := range c.weights {
		if r.h.Penalties[i] != c.penalty*w {
			r.h.Penalties[i], r.sub.inverse.stale, r.sub.inverse.reweighted = c.penalty*w, true, true
		}
	}
	copy(r.h.Multipliers, c.y)
}

// violation returns the greatest distance of r's point from where a row's multiplier would stay as it is, in the metric.
func (c *constraints) violation(r *restricted) (largest float64) {
	at, h := r.sub.at, r.h
	for i, t := range at.T[h.Samples:] {
		if i >= h.Equalities {
			t = (at.Slope[h.Samples+i] - c.y[i]) / h.Penalties[i]
		}
		largest = max(largest, c.weights[i]*t*t)
	}
	return math.Sqrt(largest)
}
