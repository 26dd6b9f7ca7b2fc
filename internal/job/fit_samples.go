package job

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/linalg"
)

// Samples are the data of a fit.
type Samples struct {
	Name     string     // starts the messages about the data
	X        mat.Matrix // a *mat.Dense or a *linalg.CSR
	Y        []float64
	Offset   []float64 // added to the score of each row; nil means zeros
	Features []string  // the names of X's columns
	Classes  [2]string // the labels that Y gives as -1 and +1
}

func (d *Samples) check() error {
	switch d.X.(type) {
	case *mat.Dense, *linalg.CSR:
	default:
		return fmt.Errorf("%s: X is a %T; it must be a *mat.Dense or a *linalg.CSR", d.Name, d.X)
	}
	if rows, columns := d.X.Dims(); rows != len(d.Y) || columns != len(d.Features) {
		return fmt.Errorf("%s: X is %d×%d, for %d targets and %d features", d.Name, rows, columns, len(d.Y), len(d.Features))
	}
	return nil
}

// loneClass returns the class that has a single row, if there is one.
func (d *Samples) loneClass() (class string, found bool) {
	var counts [2]int
	for _, y := range d.Y {
		if y > 0 {
			counts[1]++
		} else {
			counts[0]++
		}
	}
	if k := slices.Index(counts[:], 1); k >= 0 {
		return phrase.Quoted(d.Classes[k]), true
	}
	return "", false
}

// mixedScales is the ratio of two columns' ranges from which one penalty plainly cannot
// suit both. Ranges are compared, as a rare 0/1 column has a small deviation too.
const mixedScales = 50

// entries calls visit with the place of each stored entry of X, and its column.
func (d *Samples) entries(visit func(j int, v *float64)) {
	for i := range d.Y {
		if x, dense := d.X.(*mat.Dense); dense {
			row := x.RawRowView(i)
			for j := range row {
				visit(j, &row[j])
			}
			continue
		}
		cols, values := d.X.(*linalg.CSR).Row(i)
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

func (d *Samples) extents() []extent {
	extents := make([]extent, len(d.Features))
	d.entries(func(j int, v *float64) {
		if e := &extents[j]; e.stored == 0 {
			*e = extent{*v, *v, 1}
		} else {
			*e = extent{min(e.low, *v), max(e.high, *v), e.stored + 1}
		}
	})
	for j, e := range extents {
		if e.stored < len(d.Y) {
			extents[j].low, extents[j].high = min(e.low, 0), max(e.high, 0)
		}
	}
	return extents
}

// warnOfScales warns if the columns are plainly in different units. A column of a few
// entries says too little about its own.
func (d *Samples) warnOfScales(env *Env) {
	const fewEntries = 10
	narrowest, widest, least, most := 0, 0, math.Inf(1), 0.0
	for j, e := range d.extents() {
		if width := e.high - e.low; width > 0 && e.stored >= min(fewEntries, len(d.Y)) {
			if width < least {
				narrowest, least = j, width
			}
			if width > most {
				widest, most = j, width
			}
		}
	}
	if most > mixedScales*least {
		env.warn("the columns are on very different scales: %s spans %.3g and %s spans %.3g, so the penalty falls mostly on the "+
			"narrow ones; --standardize treats them alike", phrase.Quoted(d.Features[widest]), most, phrase.Quoted(d.Features[narrowest]), least)
	}
}

// standardize divides each column by its standard deviation, and returns those. A
// constant column is left as it is. The intercept takes care of the means.
func (d *Samples) standardize() []float64 {
	n, extents := float64(len(d.Y)), d.extents()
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
