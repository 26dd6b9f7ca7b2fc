package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Series is one column of numbers. Under [Options.KeepMissing] some may be NaN, but not all.
type Series struct {
	Name   string
	Values []float64
	// Labels are the dates of the values as the file spells them, and LabelName
	// their column's name. They are empty if the table has no dates.
	Labels    []string
	LabelName string
	// Positions say where the values lie, and rise strictly. They are the column
	// of [Options.Spacing], or else the table's dates or its column of times; nil
	// if it has neither, or they repeat. PositionName is their column's name.
	Positions    []float64
	PositionName string
	// Dated says that the positions are dates, as days from the first.
	Dated bool
	// Rows has the row of the table, from 0, that each value comes from. Nil means in order.
	Rows []int
	Account
}

// Series reads the column named by --column: a name in any letter case, or a
// number from 1. The empty name means the only column of numbers other than
// dates and row numbers. If the table has distinct dates the values are oldest
// first, and otherwise in the file's order.
func (t *Table) Series(name string) (*Series, error) {
	s, err := t.series(name)
	return s, t.Named(err)
}

func (t *Table) series(name string) (*Series, error) {
	d, datesErr := t.Dates()
	if datesErr != nil && t.Options.DateColumn != "" {
		return nil, datesErr
	} else if datesErr != nil {
		d = Dating{}
	}
	axis, err := t.axisColumn(d)
	if err != nil {
		return nil, err
	}
	j, err := t.signalColumn(name, d, axis)
	if err != nil {
		return nil, err
	}
	s := &Series{Name: t.Columns[j].Label(), Account: t.Account.Clone()}
	if s.Values, err = t.values([]int{j}, t.Options.KeepMissing, &s.Account); err != nil {
		return nil, err
	}
	s.Notef("the signal is column %s", t.ColumnName(j))
	if missing := floats.Count(math.IsNaN, s.Values); missing == len(s.Values) {
		return nil, fmt.Errorf("every value of column %s is missing", t.ColumnName(j))
	}
	t.warnOfOddValues(s.Values, j, &s.Account)
	switch {
	case t.Options.Spacing != "" && axis == j:
		return nil, fmt.Errorf("column %s cannot be both the signal and its positions", t.ColumnName(j))
	case t.Options.Spacing != "" && !slices.Contains(d.Columns, axis):
		return s, t.putAtPositions(s, axis, datesErr)
	case datesErr == nil && !slices.Contains(d.Columns, j):
		return s, t.putInOrder(s, d)
	case datesErr != nil && len(t.Where(Column.IsDates)) > 0:
		s.Warnf("the rows are in the file's order, as the dates could not be read: %v", datesErr)
	case axis >= 0 && axis != j:
		if times, _ := t.complete([]int{axis}, &Account{}); len(slices.Compact(slices.Clone(times))) == len(times) {
			s.Positions, s.PositionName = times, t.Columns[axis].Label()
		}
	}
	return s, nil
}

// axisColumn returns the column that --spacing names, else one of times, else -1.
// --spacing dates means the dates, whatever their column is called.
func (t *Table) axisColumn(d Dating) (int, error) {
	if t.Options.Spacing != "" {
		j, err := t.Lookup(t.Options.Spacing, "--spacing")
		if err != nil && d.Times != nil && heading.Dates.Has(t.Options.Spacing) {
			return d.Columns[0], nil
		} else if dates := t.Where(Column.IsDates); err != nil && len(dates) > 0 && heading.Dates.Has(t.Options.Spacing) {
			return dates[0], nil
		}
		return j, err
	}
	for j := range t.Columns {
		if t.isTimeAxis(j) {
			return j, nil
		}
	}
	return -1, nil
}

// putAtPositions sorts s by the numbers in column j, and labels it with them.
func (t *Table) putAtPositions(s *Series, j int, datesErr error) error {
	if t.Columns[j].IsDates() && datesErr != nil {
		return datesErr
	}
	positions, err := t.complete([]int{j}, &Account{})
	if err != nil {
		return err
	}
	order := make([]int, len(positions))
	if !slices.IsSorted(positions) {
		s.Notef("the rows were sorted by column %s", t.ColumnName(j))
	}
	floats.ArgsortStable(positions, order)
	for k := 1; k < len(order); k++ {
		if positions[k] == positions[k-1] {
			return t.CellError(order[k], j, "line %d has the same position; --spacing needs one value at each", t.Rows[order[k-1]].Line)
		}
	}
	s.Values, s.Labels, s.Positions = pick(s.Values, order), pick(t.Texts(j), order), positions
	s.Rows = order
	s.LabelName, s.PositionName = t.Columns[j].Label(), t.Columns[j].Label()
	return nil
}

