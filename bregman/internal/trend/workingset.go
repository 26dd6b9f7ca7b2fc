package trend

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/spline"
	"github.com/sbsa/sbsa/internal/scratch"
)

// A knot is a row of D whose jump may be other than zero.
type knot struct {
	row  int32
	sign int8 // zero if the row is not penalised
	jump float64
}

// A workingSet holds the knots between iterations, in the order of their rows. The
// face is only workspace, which the check uses too.
type workingSet struct {
	knots     []knot
	entering  []knot    // the violators of the knots' face
	violators []knot    // of the last face that was priced
	steps     []float64 // workspace, an entry per segment
}

// load gives f the knots of two lists.
func load(f *spline.Face, a, b []knot) {
	f.Reset(len(a) + len(b))
	for len(a)+len(b) > 0 {
		if len(a) == 0 || len(b) > 0 && b[0].row < a[0].row {
			a, b = b, a
		}
		f.Add(int(a[0].row), a[0].sign, a[0].jump)
		a = a[1:]
	}
}

// keep makes f's knots the working set, and its violators the next to enter.
func (k *workingSet) keep(f *spline.Face) {
	k.entering, k.violators = k.violators, k.entering
	if cap(k.knots) < len(f.Segments) {
		k.knots = make([]knot, cap(f.Segments))
	}
	k.knots = k.knots[:len(f.Segments)-1]
	for i := range k.knots {
		g := &f.Segments[i+1]
		k.knots[i] = knot{g.Start - 1, g.Sign, g.Current}
	}
}

// findViolators lists the rows whose multipliers exceed their limits by more than the
// given share: between two knots, the worst of each run with one sign. It returns the
// largest such share.
func (k *workingSet) findViolators(f *spline.Face, tolerance float64) (worst float64) {
	k.violators = k.violators[:0]
	z, scale := f.Multipliers(), 1+tolerance
	for p := range f.Segments {
		start, end := int(f.Segments[p].Start), min(f.End(p)-1, len(z))
		sign, most, limit := int8(0), 0.0, f.Limit[start:end]
		for i, multiplier := range z[start:end] {
			if !(math.Abs(multiplier) > scale*limit[i]) {
				continue
			}
			if s := spline.Sign(multiplier); s != sign {
				k.violators, sign, most = append(k.violators, knot{sign: s}), s, 0
			}
			excess := math.Abs(multiplier) - limit[i]
			if excess > most {
				k.violators[len(k.violators)-1].row, most = int32(start+i), excess
			}
			if excess > worst*limit[i] {
				worst = excess / limit[i]
			}
		}
	}
	return worst
}

// blocking returns the share of the way to the face's minimiser at which g's jump
// reaches zero, if it changes sign on the way.
func blocking(g *spline.Segment) (step float64, blocks bool) {
	if !(float64(g.Sign)*g.Jump < 0) {
		return 1, false
	}
	return g.Current / (g.Current - g.Jump), true
}

// advance moves the jumps towards the face's minimiser, as far as their signs
// allow, and drops the knots that block the way. It reports whether there were none.
//
// Knots far apart hardly affect each other, so each takes the longest step that
// those within reach of it allow. With a reach of all the knots this is the usual
// ratio test, which is sure to descend but drops one knot at a time.
func (k *workingSet) advance(f *spline.Face, reach int) (arrived bool) {
	segments := f.Segments
	steps := scratch.Resize(k.steps, cap(segments))[:len(segments)]
	for p := range steps {
		steps[p] = 1
	}
	for p := range segments {
		if step, blocks := blocking(&segments[p]); blocks {
			// A shorter step of an earlier knot covers all that lies before it, too.
			for q := min(p+reach, len(steps)-1); q >= max(p-reach, 0) && steps[q] > step; q-- {
				steps[q] = step
			}
		}
	}
	kept := 0
	for p := range segments {
		g := &segments[p]
		if step, blocks := blocking(g); blocks && !(step > steps[p]) {
			continue
		}
		current := g.Current + steps[p]*(g.Jump-g.Current)
		if kept < p {
			segments[kept].Start, segments[kept].Sign = g.Start, g.Sign
		}
		segments[kept].Current = current
		kept++
	}
	f.Truncate(kept)
	k.steps = steps
	return kept == len(segments)
}
