package table

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

const day = 24 * time.Hour

var errNoDates = errors.New("no column of dates was found; name it with --date-column")

// dating is the time of each row of a table, and where it came from.
type dating struct {
	times   []time.Time
	columns []int  // one, or year, month and perhaps day
	how     string // what was assumed, for a note
}

// dates finds the column of dates and reads it.
func (t *Table) dates() (dating, error) {
	if t.opts.DateColumn != "" {
		j, err := t.lookup(t.opts.DateColumn, "--date-column")
		if err != nil {
			return dating{}, err
		}
		return t.datesIn(j)
	}
	if found := t.where(column.isDates); len(found) > 0 {
		return t.agreeingDates(found)
	}
	if d, ok, err := t.datesInParts(); ok {
		return d, err
	}
	for j, c := range t.columns {
		if isDateName(c.name) && c.count[numberCell]+c.count[dateCell] > 0 {
			return t.datesIn(j)
		}
		// Under another name or none, only digits that spell dates will do.
		first := t.rows[0].cells[j]
		if _, spelt := digitsDate(first); j < 2 && spelt && !assetWords.has(c.name) && (c.name == "" || !isYear(first)) {
			if d, err := t.datesIn(j); err == nil || c.name == "" {
				return d, err
			}
		}
	}
	return dating{}, errNoDates
}

func isDateName(name string) bool {
	first, _, _ := strings.Cut(name, " ")
	return dateWords.has(name) || cornerWords.has(first) && dateWords.has(first)
}

// agreeingDates reads the first of several columns of dates, if all agree.
func (t *Table) agreeingDates(columns []int) (dating, error) {
	for _, j := range columns[1:] {
		for i, r := range t.rows {
			if r.cells[j] != r.cells[columns[0]] {
				return dating{}, t.cellError(i, j, "the date differs from that in column %d; put the series on common dates, or name the column that dates them all with --date-column", t.columns[columns[0]].number)
			}
		}
	}
	d, err := t.datesIn(columns[0])
	d.columns = columns
	return d, err
}

// datesInParts reads columns named year, month and perhaps day.
func (t *Table) datesInParts() (d dating, ok bool, err error) {
	for _, part := range []string{"year", "month", "day"} {
		j := slices.IndexFunc(t.columns, func(c column) bool { return strings.EqualFold(c.name, part) })
		if j < 0 {
			break
		}
		d.columns = append(d.columns, j)
	}
	if len(d.columns) < 2 {
		return d, false, nil
	}
	for i, r := range t.rows {
		text := strings.Join(pick(r.cells, d.columns), "-")
		s, scanned := scanDate(text)
		when, valid := s.in(yearFirst)
		if !scanned || !valid {
			return d, true, t.cellError(i, d.columns[0], "%s is not a date", quoted(text))
		}
		d.times = append(d.times, when)
	}
	return d, true, nil
}

// datesIn reads column j as dates.
func (t *Table) datesIn(j int) (dating, error) {
	d := dating{columns: []int{j}}
	stamps := make([]stamp, len(t.rows))
	for i, r := range t.rows {
		var ok bool
		if _, numeric := scanNumber(r.cells[j]); numeric {
			stamps[i], d.how, ok = numericDate(r.cells[j], t.comma)
		} else {
			stamps[i], ok = scanDate(r.cells[j])
		}
		// A year among full dates is a heading or a mistake, not 1 January.
		if !ok || isYear(r.cells[j]) != isYear(t.rows[0].cells[j]) {
			return d, t.cellError(i, j, "%s is not a date; correct it, or name the column of dates with --date-column", quoted(r.cells[j]))
		}
	}
	order, err := t.dateOrder(stamps, j)
	if err != nil {
		return d, err
	}
	d.times = make([]time.Time, len(stamps))
	for i, s := range stamps {
		var ok bool
		if d.times[i], ok = s.in(order); !ok {
			return d, t.cellError(i, j, "%s is not a date%s", quoted(t.rows[i].cells[j]), orderHint(s, order))
		}
		if s.open {
			d.how = map[string]string{dayFirst: "day first", monthFirst: "month first", yearFirst: "year first"}[order]
		}
	}
	if stamps[0].shortYear {
		if lacksYear(stamps) {
			return d, t.cellError(0, j, "the dates, such as %s, seem to have no year; save them in full", quoted(t.rows[0].cells[j]))
		}
		unwrapCenturies(d.times)
	}
	return d, nil
}

// lacksYear tells 30-Jan, 31-Jan from Jan-30, Feb-30: what passes for the year
// of a month changes more often than the month.
func lacksYear(stamps []stamp) bool {
	lead := 0
	for i := 1; i < len(stamps); i++ {
		if a, b := stamps[i-1], stamps[i]; b.open || b.day != 1 {
			return false
		} else if a.month != b.month {
			lead--
		} else if a.year != b.year {
			lead++
		}
	}
	return lead > 0
}

func isYear(cell string) bool {
	cell = strings.TrimSuffix(cell, ".0")
	return len(cell) == 4 && allDigits(cell)
}

func orderHint(s stamp, order string) string {
	if !s.open {
		return ""
	}
	return fmt.Sprintf(" in the order %s; correct it, or give another --date-order", order)
}

// digitsDate reads 2024, 202401 and 20240131.
func digitsDate(s string) (stamp, bool) {
	n, err := strconv.Atoi(s)
	d := stamp{year: n, month: 1, day: 1}
	switch len(s) {
	case 4:
	case 6:
		d.year, d.month = n/100, n%100
	case 8:
		d.year, d.month, d.day = n/10000, n/100%100, n%100
	default:
		return d, false
	}
	_, ok := d.in(yearFirst)
	return d, ok && err == nil
}

// numericDate reads a number in a column of dates: digits that spell one, a
// spreadsheet's serial number, or Unix time in seconds or milliseconds.
func numericDate(cell string, comma bool) (d stamp, how string, ok bool) {
	n, _ := scanNumber(cell)
	v, ok := n.value(comma)
	var when time.Time
	switch {
	case !ok:
		return d, "", false
	case v >= 1e4 && v < 1e5:
		when, how = time.Date(1899, 12, 30+int(v), 0, 0, int(math.Round(86400*(v-math.Floor(v)))), 0, time.UTC), "spreadsheet serial numbers"
	case v >= 1e8 && v < 1e10:
		when, how = time.Unix(int64(v), 0).UTC(), "Unix time"
	case v >= 1e11 && v < 1e13:
		when, how = time.UnixMilli(int64(v)).UTC(), "Unix time in milliseconds"
	default:
		d, ok = digitsDate(strconv.FormatFloat(v, 'f', -1, 64))
		return d, "", ok
	}
	return stamp{year: when.Year(), month: int(when.Month()), day: when.Day(), clock: when.Sub(when.Truncate(day))}, how, true
}

// chronological returns the rows in order of time, and notes any change.
func (d dating) chronological(account *Account) []int {
	order := make([]int, len(d.times))
	for i := range order {
		order[i] = i
	}
	if slices.IsSortedFunc(d.times, time.Time.Compare) {
		return order
	}
	slices.SortStableFunc(order, func(a, b int) int { return d.times[a].Compare(d.times[b]) })
	account.notef("the rows were sorted by date, oldest first")
	return order
}
