package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"slices"
	"time"
)

// run is one cold solve, setup included. A solver that can stop after limit does.
type run func(limit time.Duration) ([]float64, error)

// errUnsuited is a run's error when no rung of its ladder is worth trying.
var errUnsuited = errors.New("not suited to this problem")

// attempt is one way to give a problem to a solver. prepare puts the data into
// the solver's own format, and is not timed.
type attempt struct {
	name    string
	prepare func() run
}

// ladder is a list of attempts, each slower and more accurate than the last. It
// is searched from the rung start, stride rungs at a time.
type ladder struct {
	rungs         []attempt
	stride, start int
}

// entrant is a solver with all its ways to solve one problem.
type entrant struct {
	name    string
	ladders []ladder
	// always is how many ladders are tried whatever the budget.
	always int
	// tightest, if not nil, solves as accurately as the solver can.
	tightest func() run
	// clock, if not nil, is the time that a solver in another process has reported
	// so far. It replaces this process's CPU time.
	clock func() time.Duration
}

// problem is one row of the tables.
type problem struct {
	name string
	// size says in a few words what the problem is.
	size  string
	ours  *entrant
	peers []*entrant
	// also holds other ways to call sbsa, which are compared with ours.
	also []*entrant
	// measure returns the objective of u and its violation of the constraints.
	measure func(u []float64) (objective, violation float64)
	// optimum is NaN if it is not known. Errors are relative to it, or to floor
	// if that is larger.
	optimum, floor float64
}

// outcome is what one attempt achieved.
type outcome struct {
	solver, attempt string
	time, wall      time.Duration // a solver that stops at a limit goes by the wall
	u               []float64
	err             error

	objectiveError, violation float64
	accurate                  bool
}

// row holds the best outcome of each solver on a problem.
type row struct {
	name, size  string
	ours        outcome
	also, peers []outcome
}

// contest holds the rules, which are the same for every solver.
type contest struct {
	accuracy float64
	runs     int
	// limit is how long a ladder's rungs may get, and budget how long a solver
	// that has been accurate may spend on further ladders.
	limit, budget time.Duration
	log           io.Writer
}

// patience is how many times the best peer's time another peer is given.
const patience = 10

func (c contest) hold(p *problem) row {
	if math.IsNaN(p.optimum) {
		p.optimum = c.findOptimum(p)
	}
	r := row{name: p.name, size: p.size, ours: c.best(p, p.ours)}
	for _, e := range p.also {
		r.also = append(r.also, c.best(p, e))
	}
	for _, peer := range p.peers {
		o := c.best(p, peer)
		if o.accurate {
			c.limit = max(o.time, min(c.limit, patience*o.time))
		}
		r.peers = append(r.peers, o)
	}
	return r
}

// findOptimum returns the least objective that any solver reaches, at its
// tightest tolerance, with a point that is feasible to rounding.
func (c contest) findOptimum(p *problem) float64 {
	const feasible = 1e-11
	optimum := math.NaN()
	for _, e := range slices.Concat([]*entrant{p.ours}, p.also, p.peers) {
		if e.tightest == nil {
			continue
		}
		if u, err := e.tightest()(c.limit); err == nil {
			if objective, violation := p.measure(u); violation <= feasible && !(objective >= optimum) {
				optimum = objective
			}
		}
	}
	return optimum
}

// best returns e's fastest accurate outcome, or failing that its most accurate.
func (c contest) best(p *problem, e *entrant) outcome {
	var best outcome
	start := time.Now()
	for i, l := range e.ladders {
		if i >= e.always && best.accurate && time.Since(start) > c.budget {
			break
		}
		try := func(k int) outcome {
			o := c.try(p, e, l.rungs[k])
			o.solver = e.name
			_, _ = fmt.Fprintf(c.log, "%s: %s, %s: %v, error %.1e, violation %.1e\n",
				p.name, e.name, o.attempt, o.time, o.objectiveError, o.violation)
			if best.solver == "" || o.beats(best) {
				best = o
			}
			if o.accurate {
				// The margin lets a close rival have its repeated runs.
				c.limit = min(c.limit, o.time+o.time/2)
			}
			return o
		}
		l.climb(func(k int) (accurate, hopeless bool) {
			o := try(k)
			return o.accurate, max(o.time, o.wall) >= c.limit || errors.Is(o.err, errUnsuited)
		})
	}
	return best
}