func (t *Table) signalColumn(name string, d Dating, axis int) (int, error) {
	if name != "" {
		return t.Lookup(name, "--column")
	}
	numeric := t.Where(Column.IsNumeric)
	if len(t.Columns) > 1 {
		numeric = slices.DeleteFunc(numeric, func(j int) bool {
			return j == axis || slices.Contains(d.Columns, j) || t.isTimeAxis(j) || t.IsRowNumbers(j)
		})
	}
	switch len(numeric) {
	case 0:
		if empty := t.Where(func(c Column) bool { return c.Count[spelling.Missing] == len(t.Rows) }); empty != nil {
			return 0, fmt.Errorf("no column of numbers looks like a signal: every value of %s is missing", phrase.Listed(t.Labels(empty)))
		}
		return 0, fmt.Errorf("no column of numbers looks like a signal: %s hold only dates, text or row numbers; --column takes one all the same", phrase.Listed(t.Names()))
	case 1:
		return numeric[0], nil
	}
	return 0, fmt.Errorf("there are %d columns of numbers (%s); choose one with --column", len(numeric), phrase.Listed(t.Labels(numeric)))
}

// isTimeAxis recognises a column such as "time", in seconds, that only rises.
func (t *Table) isTimeAxis(j int) bool {
	if !heading.IsDateName(t.Columns[j].Name) {
		return false
	}
	times, err := t.complete([]int{j}, &Account{})
	return err == nil && slices.IsSorted(times)
}

// putInOrder labels s with its dates, and sorts it by them if none repeats.
func (t *Table) putInOrder(s *Series, d Dating) error {
	s.LabelName, s.Labels = t.Columns[d.Columns[0]].Label(), t.Texts(d.Columns[0])
	if len(d.Columns) > 1 {
		for i, r := range t.Rows {
			s.Labels[i] = strings.Join(Distinct(pick(r.Cells, d.Columns)), "-")
		}
	}
	var sorting Account
	order := d.Chronological(&sorting)
	times, positions := pick(d.Times, order), make([]float64, len(order))
	for k := 1; k < len(times); k++ {
		switch {
		case times[k].After(times[k-1]):
			// A Duration would overflow at 292 years.
			seconds := float64(times[k].Unix()-times[0].Unix()) + float64(times[k].Nanosecond()-times[0].Nanosecond())/1e9
			positions[k] = seconds / Day.Seconds()
		case t.Options.Spacing != "":
			return t.CellError(order[k], d.Columns[0], "line %d has the same date; --spacing needs one value on each", t.Rows[order[k-1]].Line)
		default:
			s.Warnf("dates are repeated in column %s, so the rows are in the file's order", t.ColumnName(d.Columns[0]))
			return nil
		}
	}
	s.Values, s.Labels, s.Rows = pick(s.Values, order), pick(s.Labels, order), order
	s.Positions, s.PositionName, s.Dated = positions, s.LabelName, true
	s.Notes = append(s.Notes, sorting.Notes...)
	return nil
}

// warnOfOddValues points at codes for no value, and at a last row that is a
// total, in a column of a signal or a regression.
func (t *Table) warnOfOddValues(values []float64, j int, account *Account) {
	if i := slices.IndexFunc(values, spelling.IsMissingCode); i >= 0 {
		account.Warnf("%v", t.CellError(i, j, "%v is read as a number, but often stands for a missing value", values[i]))
	}
	if n := len(values) - 1; n >= 5 && values[n] != 0 && !slices.Contains(values[:n], values[n]) &&
		math.Abs(floats.Sum(values[:n])-values[n]) <= 1e-6*math.Abs(values[n]) {
		account.Warnf("%v", t.CellError(n, j, "%v is the sum of the rows above; remove the line if it is a total", values[n]))
	}
}
