package split

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// rows is a matrix M whose rows have multipliers.
type rows struct {
	op linalg.Operator
	// scales holds each multiplier's step, as a multiple of the common one. Nil means ones.
	scales []float64
	// norm estimates the largest eigenvalue of R·M·S·Mᵀ, for the scales R of the rows and S of u.
	norm  float64
	image []float64
}

// newRows returns those of one or two matrices, one above the other, given the scales of u.
func newRows(columns []float64, ops ...linalg.Operator) *rows {
	r := &rows{op: ops[0]}
	var lengths []float64
	spread := float64(exactSpread)
	for k, op := range ops {
		count, _ := op.Dims()
		if _, even := op.(*linalg.Grid); even && len(ops) == 1 || count == 0 {
			r.image = append(r.image, make([]float64, count)...)
			continue
		}
		if r.op = op; len(lengths) > 0 {
			r.op = model.Stack(ops[k-1], op)
		}
		squares, exact := model.RowSquares(op, columns)
		if lengths, r.image = append(lengths, squares...), append(r.image, squares...); !exact {
			spread = rowSpread
		}
	}
	r.scales = scalesFor(lengths, spread)
	return r
}

// measure estimates the norm by the power method, unless that is done.
func (r *rows) measure(run *driver.Run, columns []float64, steps int) {
	if r.norm > 0 {
		return
	}
	_, n := r.op.Dims()
	x, weighted := make([]float64, n), make([]float64, n)
	scale(model.Random(r.image, 0), r.scales)
	for range steps {
		if run.Err() != nil {
			r.norm = 0
			return
		}
		r.op.ApplyT(x, r.image)
		copy(weighted, x)
		length := cblas.Dot(x, scale(weighted, columns))
		if length == 0 {
			break
		}
		cblas.Scale(1/math.Sqrt(length), weighted)
		r.op.Apply(r.image, weighted)
		r.norm = squares(r.image, r.scales)
		scale(r.image, r.scales)
	}
	if r.norm == 0 {
		r.norm = 1
	}
}

// scale multiplies x by the scales, unless they are nil, and returns it.
func scale(x, scales []float64) []float64 {
	if scales != nil {
		simd.Mul(x, x, scales)
	}
	return x
}

// distance returns Σ (nowᵢ - thenᵢ)²/scalesᵢ, and overwrites then.
func distance(then, now, scales []float64) float64 {
	if simd.AddScaled(then, now, -1, then); scales == nil {
		return cblas.Dot(then, then)
	}
	var sum float64
	for i, v := range then {
		sum += v * v / scales[i]
	}
	return sum
}

// squares returns Σ wᵢxᵢ², where nil weights are ones.
func squares(x, weights []float64) float64 {
	if weights == nil {
		return cblas.Dot(x, x)
	}
	return design.WeightedSquares(weights, x)
}

// scalesFor returns steps that even out the given curvatures, or nil if equal steps will do. The
// curvatures may be random estimates, so they are only brought within a range of the typical one.
func scalesFor(curvatures []float64, spread float64) []float64 {
	typical, scales := model.TypicalSize(curvatures), make([]float64, len(curvatures))
	least, most := 1.0, 1.0
	for j, h := range curvatures {
		if scales[j] = 1; simd.FiniteOrZero(h) > 0 {
			scales[j] = simd.Clamp(h, typical/spread, typical*exactSpread) / h
		}
		least, most = min(least, scales[j]), max(most, scales[j])
	}
	if most <= evenRange*least {
		return nil
	}
	return scales
}