// climb searches for the first accurate rung. It gives up at one that is neither
// accurate nor worth going beyond.
func (l ladder) climb(try func(k int) (accurate, hopeless bool)) {
	stride := max(l.stride, 1)
	// The first accurate rung is above bad, and no higher than good.
	bad, good := -1, l.start
	for {
		accurate, hopeless := try(good)
		if accurate {
			break
		}
		if hopeless || good == len(l.rungs)-1 {
			return
		}
		bad, good = good, min(good+stride, len(l.rungs)-1)
	}
	for good-bad > 1 {
		k := max(good-stride, (bad+good)/2)
		if accurate, _ := try(k); accurate {
			good = k
		} else {
			bad = k
		}
	}
}

// try judges an attempt. If it is accurate, its time is the best of c.runs runs:
// more when they are very short, and fewer when they are long or far behind.
func (c contest) try(p *problem, e *entrant, a attempt) outcome {
	const least, most = 100 * time.Millisecond, 2 * time.Second
	solve := a.prepare()
	o := e.timeOnce(solve, c.limit)
	o.attempt, o.objectiveError, o.violation = a.name, math.NaN(), math.NaN()
	if o.err != nil {
		return o
	}
	objective, violation := p.measure(o.u)
	o.objectiveError, o.violation, o.u = math.Abs(objective-p.optimum)/max(math.Abs(p.optimum), p.floor), violation, nil
	o.accurate = o.objectiveError <= c.accuracy && violation <= c.accuracy
	for n, spent := 1, o.time; o.accurate && spent < most; n++ {
		enough := n >= c.runs && (spent >= least || n >= 10*c.runs)
		if outrun := n >= 2 && o.time > c.limit; enough || outrun {
			break
		}
		// With this limit, a run that is cut short cannot count as the best.
		again := e.timeOnce(solve, 2*o.time)
		if again.err != nil {
			break
		}
		o.time, spent = min(o.time, again.time), spent+again.time
	}
	return o
}

func (e *entrant) timeOnce(solve run, limit time.Duration) outcome {
	if e.clock != nil {
		return timeRun(solve, limit, e.clock)
	}
	runtime.GC()
	return timeRun(solve, limit, processTime)
}

func timeRun(solve run, limit time.Duration, clock func() time.Duration) outcome {
	began, start := time.Now(), clock()
	u, err := solve(limit)
	return outcome{time: max(clock()-start, 1), wall: time.Since(began), u: u, err: err}
}

func (o outcome) beats(other outcome) bool {
	switch {
	case o.accurate != other.accurate:
		return o.accurate
	case o.accurate:
		return o.time < other.time
	default:
		theirs := max(other.objectiveError, other.violation)
		return max(o.objectiveError, o.violation) < theirs || math.IsNaN(theirs)
	}
}

// ratio returns the time of the fastest accurate peer over ours. If no peer is
// accurate, the fastest of all stands in, and the ratio is a lower bound. It is
// NaN when there is no peer, or our own answer is not accurate.
func (r row) ratio() (ratio float64, bound bool) {
	if len(r.peers) == 0 || !r.ours.accurate {
		return math.NaN(), false
	}
	rivals := slices.DeleteFunc(slices.Clone(r.peers), func(o outcome) bool { return !o.accurate })
	if bound = len(rivals) == 0; bound {
		rivals = r.peers
	}
	fastest := slices.MinFunc(rivals, func(a, b outcome) int { return int(a.time - b.time) })
	return fastest.time.Seconds() / r.ours.time.Seconds(), bound
}
