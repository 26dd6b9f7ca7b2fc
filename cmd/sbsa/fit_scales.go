package main

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/linalg"
)

// mixedScales is the ratio of two columns' ranges from which one penalty plainly cannot
// suit both. Ranges are compared, as a rare 0/1 column has a small deviation too.
const mixedScales = 50

// entries calls visit with the place of each stored entry of X, and its column.
func (d *samples) entries(visit func(j int, v *float64)) {
	for i := range d.y {
		if x, dense := d.x.(*mat.Dense); dense {
			row := x.RawRowView(i)
			for j := range row {
				visit(j, &row[j])
			}
			continue
		}
		cols, values := d.x.(*linalg.CSR).Row(i)
		for k, j := range cols {
			visit(j, &values[k])
		}
	}
}

// An extent sums a column up.
type extent struct {
	low, high float64
	stored    int
}

func (d *samples) extents() []extent {
	extents := make([]extent, len(d.features))
	d.entries(func(j int, v *float64) {
		if e := &extents[j]; e.stored == 0 {
			*e = extent{*v, *v, 1}
		} else {
			*e = extent{min(e.low, *v), max(e.high, *v), e.stored + 1}
		}
	})
	for j, e := range extents {
		if e.stored < len(d.y) {
			extents[j].low, extents[j].high = min(e.low, 0), max(e.high, 0)
		}
	}
	return extents
}

// warnOfScales warns if the columns are plainly in different units. A column of a few
// entries says too little about its own.
func (d *samples) warnOfScales(s *invocation) {
	const fewEntries = 10
	narrowest, widest, least, most := 0, 0, math.Inf(1), 0.0
	for j, e := range d.extents() {
		if width := e.high - e.low; width > 0 && e.stored >= min(fewEntries, len(d.y)) {
			if width < least {
				narrowest, least = j, width
			}
			if width > most {
				widest, most = j, width
			}
		}
	}
	if most > mixedScales*least {
		s.warn("the columns are on very different scales: %s spans %.3g and %s spans %.3g, so the penalty falls mostly on the "+
			"narrow ones; --standardize treats them alike", phrase.Quoted(d.features[widest]), most, phrase.Quoted(d.features[narrowest]), least)
	}
}

// standardize divides each column by its standard deviation, and returns those. A
// constant column is left as it is. The intercept takes care of the means.
func (d *samples) standardize() []float64 {
	n, extents := float64(len(d.y)), d.extents()
	// Within its extent a column's squares neither overflow nor cancel.
	share := func(j int, v float64) float64 { return (v - extents[j].low) / (extents[j].high - extents[j].low) }
	means, deviations := make([]float64, len(extents)), make([]float64, len(extents))
	for j, e := range extents {
		means[j] = (n - float64(e.stored)) * share(j, 0) / n
	}
	d.entries(func(j int, v *float64) { means[j] += share(j, *v) / n })
	d.entries(func(j int, v *float64) { deviations[j] += (share(j, *v) - means[j]) * (share(j, *v) - means[j]) })
	for j, e := range extents {
		zero := share(j, 0) - means[j]
		deviations[j] = (e.high - e.low) * math.Sqrt((deviations[j]+(n-float64(e.stored))*zero*zero)/n)
		if e.low == e.high {
			deviations[j] = 1
		}
	}
	d.entries(func(j int, v *float64) { *v /= deviations[j] })
	return deviations
}
