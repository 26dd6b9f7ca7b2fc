package staged

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/internal/simd"
)

// A shortlist is an engine for some of the chains, with the others held at zero. A
// large plan holds few of its assets, and the sweeps soon know roughly which. The
// whole problem's descent has the last word, and opens any chain that was missed.
type shortlist struct {
	*engine
	selection
}

// chooseChains returns the chains that are not zero and those nearest to leaving
// it, in order. It returns nil if they are too many to repay a shortlist.
func (w *sweeper) chooseChains() []int32 {
	p := w.p
	gains := make([]float64, p.width)
	w.x.pool.For(p.groups(), func(_, g int) { w.rateChains(gains, g) })
	for k, guard := range p.guards { // A short row stays whole, or goes with its guard.
		cols, _ := p.g.Row(int(p.rows[p.long+k].index))
		for _, i := range cols {
			if i != int(guard) || w.x.y[p.long+k] != 0 {
				gains[i%p.width] = math.Inf(1)
			}
		}
	}
	sorted := slices.Sorted(slices.Values(gains))
	zero, _ := slices.BinarySearch(sorted, math.Inf(1))
	count := max(int(shortlistRoom*float64(p.width-zero)), 1)
	var chains []int32
	for chain, gain := range gains {
		if gain >= sorted[max(p.width-count, 0)] {
			chains = append(chains, int32(chain))
		}
	}
	if zero == p.width || float64(len(chains)) > shortlistShare*float64(p.width) {
		return nil
	}
	return chains
}

// rateChains sets, for each chain of group g, the most that a stretch would gain by
// leaving zero. That is infinite for a chain that has left it.
func (w *sweeper) rateChains(gains []float64, g int) {
	p, from := w.p, g*simd.MaxChains
	gains = gains[from:min(from+simd.MaxChains, p.width)]
	var up, down [simd.MaxChains]float64 // the gains of the best stretches that reach this stage
	for i := range gains {
		gains[i] = math.Inf(-1)
	}
	for j, rho := range w.rho {
		z, v := p.at(w.x.u, j)[from:], p.at(w.v, j)[from:]
		l1, tie := p.at(w.x.weights.l1, j)[from:], p.at(w.x.weights.tie, j)[from:]
		for i := range gains {
			up[i], down[i] = up[i]+rho*v[i]-l1[i], down[i]-rho*v[i]-l1[i]
			if lower, upper := p.model.Bounds(j*p.width + from + i); upper == 0 {
				up[i] = math.Inf(-1)
			} else if lower == 0 {
				down[i] = math.Inf(-1)
			}
			if gains[i] = max(gains[i], up[i]-tie[i], down[i]-tie[i]); z[i] != 0 {
				gains[i] = math.Inf(1)
			}
			up[i], down[i] = max(up[i], -tie[i]), max(down[i], -tie[i])
		}
	}
}

// drawShortlist hands the sweeps, with a new ρ, to a shortlist, and reports whether
// one was worth drawing.
func (e *engine) drawShortlist(run *driver.Run, rho []float64) (bool, error) {
	chains := e.sweeper.chooseChains()
	if chains == nil {
		return false, nil
	}
	p, part := e.p.restrict(chains, e.x.pool)
	s := &shortlist{&engine{p: p, x: newIterate(p), scale: e.scale, untilReview: batch, shortlists: maxShortlists}, part}
	e.phase, e.short, e.shortlists = shortlisted, s, e.shortlists+1
	s.x.start(p.model.NewPoint(), e.x.pool)
	s.gather(s.x.u[:0], e.x.u)
	for k, row := range s.rows {
		s.x.y[k] = e.x.y[row]
	}
	s.descent, s.sweeper = newDescent(p, s.x, &s.scale), newSweeper(p, s.x, &s.scale)
	s.descent.start(run)
	s.sweeper.readKinks(&s.descent.kinks)
	s.monitor.reset()
	s.sweeper.start(false, e.sweeper.ascent.share)
	s.gather(s.sweeper.v[:0], e.sweeper.v)
	copy(s.sweeper.rho, e.sweeper.rho)
	return true, s.sweeper.setRho(run, rho)
}

// export makes the shortlist's iterate that of the whole problem.
func (s *shortlist) export(x *iterate) {
	s.scatter(x.u, s.x.u)
	for k, row := range s.rows {
		x.y[row] = s.x.y[k]
	}
	x.forgetSupport()
}

// iterateShortlist takes an iteration on the shortlist. The first list is drawn from a
// rough point, so it is drawn again when its sweeps end.
func (e *engine) iterateShortlist(run *driver.Run) (driver.Step, error) {
	s := e.short
	before := s.phase
	step, err := s.Iterate(run)
	swept := before == sweeping && s.phase == descending
	// A descent from far off is slow, and would be wasted if the rows cannot be met.
	unmet := swept && e.shortlists == maxShortlists && s.descent.far()
	switch {
	case run.Err() != nil:
		return driver.Step{}, run.Err()
	case err != nil || unmet || step.Setback && before == descending: // That proves nothing: the rows may need a chain that it lacks.
		e.phase, e.short, e.shortlists = sweeping, nil, maxShortlists
		e.x.clear()
		return driver.Step{}, e.startSweeps(run)
	case swept && e.shortlists < maxShortlists:
		s.export(e.x)
		e.sweeper.start(true, s.sweeper.ascent.share)
		if drawn, err := e.drawShortlist(run, s.sweeper.rho); drawn {
			e.short.monitor.sweeps = s.monitor.sweeps // They count towards the descent's turn.
			return driver.Step{}, err
		}
		e.phase, e.short = sweeping, nil // It has missed so much that the sweeps go on in full.
		e.monitor.reset()
	case step.Candidate != nil:
		s.export(e.x)
		e.phase, e.short, e.descent.sigma.value = descending, nil, s.descent.sigma.value
		e.descent.loadIterate()
	}
	return driver.Step{Setback: step.Setback}, nil
}
