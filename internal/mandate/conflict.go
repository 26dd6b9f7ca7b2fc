package mandate

import (
	"slices"
	"sort"

	"github.com/sbsa/sbsa/internal/simd"
)

// maxTrials bounds the solves that narrow a conflict down to single assets and
// groups. More would shorten a long list of names, but delay the message.
const maxTrials = 40

// A subset lists the places at which each end of each term is kept. The end of
// term k on a side has the index 2k + side.
type subset [][]int

func (m Mandate) end(index int) (*Term, Side) { return &m.terms[index/2], Side(index % 2) }

// A Diagnosis finds out why a mandate allows no plan. It takes limits away for as
// long as there is still proof that there is none, so what it names is a conflict.
type Diagnosis struct {
	mandate    Mandate
	all        subset
	infeasible func(Mandate) bool
}

// Diagnose starts a diagnosis. infeasible reports whether the solver proves that no
// plan keeps to a part of m, which may have fewer periods.
func (m Mandate) Diagnose(infeasible func(Mandate) bool) *Diagnosis {
	all := make(subset, 2*len(m.terms))
	for k := range all {
		t, side := m.end(k)
		for place := 0; place < t.places.count() && t.has(side); place++ {
			if slices.ContainsFunc(t.values(side, m.Periods, []int{place}), simd.IsFinite) {
				all[k] = append(all[k], place)
			}
		}
	}
	return &Diagnosis{m, all, infeasible}
}

// Shorten drops the periods after the first in which the limits conflict, and returns
// the number that remain. If it finds no conflict, it keeps all and reports false.
// It tries short plans first, as they are cheap.
func (d *Diagnosis) Shorten() (periods int, found bool) {
	whole := d.mandate.Periods
	conflicts := func(periods int) bool {
		d.mandate.Periods = periods
		return d.conflicts(d.all)
	}
	sound := 0
	for periods = 1; !conflicts(periods); sound, periods = periods, min(2*periods, whole) {
		if periods == whole {
			return whole, false
		}
	}
	d.mandate.Periods = sound + 1 + sort.Search(periods-sound-1, func(k int) bool { return conflicts(sound + 1 + k) })
	return d.mandate.Periods, true
}

// Narrow returns a small set of limits that conflict, in words, or "" if there is no
// plan even without limits. It takes away whole limits, and then single places.
func (d *Diagnosis) Narrow() string {
	kept := slices.Clone(d.all)
	for k, places := range slices.Backward(kept) {
		if kept[k] = nil; places != nil && !d.conflicts(kept) {
			kept[k] = places
		}
	}
	trials := 0
	for k := range kept {
		// One value for every asset is shorter to state than any list of assets.
		if t, side := d.mandate.end(k); t.places.areAssets() && len(kept[k]) == t.places.count() &&
			len(t.values(side, d.mandate.Periods, kept[k])) == 1 {
			continue
		}
		for size := len(kept[k]); size > 1; {
			size = (size + 1) / 2
			for from := 0; from < len(kept[k]) && trials < maxTrials; trials++ {
				places := kept[k]
				if kept[k] = slices.Concat(places[:from], places[min(from+size, len(places)):]); len(kept[k]) == 0 || !d.conflicts(kept) {
					kept[k], from = places, from+size
				}
			}
		}
	}
	return d.mandate.describe(kept)
}

// conflicts reports whether some of the limits are proved to allow no plan.
func (d *Diagnosis) conflicts(kept subset) bool {
	m := d.mandate
	terms := slices.Clone(m.terms)
	for k, places := range kept {
		t, side := m.end(k)
		var part table
		if n := t.places.count(); places != nil {
			part = table{filled(m.Periods*n, side.absent()), n, 1}
			for j := range m.Periods {
				for _, place := range places {
					part.values[j*n+place] = t.at(side, j, place)
				}
			}
		}
		terms[k/2].ends[side] = part
	}
	return d.infeasible(New(m.Periods, terms...))
}
