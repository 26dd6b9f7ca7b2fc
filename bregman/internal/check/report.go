package check

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/internal/simd"
)

// Report says how far a point is from optimal, in the caller's units.
type Report struct {
	Objective float64
	Penalty   float64 // the two penalties' part of it, except on a chain or a trend
	Primal    float64 // the largest violation of a constraint
	Dual      float64 // ‖r‖∞, for the least r in the subdifferential of the Lagrangian
	Gap       float64 // the duality gap, an estimate of the error in Objective
	// Excess is the largest ratio of a residual to what the tolerance allows
	// it. It is +Inf when anything is NaN or infinite.
	Excess float64
	// Worst is the condition that has that ratio, and Index its row or entry.
	Worst Condition
	Index int
}

// A Condition is one kind of optimality condition.
type Condition int

// The conditions. The first four are those of the rows of a matrix.
const (
	Equality Condition = iota
	Inequality
	Budget
	Difference
	Stationarity
	Gap
	Objective // its own rounding
)

// Optimal reports whether the optimality conditions hold to the tolerance.
func (r Report) Optimal() bool { return r.Excess <= 1 }

// Finite reports whether the objective and all residuals are numbers.
func (r Report) Finite() bool {
	return simd.IsFinite(math.Abs(r.Objective) + r.Primal + r.Dual + r.Gap)
}

// Shortfall says which condition fails by the most, and by how much.
func (r Report) Shortfall() string {
	what := "the duality gap"
	if r.Worst == Objective {
		what = "the rounding in the objective"
	} else if r.Worst != Gap {
		what = fmt.Sprintf([...]string{
			Equality:     "the residual of row %d of A",
			Inequality:   "the residual of row %d of G",
			Budget:       "the residual of budget %d",
			Difference:   "the tie in row %d of D",
			Stationarity: "the dual residual of entry %d",
		}[r.Worst], r.Index)
	}
	return fmt.Sprintf("%s is %.2g times what the tolerance allows", what, r.Excess)
}

// judge raises Excess to the ratio of a residual to its allowance. One that has overflowed allows nothing.
func (r *Report) judge(kind Condition, index int, residual, allowed float64) {
	if allowed > math.MaxFloat64 {
		allowed = 0
	}
	if residual = math.Abs(residual); residual != 0 && !(residual <= r.Excess*allowed) {
		r.Excess, r.Worst, r.Index = residual/allowed, kind, index
		if math.IsNaN(r.Excess) {
			r.Excess = math.Inf(1)
		}
	}
}
