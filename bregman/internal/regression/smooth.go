package regression

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// smooth is f on the whole problem.
type smooth struct {
	m *model.Model
	// metric is the diagonal of ∇²f at the origin, without any ridge. Measuring
	// by it makes the method blind to the units of f and of each column.
	metric, boundedMetric []float64
	// size is the length of the targets in that metric.
	size float64
	// offsets is the length of the offsets in that metric, whose rounding no point can beat.
	offsets float64
	// fading is the share that is left of the terms of ∇f at the origin.
	fading   float64
	gradient []float64 // at the last point evaluated; only to be read

	gram       *design.Gram // nil while the samples themselves are used
	gramPays   float64      // the number of solves from which it does, or +Inf
	solves     int
	iterations int  // of this solve
	previewing bool // gradients come from the Gram matrix too
	previewed  []float64
}

func (s *smooth) setUp(m *model.Model) {
	s.m, s.metric, s.gramPays, s.fading = m, make([]float64, m.N), math.Inf(1), 1
	f := m.Samples()
	if f == nil {
		s.probeMetric(m.F.Hessian(m.NewPoint().U))
		return
	}
	curvatures := slices.Clone(f.Origin().Curvature)
	for i, offset := range f.Offset {
		s.offsets += curvatures[i] * offset * offset
	}
	s.size, s.offsets = math.Sqrt(f.Origin().Squares), math.Sqrt(s.offsets)
	entries := s.sumSquares(f.X, curvatures)
	if n := float64(m.N); f.Quadratic && n <= maxOrder && gramShape*n*n <= float64(entries) {
		s.gramPays = n / 2 / matrixSpeedup / passesPerSolve
	}
}

// sumSquares sets the metric to the diagonal of XᵀWX, and returns the number of X's
// entries that it has read.
func (s *smooth) sumSquares(x linalg.Operator, weights []float64) (entries int) {
	switch x := x.(type) {
	case nil:
		copy(s.metric, weights)
	case *linalg.Dense:
		squares := make([]float64, len(s.metric))
		for i, w := range weights {
			row := cblas.Row(x.RawMatrix(), i)
			simd.Mul(squares, row, row)
			cblas.Axpy(w, squares, s.metric)
		}
		entries = len(weights) * len(squares)
	case *linalg.CSR:
		for i, w := range weights {
			cols, values := x.Row(i)
			for k, j := range cols {
				s.metric[j] += w * values[k] * values[k]
			}
		}
		entries = x.NNZ()
	default:
		for i, w := range weights {
			weights[i] = math.Sqrt(w)
		}
		new(model.Probe).Norms(s.metric, x.ApplyT, weights, len(weights))
		simd.Mul(s.metric, s.metric, s.metric)
	}
	s.fillMetric()
	return entries
}

// probeMetric sets the metric to one in which the Hessian's rows have about unit
// length, by Ruiz's iteration. That is near its diagonal.
func (s *smooth) probeMetric(hessian linalg.Operator) {
	var probe model.Probe
	scales, lengths := slices.Repeat([]float64{1}, len(s.metric)), make([]float64, len(s.metric))
	for round, even := 0, false; round < maxScalings && !even; round++ {
		probe.Norms(lengths, hessian.Apply, scales, len(scales))
		even = true
		for j, length := range lengths {
			if s.metric[j] = length / scales[j]; simd.FiniteOrZero(length) > 0 {
				length *= scales[j]
				scales[j], even = 1/math.Sqrt(s.metric[j]), even && max(length, 1/length) < 2
			}
		}
	}
	s.fillMetric()
}

// fillMetric gives the entries that have no curvature the geometric mean of the others'.
// In the bounded metric they get the least, so that no residual is left with them.
func (s *smooth) fillMetric() {
	var exponents, count int
	for _, v := range s.metric {
		if _, exponent := math.Frexp(v); simd.FiniteOrZero(v) > 0 {
			exponents, count = exponents+exponent, count+1
		}
	}
	mean := math.Ldexp(1, exponents/max(count, 1))
	least := metricRange * max(simd.FiniteOrZero(simd.MaxAbs(s.metric)), mean)
	s.boundedMetric = make([]float64, len(s.metric))
	for j, v := range s.metric {
		if s.boundedMetric[j] = max(simd.FiniteOrZero(v), least); !(simd.FiniteOrZero(v) > 0) {
			s.metric[j] = mean
		}
	}
}

// evaluate sets the gradient at u, and returns f(u) unless this is a preview.
func (s *smooth) evaluate(u []float64) (value float64) {
	if s.previewing {
		s.previewed = scratch.Resize(s.previewed, len(u))
		s.gram.Gradient(s.previewed, u)
		for j, ridge := range s.m.Ridge() {
			s.previewed[j] += ridge * u[j]
		}
		s.gradient = s.previewed
		return 0
	}
	value, s.gradient = s.m.Gradient(u)
	if f := s.m.Samples(); f != nil {
		s.fading = f.Share(value)
	}
	return value
}

// form returns f as the restricted problems see it.
func (s *smooth) form() loss.Function {
	if s.gram == nil {
		return s.m.Loss
	}
	return &loss.LeastSquares{X: s.gram.Root, Y: make([]float64, s.m.N)}
}

// adoptGram counts a solve. It computes the Gram matrix, and says so, once the solves
// so far have cost about as much.
func (s *smooth) adoptGram(run *driver.Run) bool {
	s.solves, s.iterations = s.solves+1, 0
	if s.gram != nil || float64(s.solves-1) < s.gramPays {
		return false
	}
	var err error
	if s.gram, err = design.NewGram(&s.m.Samples().Samples, s.metric, run); err != nil && run.Err() == nil {
		s.gramPays = math.Inf(1)
	}
	return err == nil
}

// abandonGram counts an iteration. It goes back to the samples for good, and says so,
// if the Gram matrix is too ill-conditioned to finish a solve.
func (s *smooth) abandonGram() bool {
	if s.iterations++; s.gram == nil || s.iterations <= gramIterations {
		return false
	}
	s.gram, s.gramPays = nil, math.Inf(1)
	return true
}
