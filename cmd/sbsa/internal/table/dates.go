package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Day is what dates are truncated to.
const Day = 24 * time.Hour

// ErrNoDates is the error of a table with no column of dates.
var ErrNoDates = errors.New("no column of dates was found; name it with --date-column")

// Dating is the time of each row of a table, and where it came from.
type Dating struct {
	Times   []time.Time
	Columns []int  // one, or year, month and perhaps day
	How     string // what was assumed, for a note
}

// Dates finds the column of dates and reads it.
func (t *Table) Dates() (Dating, error) {
	if t.Options.DateColumn != "" {
		j, err := t.Lookup(t.Options.DateColumn, "--date-column")
		if err != nil {
			return Dating{}, err
		}
		return t.datesIn(j)
	}
	if found := t.Where(func(c Column) bool { return c.IsDates() && !heading.EventDates.Has(c.Name) }); len(found) > 0 {
		return t.agreeingDates(found)
	}
	if d, ok, err := t.datesInParts(); ok {
		return d, err
	}
	for j, c := range t.Columns {
		if heading.IsDateName(c.Name) && !t.counts(j) && c.Count[spelling.Number]+c.Count[spelling.Date] > 0 {
			return t.datesIn(j)
		}
		// Under another name or none, only digits that spell dates will do.
		first := t.Rows[0].Cells[j]
		if _, spelt := spelling.DigitsDate(first); j < 2 && spelt && !heading.Assets.Has(c.Name) && !heading.Permanent.Has(c.Name) && (c.Name == "" || !spelling.IsYear(first)) {
			if d, err := t.datesIn(j); err == nil || c.Name == "" {
				return d, err
			}
		}
	}
	return Dating{}, ErrNoDates
}

// agreeingDates reads the first of several columns of dates, if all agree.
func (t *Table) agreeingDates(columns []int) (Dating, error) {
	for _, j := range columns[1:] {
		for i, r := range t.Rows {
			if r.Cells[j] != r.Cells[columns[0]] {
				return Dating{}, t.CellError(i, j, "the date differs from that in column %d; put the series on common dates, or name the column that dates them all with --date-column", t.Columns[columns[0]].Number)
			}
		}
	}
	d, err := t.datesIn(columns[0])
	d.Columns = columns
	return d, err
}

// datesInParts reads columns named year, month and perhaps day.
func (t *Table) datesInParts() (d Dating, ok bool, err error) {
	for _, part := range []string{"year", "month", "day"} {
		j := slices.IndexFunc(t.Columns, func(c Column) bool { return strings.EqualFold(c.Name, part) })
		if j < 0 {
			break
		}
		d.Columns = append(d.Columns, j)
	}
	if len(d.Columns) < 2 {
		return d, false, nil
	}
	for i, r := range t.Rows {
		text := strings.Join(pick(r.Cells, d.Columns), "-")
		s, scanned := spelling.ScanDate(text)
		when, valid := s.In(spelling.YearFirst)
		if !scanned || !valid {
			return d, true, t.CellError(i, d.Columns[0], "%s is not a date", phrase.Quoted(text))
		}
		d.Times = append(d.Times, when)
	}
	return d, true, nil
}

// datesIn reads column j as dates.
func (t *Table) datesIn(j int) (Dating, error) {
	d := Dating{Columns: []int{j}}
	stamps := make([]spelling.Stamp, len(t.Rows))
	for i, r := range t.Rows {
		var ok bool
		if _, numeric := spelling.ScanNumber(r.Cells[j]); numeric {
			stamps[i], d.How, ok = spelling.NumericDate(r.Cells[j], t.comma, t.date1904)
		} else {
			stamps[i], ok = spelling.ScanDate(r.Cells[j])
		}
		if err := t.checkFormula(i, j); err != nil {
			return d, err
		}
		// A year among full dates is a heading or a mistake, not 1 January.
		if !ok || spelling.IsYear(r.Cells[j]) != spelling.IsYear(t.Rows[0].Cells[j]) {
			return d, t.CellError(i, j, "%s is not a date; correct it, or name the column of dates with --date-column", phrase.Quoted(r.Cells[j]))
		}
	}
	order, err := t.dateOrder(stamps, j)
	if err != nil {
		return d, err
	}
	d.Times = make([]time.Time, len(stamps))
	for i, s := range stamps {
		var ok bool
		if d.Times[i], ok = s.In(order); !ok {
			return d, t.CellError(i, j, "%s is not a date%s", phrase.Quoted(t.Rows[i].Cells[j]), orderHint(s, order))
		}
		if s.Open {
			d.How = map[string]string{spelling.DayFirst: "day first", spelling.MonthFirst: "month first", spelling.YearFirst: "year first"}[order]
		}
	}
	if stamps[0].ShortYear {
		if lacksYear(stamps) {
			return d, t.CellError(0, j, "the dates, such as %s, seem to have no year; save them in full", phrase.Quoted(t.Rows[0].Cells[j]))
		}
		unwrapCenturies(d.Times)
	}
	return d, nil
}

// lacksYear tells 30-Jan, 31-Jan from Jan-30, Feb-30: what passes for the year
// of a month changes more often than the month.
func lacksYear(stamps []spelling.Stamp) bool {
	lead := 0
	for i := 1; i < len(stamps); i++ {
		if a, b := stamps[i-1], stamps[i]; b.Open || b.Day != 1 {
			return false
		} else if a.Month != b.Month {
			lead--
		} else if a.Year != b.Year {
			lead++
		}
	}
	return lead > 0
}

func orderHint(s spelling.Stamp, order string) string {
	if !s.Open {
		return ""
	}
	return fmt.Sprintf(" in the order %s; correct it, or give another --date-order", order)
}

// Chronological returns the rows in order of time, and notes any change.
func (d Dating) Chronological(account *Account) []int {
	order := make([]int, len(d.Times))
	for i := range order {
		order[i] = i
	}
	if slices.IsSortedFunc(d.Times, time.Time.Compare) {
		return order
	}
	slices.SortStableFunc(order, func(a, b int) int { return d.Times[a].Compare(d.Times[b]) })
	account.Notef("the rows were sorted by date, oldest first")
	return order
}
