package driver

import (
	"fmt"
	"math"

	"github.com/sbsa/sbsa/bregman/internal/check"
)

// A watch keeps one engine to its budget, and notices when it stalls.
type watch struct {
	traits Traits
	limit  int  // the caller's on the whole solve, or zero
	last   bool // no engine is left to hand over to

	iterations, setbacks, refusals int
	leastExcess                    float64
}

func newWatch(traits Traits, limit int, last bool) watch {
	return watch{traits: traits, limit: limit, last: last, leastExcess: math.Inf(1)}
}

// spend counts an iteration, unless the solve is canceled or there is none left.
func (w *watch) spend(run *Run) error {
	spent := w.iterations >= w.traits.MaxIterations
	switch {
	case w.limit > 0 && run.Iterations >= w.limit, spent && w.last && w.limit == 0:
		return ErrIterationLimit
	case spent && !w.last:
		return fmt.Errorf("%w: it used up its %d iterations", ErrStalled, w.iterations)
	case run.Err() != nil:
		return run.Err()
	}
	w.iterations++
	run.Iterations++
	return nil
}

func (w *watch) progressIsDue() bool { return w.iterations%max(w.traits.ProgressEvery, 1) == 0 }

// observe returns ErrStalled if the step is one setback too many. The report is that
// on its candidate, if it has one.
func (w *watch) observe(step Step, refused check.Report) error {
	if step.Candidate != nil {
		w.refusals++
	}
	switch {
	case step.Candidate != nil && refused.Excess < w.leastExcess/2:
		w.leastExcess, w.setbacks = refused.Excess, 0
		return nil
	case step.Candidate == nil && !step.Setback:
		return nil
	}
	if w.setbacks++; w.setbacks < w.traits.Patience {
		return nil
	}
	if step.Candidate != nil {
		return fmt.Errorf("%w: it converged as far as double precision lets it, short of the tolerance", ErrStalled)
	}
	return fmt.Errorf("%w after %d iterations", ErrStalled, w.iterations)
}
