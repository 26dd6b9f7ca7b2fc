package regression

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
)

// constraints enforces Au = b by the method of multipliers.
type constraints struct {
	a *linalg.CSR
	b []float64
	// weights holds the inverse square of each row's length in the metric.
	weights   []float64
	penalty   float64
	estimated []float64
}

func (c *constraints) setUp(a *linalg.CSR, b, metric []float64) {
	c.a, c.b, c.weights, c.estimated = a, b, make([]float64, len(b)), make([]float64, len(b))
	for i := range b {
		cols, values := a.Row(i)
		var square float64
		for k, j := range cols {
			square += values[k] * values[k] / metric[j]
		}
		if c.weights[i] = 1; square > 0 {
			c.weights[i] = 1 / square
		}
	}
}

func (c *constraints) start(warm bool) {
	if !warm || c.penalty == 0 || c.penalty == lastPenalty {
		c.penalty = firstPenalty
	}
}

// estimate returns the multipliers that an update at p would give.
func (c *constraints) estimate(p *model.Point) []float64 {
	c.a.Apply(c.estimated, p.U)
	for i, w := range c.weights {
		c.estimated[i] = p.Y[i] + c.penalty*w*(c.estimated[i]-c.b[i])
	}
	return c.estimated
}

// solve minimises r's augmented Lagrangian and updates the multipliers y, in turn. It
// reports whether that met the constraints. If they are met too slowly it raises the
// penalty and returns, since the working set may be what holds them back.
func (c *constraints) solve(run *driver.Run, r *restricted, y []float64, tolerance float64) (bool, error) {
	for update := range maxUpdates {
		c.pose(r, y)
		before := c.violation(r)
		goal := max(tolerance, slowUpdate*before)
		if err := r.solve(run, goal); err != nil {
			return false, err
		}
		r.differentiated = false
		copy(y, r.sub.at.Slope[r.h.Samples:])
		after := c.violation(r)
		met := after <= violationShare*tolerance
		if met && goal == tolerance {
			return true, nil
		}
		if !met && update > 0 && after > slowUpdate*before {
			c.penalty = min(penaltyGrowth*c.penalty, lastPenalty)
			break
		}
	}
	return false, nil
}

// pose gives r the multipliers and the penalty.
func (c *constraints) pose(r *restricted, y []float64) {
	for i, w := range c.weights {
		if r.h.Penalties[i] != c.penalty*w {
			r.h.Penalties[i], r.sub.inverse.stale = c.penalty*w, true
		}
	}
	copy(r.h.Multipliers, y)
	r.h.Evaluate(r.sub.at)
}

// violation returns the greatest distance of r's point from a row's hyperplane, in the metric.
func (c *constraints) violation(r *restricted) (largest float64) {
	for i, t := range r.sub.at.T[r.h.Samples:] {
		largest = max(largest, c.weights[i]*t*t)
	}
	return math.Sqrt(largest)
}
