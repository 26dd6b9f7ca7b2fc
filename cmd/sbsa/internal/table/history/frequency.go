package history

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// ErrUndated is the error of a table with neither dates nor a --frequency.
var ErrUndated = errors.New("no column of dates was found; say how far apart the rows are, oldest first, with --frequency monthly " +
	"(or daily, weekly, quarterly, yearly), or if there is one, name it with --date-column")

// A frequency is a usual spacing of dates.
type frequency struct {
	name        string  // the value of --frequency
	least, most float64 // days from a row to the next
	months      int     // in a period, or 0 if it is shorter
}

var frequencies = []frequency{{"daily", 0, 3, 0}, {"weekly", 6, 8, 0}, {"monthly", 27, 33, 1}, {"quarterly", 88, 94, 3}, {"yearly", 360, 370, 12}}

// Frequencies returns the values of --frequency.
func Frequencies() (names []string) {
	for _, f := range frequencies {
		names = append(names, f.name)
	}
	return names
}

func frequencyNamed(name string) (frequency, error) {
	if i := slices.Index(Frequencies(), name); i >= 0 {
		return frequencies[i], nil
	}
	return frequency{}, fmt.Errorf("--frequency is %q; it must be one of %s", name, phrase.Listed(Frequencies()))
}

// frequencyFor returns the highest frequency at which rows so many days apart leave no period empty.
func frequencyFor(step float64) frequency {
	return frequencies[slices.IndexFunc(frequencies, func(f frequency) bool { return min(step, 365) <= f.most })]
}

func describeStep(step float64) string {
	if f := frequencyFor(step); step >= f.least && step <= f.most {
		return f.name
	}
	return fmt.Sprintf("about %g days apart", step)
}

// period numbers the calendar day, week, month, quarter or year of a date. Weeks start on Monday.
func (f frequency) period(date time.Time) int {
	days := int((date.Unix() - time.Time{}.Unix()) / int64(table.Day.Seconds())) // from a Monday
	switch {
	case f.months > 0:
		return (12*date.Year() + int(date.Month()) - 1) / f.months
	case f.name == "weekly":
		return days / 7
	}
	return days
}

// date returns the last weekday of a period, or the last day of a long one, counting from 2000.
func (f frequency) date(period int) time.Time {
	const monday, friday = 3, 7 // the first of January 2000
	switch {
	case f.months > 0:
		return time.Date(2000, time.Month((period+1)*f.months+1), 0, 0, 0, 0, 0, time.UTC)
	case f.name == "weekly":
		return time.Date(2000, 1, friday+7*period, 0, 0, 0, 0, time.UTC)
	}
	return time.Date(2000, 1, monday+period/5*7+period%5, 0, 0, 0, 0, time.UTC)
}

// inventDates dates the rows of a table that has none, as --frequency says.
func inventDates(t *table.Table, account *table.Account) (d table.Dating, err error) {
	if t.Options.Frequency == "" {
		return d, ErrUndated
	}
	f, err := frequencyNamed(t.Options.Frequency)
	if err != nil {
		return d, err
	}
	for i := range t.Rows {
		d.Times = append(d.Times, f.date(i))
	}
	account.Notef("the rows have no dates, so they are taken as %s, oldest first, and given dates from 2000 on", f.name)
	return d, nil
}

// step is the usual number of days between dates; a month if there is one date.
func step(dates []time.Time) float64 {
	if len(dates) < 2 {
		return 30
	}
	steps := make([]float64, len(dates)-1)
	for i := range steps {
		steps[i] = dates[i+1].Sub(dates[i]).Hours() / 24
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

// resample leaves one row for each period of --frequency, under the period's last date:
// the last price of each asset, or its compounded return.
func (p *panel) resample(prices bool) error {
	f, err := frequencyNamed(p.options.Frequency)
	if err != nil {
		return err
	} else if days := step(p.dates); days > f.most {
		return p.named(fmt.Errorf("--frequency is %s, but the dates are %s; rows can be left out, not added", f.name, describeStep(days)))
	}
	n, sampled := len(p.assets), panel{faults: map[int]error{}}
	var infrequent []bool
	for a := range n {
		infrequent = append(infrequent, p.ownStep(a) > 0)
	}
	for from, to := 0, 0; from < len(p.dates); from = to {
		for to < len(p.dates) && f.period(p.dates[to]) == f.period(p.dates[from]) {
			to++
		}
		counts := make([]int, n)
		for a := range n {
			var value float64
			var row int32
			var fault error
			if value, row, counts[a], fault = p.summarise(a, from, to, prices); fault != nil {
				sampled.faults[len(sampled.values)] = fault
			}
			sampled.values, sampled.row = append(sampled.values, value), append(sampled.row, row)
		}
		// Holidays differ, but the returns of part of a period are not the period's.
		for a, fullest := 0, slices.Max(counts); a < n && !prices; a++ {
			if 4*counts[a] < 3*fullest && !infrequent[a] {
				sampled.values[len(sampled.values)-n+a] = math.NaN()
			}
		}
		sampled.dates = append(sampled.dates, p.dates[to-1])
	}
	if len(sampled.dates) < len(p.dates) {
		p.account.Notef("sampled %s: %s, each the last of its period", f.name, phrase.Counted(len(sampled.dates), "date"))
		p.dates, p.values, p.row, p.faults = sampled.dates, sampled.values, sampled.row, sampled.faults
	}
	return nil
}

// summarise returns what asset a has in the rows [from, to): one value, its row, the number of values and any fault among those used.
func (p *panel) summarise(a, from, to int, prices bool) (value float64, row int32, values int, fault error) {
	value = math.NaN()
	for k := from*len(p.assets) + a; k < to*len(p.assets); k += len(p.assets) {
		v, err := p.values[k], p.faults[k]
		if math.IsNaN(v) && err == nil {
			continue
		}
		if prices || values == 0 {
			value, fault = v, err
		} else if value += v + value*v; fault == nil {
			fault = err
		}
		row, values = p.row[k], values+1
	}
	return value, row, values, fault
}

// ownStep returns the usual days between the values of asset a, if they are a week or
// more apart and skip many rows. Otherwise it returns 0.
func (p *panel) ownStep(a int) float64 { return p.stepWithin(a, nil, 0, len(p.dates)) }

// stepWithin is ownStep for the rows [from, to), and for the marked ones only, if some are.
func (p *panel) stepWithin(a int, marked []bool, from, to int) float64 {
	counts := func(i int) bool { return !math.IsNaN(p.values[i*len(p.assets)+a]) && (marked == nil || marked[i]) }
	first, last, n := 0, 0, 0
	for i := from; i < to; i++ {
		if counts(i) {
			if last, n = i, n+1; n == 1 {
				first = i
			}
		}
	}
	if n < 3 || 6*n > 5*(last-first+1) {
		return 0
	}
	var dates []time.Time
	for i := first; i <= last; i++ {
		if counts(i) {
			dates = append(dates, p.dates[i])
		}
	}
	// With one long gap, the usual step is still that of the rows.
	if days := step(dates); days >= 5 && (days > 1.5*step(p.dates[from:to]) || p.skipsOften(dates, first)) {
		return days
	}
	return 0
}

// skipsOften reports whether many of the dates, the first of which is in the given row, are not in neighbouring rows.
func (p *panel) skipsOften(dates []time.Time, row int) bool {
	skips := 0
	for _, date := range dates[1:] {
		row++
		skips += count(p.dates[row].Before(date))
		for p.dates[row].Before(date) {
			row++
		}
	}
	return skips > 3 && 6*skips > len(dates)
}
