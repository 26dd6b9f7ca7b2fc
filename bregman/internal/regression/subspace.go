package regression

import (
	"cmp"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// subspace minimises over a face, by preconditioned conjugate gradients. With a fresh
// factor that is Newton's method.
type subspace struct {
	face      polytope
	columns   design.Columns // B, with a column per part
	h         *design.Loss
	stepsLeft int // in this solve
	inverse   preconditioner
	report    func(*driver.Run) // shows the point that the step starts from

	// at holds the predictions at face.x, and trial those at face.x + step.
	// A line search evaluates next.
	at, trial, next *design.Predictions
	step            []float64
	image           []float64 // B·step

	reduced         []float64 // the reduced gradient at face.x
	smooth          []float64 // the part of the last one that came from h
	scales          []float64 // of the parts, at unit curvature
	g, previous, z  []float64
	p, q, projected []float64
}

func newSubspace(h *design.Loss, columns design.Columns) *subspace {
	return &subspace{
		columns: columns, h: h, at: h.NewPredictions(), trial: h.NewPredictions(), next: h.NewPredictions(),
		image: make([]float64, h.Len()), q: make([]float64, h.Len()),
	}
}

// load prepares for the face that has just been described.
func (s *subspace) load() {
	s.columns.Load(&s.face.parts)
	for _, v := range [...]*[]float64{&s.step, &s.reduced, &s.smooth, &s.scales, &s.g, &s.previous, &s.z, &s.p, &s.projected} {
		*v = scratch.Resize(*v, len(s.face.x))
	}
	for k, mass := range s.face.mass {
		s.scales[k] = 1 / math.Sqrt(mass)
	}
}

// differentiate sets g to the reduced gradient at the given predictions, which are those of face.x
// or, with s.trial, of face.x + step.
func (s *subspace) differentiate(g []float64, at *design.Predictions) {
	s.columns.ApplyT(s.smooth, at.Slope)
	simd.AddScaled(g, s.smooth, 1, s.face.slope)
	if addRidge(g, 1, s.face.ridge, s.face.x); at == s.trial {
		addRidge(g, 1, s.face.ridge, s.step)
	}
}

// norm returns the largest entry of a reduced gradient, in the metric.
func (s *subspace) norm(g []float64) float64 {
	simd.Mul(s.projected, g, s.scales)
	return simd.MaxAbs(s.projected)
}

// minimise sets step to the way to the minimiser on the face's affine hull, where the
// reduced gradient is at most goal or stops falling. It stops sooner once that is plainly
// outside the face. If it is inside, the trial predictions have been evaluated.
func (s *subspace) minimise(run *driver.Run, goal float64) (inside bool, err error) {
	run.Accelerations++
	clear(s.step)
	clear(s.image)
	clear(s.p)
	copy(s.g, s.reduced)
	var first, last float64 // gᵀz, which is Newton's decrement if the factor is fresh
	single, least, leastAt := s.inverse.given, math.Inf(1), 0
	for k, at := 0, s.at; k < maxConjugateSteps && s.stepsLeft > 0; k, at = k+1, s.trial {
		if err := s.inverse.apply(run, s, at); err != nil {
			return false, err
		}
		decrement := cblas.Dot(s.g, s.z)
		if k == 0 {
			first = decrement
		} else {
			s.inverse.observe(s, decrement/last)
			// Polak and Ribière's rule, which restarts by itself when the curvature changes.
			cblas.Scale(max(decrement-cblas.Dot(s.previous, s.z), 0)/last, s.p)
		}
		cblas.Axpy(-1, s.z, s.p)
		if err := s.lineSearch(at, goal); err != nil {
			return false, err
		}
		s.stepsLeft--
		if run.InnerIterations++; run.ProgressIsDue() {
			s.report(run)
		}
		if s.mayLeave(k, decrement/first) && len(s.face.breakpoints(s.step)) > 0 {
			return false, nil
		}
		s.predict(s.image)
		s.g, s.previous, last = s.previous, s.g, decrement
		s.differentiate(s.g, s.trial)
		if norm := s.norm(s.g); norm < least {
			least, leastAt = norm, k
		}
		if least <= goal || single || k > 2*leastAt+maxStagnantSteps {
			return len(s.face.breakpoints(s.step)) == 0, nil
		}
	}
	return false, errSlowFace
}

// mayLeave reports whether a step is ready to be projected, after iteration k has brought
// the decrement to the given share of the first. One that soars is that of a singular face.
func (s *subspace) mayLeave(k int, share float64) bool {
	return s.inverse.factored || share*leaveShare > 1 || (share <= leaveShare || k >= leaveSteps) && k%leaveEvery == 0
}

// predict sets the trial predictions to those of the step that a line search has just
// accepted, which has the given image. The search has evaluated them unless h is quadratic.
func (s *subspace) predict(image []float64) {
	if !s.h.Quadratic {
		s.trial, s.next = s.next, s.trial
		return
	}
	simd.AddScaled(s.trial.T, s.at.T, 1, image)
	s.h.Evaluate(s.trial)
}

// lineSearch adds a multiple of p to the step: Newton's, unless that gains too little.
// It turns p round if that is the way down.
func (s *subspace) lineSearch(at *design.Predictions, goal float64) error {
	s.columns.Apply(s.q, s.p)
	slope := cblas.Dot(s.g, s.p)
	simd.Mul(s.projected, s.face.mass, s.p)
	square, least := cblas.Dot(s.projected, s.p), leastCurvature
	if slope*slope <= goal*goal*square {
		least = noiseCurvature
	}
	ridge := design.WeightedSquares(s.face.ridge, s.p[:len(s.face.ridge)])
	alpha := -slope / max(s.h.Curvature(at, s.q)+ridge, least*square)
	whole := alpha
	for tries := 0; !s.h.Quadratic && !(s.h.Advance(s.next, at, s.q, alpha)+alpha*alpha*ridge/2 <= (armijo-1)*alpha*slope); tries++ {
		if alpha *= backtrack; tries == maxBacktracks {
			return errNoDescent
		}
	}
	if !simd.IsFinite(alpha) {
		return errNoDescent
	}
	s.h.Damping.Observe(cmp.Or(simd.FiniteOrZero(alpha/whole), 1))
	cblas.Axpy(alpha, s.p, s.step)
	cblas.Axpy(alpha, s.q, s.image)
	return nil
}

// projectedSearch moves x along the projection of a step that leaves the face, and
// evaluates the trial predictions there. It tries the whole step, and then steps that
// pass half as many breakpoints each time. The first breakpoint is sure to be downhill.
// It fails if that is x itself.
func (s *subspace) projectedSearch(run *driver.Run) bool {
	f := &s.face
	breaks := f.breakpoints(s.step)
	slices.Sort(breaks)
	blocked := breaks[0] == 0
	if blocked && s.inverse.factored { // Another solve costs as little as a trial.
		return false
	}
	for passed, alpha := len(breaks), 1.0; alpha > 0; alpha = breaks[max(passed-1, 0)] {
		if f.advance(s.projected, s.step, alpha) && (s.descends(alpha) || alpha == breaks[0]) {
			copy(f.x, s.projected)
			s.predict(s.q)
			return true
		}
		if passed /= 2; alpha == breaks[0] {
			break
		}
		run.Safeguards++
	}
	return false
}

// descends sets q to the image of the way to the projected point, which came from α
// times the step, and reports whether the objective falls enough along it.
func (s *subspace) descends(alpha float64) bool {
	var slope, ridge float64
	for k, x := range s.face.x {
		move := s.projected[k] - x
		if s.p[k] = move - alpha*s.step[k]; s.projected[k] == x+alpha*s.step[k] {
			move, s.p[k] = alpha*s.step[k], 0
		}
		slope += s.reduced[k] * move
		ridge += scratch.At(s.face.ridge, k, 0) * move * move
	}
	// The projection changes few parts, and a product skips the others.
	s.columns.Apply(s.q, s.p)
	cblas.Axpy(alpha, s.image, s.q)
	return s.h.Advance(s.next, s.at, s.q, 1)+ridge/2 <= (armijo-1)*slope && slope < 0
}
