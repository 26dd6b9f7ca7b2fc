package trend

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/spline"
)

// guess improves on a list of knots by solving windows of the series, each by itself.
//
// A knot hardly affects those far along, yet an iteration over the whole series waits for
// its slowest part. So wherever a window holds enough knots, it is solved first: by the
// interior-point method if they are crowded, and otherwise by the active-set method.
func guess(run *driver.Run, f *spline.Face, knots []knot) (_ []knot, err error) {
	crowded, all := knottyWindows(f, shortProbe[f.Order], shortWindow)
	var barrier interior
	knots, err = replace(run, knots, crowded, func(w window, _, found []knot) []knot {
		run.InnerIterations += barrier.solve(f.Series, w.outerFrom, w.outerTo, w.variance)
		for j := w.from; j < min(w.to, len(f.Limit)); j++ {
			if jump, isKnot := barrier.jump(j - w.outerFrom); isKnot {
				found = append(found, knot{int32(j), spline.Sign(jump), jump})
			}
		}
		return found
	})
	if err != nil || all || len(f.Y) < 2*longWindow {
		return knots, err
	}

	knotty, _ := knottyWindows(f, longProbe, longWindow)
	local := activeSet{face: new(spline.Face), tolerance: run.Model.Tol, excess: func(spline.Certificate) float64 { return 0 }}
	return replace(run, knots, knotty, func(w window, start, found []knot) []knot {
		local.face.Series = f.Part(w.outerFrom, w.outerTo)
		local.face.Reset(len(start))
		for _, k := range between(start, w.outerFrom, w.outerTo-f.Order) {
			local.face.Add(int(k.row)-w.outerFrom, k.sign, k.jump)
		}
		local.begin()
		for range mostWindowIterations {
			run.InnerIterations++
			if solved, err := local.iterate(run); solved || err != nil || local.idle > 2*patience {
				break
			}
		}
		for _, k := range between(local.set.knots, w.from-w.outerFrom, w.to-w.outerFrom) {
			found = append(found, knot{k.row + int32(w.outerFrom), k.sign, k.jump})
		}
		return found
	})
}

// A window is the samples in [from, to). It is solved with margins, which take up the
// effect of its free ends.
type window struct {
	from, to           int
	outerFrom, outerTo int
	variance           float64 // the mean weighted square of what the probes' polynomials leave
}

// knottyWindows returns the windows of about the given length that will have a knot in
// every probe or so, and whether that is all of them. It fits a polynomial to each probe, a
// run of samples, and sees whether the multipliers exceed their limits in the mean.
func knottyWindows(f *spline.Face, probe, length int) (knotty []window, all bool) {
	n, k := len(f.Y), f.Order
	if n < 2*probe {
		return nil, false
	}
	f.Reset(n / probe * k)
	for end := probe; end+probe <= n; end += probe {
		for row := end - k; row < end; row++ { // as many free knots as the order cut the series
			f.Add(row, 0, 0)
		}
	}
	f.Minimise()
	f.Price()
	z, count, margin := f.Multipliers(), (n+length-1)/length, marginProbes*probe
	for i := range count {
		w, squares := window{from: i * (n / probe) / count * probe, to: (i + 1) * (n / probe) / count * probe}, 0.0
		if i == count-1 {
			w.to = n
		}
		w.outerFrom, w.outerTo = max(w.from-margin, 0), min(w.to+margin, n)
		for j := w.from; j < min(w.to, len(z)); j++ {
			share, r := z[j]/f.Limit[j], f.Y[j]-f.Value(j)
			squares += share * share
			w.variance += f.W[j] * r * r
		}
		w.variance /= float64(w.to - w.from)
		// A row that is not penalised has no interior, and is a knot from the start.
		if math.Sqrt(squares/float64(w.to-w.from)) > knottyShare && !slices.Contains(f.Limit[w.outerFrom:w.outerTo-k], 0) {
			knotty = append(knotty, w)
		}
	}
	return knotty, len(knotty) == count
}

// replace returns the knots, with those of each window replaced by what solve appends to
// found, given those in and around the window.
func replace(run *driver.Run, knots []knot, windows []window, solve func(w window, start, found []knot) []knot) ([]knot, error) {
	var found []knot
	next := 0
	for done, w := range windows {
		if err := run.Err(); err != nil {
			return knots, err
		}
		if cap(found)-len(found) < shortWindow { // room for the rest, at the rate so far
			found = slices.Grow(found, shortWindow+len(found)*(len(windows)-done)/max(done, 1))
		}
		found = solve(w, between(knots, w.outerFrom, w.outerTo), append(found, between(knots, next, w.from)...))
		next = w.to
	}
	return append(found, between(knots, next, math.MaxInt32)...), nil
}

// between returns the knots whose rows are in [from, to).
func between(knots []knot, from, to int) []knot {
	place := func(row int) int {
		i, _ := slices.BinarySearchFunc(knots, row, func(k knot, row int) int { return int(k.row) - row })
		return i
	}
	return knots[place(from):place(to)]
}
