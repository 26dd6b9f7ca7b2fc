package regression

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/loss"
)

// smooth is f on the whole problem.
type smooth struct {
	m *model.Model
	// metric is that of the model, with no zeros.
	metric, boundedMetric []float64
	// flat, unless nil, gives the metric of an f that has no curvature at all.
	flat func() float64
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
	s.m, s.metric, s.gramPays, s.fading = m, slices.Clone(m.Metric()), math.Inf(1), 1
	s.fillMetric()
	f := m.Samples()
	if f == nil {
		return
	}
	curvatures := f.Origin().Curvature
	for i, offset := range f.Offset {
		s.offsets += curvatures[i] * offset * offset
	}
	s.size, s.offsets = math.Sqrt(f.Origin().Squares), math.Sqrt(s.offsets)
	var entries int
	if dense, sparse := m.StoredDesign(); dense != nil {
		entries = len(f.Y) * m.N
	} else if sparse != nil {
		entries = sparse.NNZ()
	}
	if n := float64(m.N); f.Quadratic && s.flat == nil && n <= maxOrder && gramShape*n*n <= float64(entries) {
		s.gramPays = n / 2 / matrixSpeedup / passesPerSolve
	}
}

// fillMetric gives the entries that have no curvature the geometric mean of the others'.
// In the bounded metric they get the least, so that no residual is left with them. That
// would inflate the residual that a loose solve is measured by, so subspace steps do without.
func (s *smooth) fillMetric() {
	mean := model.TypicalSize(s.metric)
	if s.flat != nil && !slices.ContainsFunc(s.metric, func(v float64) bool { return simd.FiniteOrZero(v) > 0 }) {
		mean = s.flat()
	}
	least := metricRange * max(simd.FiniteOrZero(simd.MaxAbs(s.metric)), mean)
	s.boundedMetric = make([]float64, len(s.metric))
	for j, v := range s.metric {
		if s.boundedMetric[j] = max(simd.FiniteOrZero(v), least); !(simd.FiniteOrZero(v) > 0) {
			s.metric[j] = mean
		}
		if s.flat != nil {
			s.boundedMetric[j] = max(s.metric[j], least)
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
