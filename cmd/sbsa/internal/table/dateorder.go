package table

import (
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// dateOrder settles dates such as 01/02/2024: the order must be the only one
// in which all of them are dates, or make no difference.
func (t *Table) dateOrder(stamps []spelling.Stamp, j int) (string, error) {
	if t.Options.DateOrder != "" || !slices.ContainsFunc(stamps, func(s spelling.Stamp) bool { return s.Open }) {
		return t.Options.DateOrder, nil
	}
	var fit []string
	furthest, reach := spelling.DayFirst, -1
	for _, order := range []string{spelling.DayFirst, spelling.MonthFirst, spelling.YearFirst} {
		bad := slices.IndexFunc(stamps, func(s spelling.Stamp) bool { _, ok := s.In(order); return !ok })
		if bad < 0 && (order != spelling.YearFirst || len(fit) == 0 || span(stamps, spelling.YearFirst) < span(stamps, fit[0])) {
			fit = append(fit, order)
		} else if bad > reach {
			furthest, reach = order, bad
		}
	}
	if len(fit) == 0 {
		return furthest, nil // the caller reports the line
	}
	for _, other := range fit[1:] {
		for i, s := range stamps {
			a, _ := s.In(fit[0])
			if b, _ := s.In(other); !a.Equal(b) {
				return "", t.CellError(i, j, "%s may be %s or %s, and no other date settles it; give --date-order %s or --date-order %s",
					phrase.Quoted(t.Rows[i].Cells[j]), a.Format("2 January 2006"), b.Format("2 January 2006"), fit[0], other)
			}
		}
	}
	return fit[0], nil
}

// span is the distance in seconds that the dates travel from row to row. Days
// that are misread as years make it long.
func span(stamps []spelling.Stamp, order string) (total float64) {
	for i := 1; i < len(stamps); i++ {
		a, _ := stamps[i-1].In(order)
		b, _ := stamps[i].In(order)
		total += math.Abs(float64(b.Unix() - a.Unix()))
	}
	return total
}

// unwrapCenturies moves dates with two-digit years back a century where the
// rows run across 1969, as in 12/68, 01/69.
func unwrapCenturies(times []time.Time) {
	latest := times[0].Year()
	for i := 1; i < len(times); i++ {
		if jump := times[i].Year() - times[i-1].Year(); jump > 90 {
			times[i] = times[i].AddDate(-100, 0, 0)
		} else if jump < -90 {
			times[i] = times[i].AddDate(100, 0, 0)
		}
		latest = max(latest, times[i].Year())
	}
	if latest > 2068 {
		for i := range times {
			times[i] = times[i].AddDate(-100, 0, 0)
		}
	}
}
