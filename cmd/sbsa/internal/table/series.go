package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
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
	Account
}

// Series reads the column named by --column: a name in any letter case, or a
// number from 1. The empty name means the only column of numbers other than
// dates and row numbers. If the table has distinct dates the values are oldest
// first, and otherwise in the file's order.
func (t *Table) Series(name string) (*Series, error) {
	s, err := t.series(name)
	return s, t.named(err)
}

func (t *Table) series(name string) (*Series, error) {
	d, datesErr := t.dates()
	if datesErr != nil && t.opts.DateColumn != "" {
		return nil, datesErr
	} else if datesErr != nil {
		d = dating{}
	}
	axis, err := t.axisColumn(d)
	if err != nil {
		return nil, err
	}
	j, err := t.signalColumn(name, d, axis)
	if err != nil {
		return nil, err
	}
	s := &Series{Name: t.columns[j].label(), Account: t.account.clone()}
	if s.Values, err = t.values([]int{j}, t.opts.KeepMissing, &s.Account); err != nil {
		return nil, err
	}
	s.notef("the signal is column %s", t.columnName(j))
	if missing := floats.Count(math.IsNaN, s.Values); missing == len(s.Values) {
		return nil, fmt.Errorf("every value of column %s is missing", t.columnName(j))
	}
	t.warnOfOddValues(s.Values, j, &s.Account)
	switch {
	case t.opts.Spacing != "" && axis == j:
		return nil, fmt.Errorf("column %s cannot be both the signal and its positions", t.columnName(j))
	case t.opts.Spacing != "" && !slices.Contains(d.columns, axis):
		return s, t.putAtPositions(s, axis, datesErr)
	case datesErr == nil && !slices.Contains(d.columns, j):
		return s, t.putInOrder(s, d)
	case datesErr != nil && len(t.where(column.isDates)) > 0:
		s.warnf("the rows are in the file's order, as the dates could not be read: %v", datesErr)
	case axis >= 0 && axis != j:
		if times, _ := t.complete([]int{axis}, &Account{}); len(slices.Compact(slices.Clone(times))) == len(times) {
			s.Positions, s.PositionName = times, t.columns[axis].label()
		}
	}
	return s, nil
}

// axisColumn returns the column that --spacing names, else one of times, else -1.
// --spacing dates means the dates, whatever their column is called.
func (t *Table) axisColumn(d dating) (int, error) {
	if t.opts.Spacing != "" {
		j, err := t.lookup(t.opts.Spacing, "--spacing")
		if err != nil && d.times != nil && dateWords.has(t.opts.Spacing) {
			return d.columns[0], nil
		} else if dates := t.where(column.isDates); err != nil && len(dates) > 0 && dateWords.has(t.opts.Spacing) {
			return dates[0], nil
		}
		return j, err
	}
	for j := range t.columns {
		if t.isTimeAxis(j) {
			return j, nil
		}
	}
	return -1, nil
}

// putAtPositions sorts s by the numbers in column j, and labels it with them.
func (t *Table) putAtPositions(s *Series, j int, datesErr error) error {
	if t.columns[j].isDates() && datesErr != nil {
		return datesErr
	}
	positions, err := t.complete([]int{j}, &Account{})
	if err != nil {
		return err
	}
	order := make([]int, len(positions))
	if !slices.IsSorted(positions) {
		s.notef("the rows were sorted by column %s", t.columnName(j))
	}
	floats.ArgsortStable(positions, order)
	for k := 1; k < len(order); k++ {
		if positions[k] == positions[k-1] {
			return t.cellError(order[k], j, "line %d has the same position; --spacing needs one value at each", t.rows[order[k-1]].line)
		}
	}
	s.Values, s.Labels, s.Positions = pick(s.Values, order), pick(t.texts(j), order), positions
	s.LabelName, s.PositionName = t.columns[j].label(), t.columns[j].label()
	return nil
}

func (t *Table) signalColumn(name string, d dating, axis int) (int, error) {
	if name != "" {
		return t.lookup(name, "--column")
	}
	numeric := t.where(column.isNumeric)
	if len(t.columns) > 1 {
		numeric = slices.DeleteFunc(numeric, func(j int) bool {
			return j == axis || slices.Contains(d.columns, j) || t.isTimeAxis(j) || t.isRowNumbers(j)
		})
	}
	switch len(numeric) {
	case 0:
		return 0, fmt.Errorf("no column of numbers looks like a signal; name one of %s with --column", listed(t.Names()))
	case 1:
		return numeric[0], nil
	}
	return 0, fmt.Errorf("there are %d columns of numbers (%s); choose one with --column", len(numeric), listed(t.labels(numeric)))
}

// isTimeAxis recognises a column such as "time", in seconds, that only rises.
func (t *Table) isTimeAxis(j int) bool {
	if !isDateName(t.columns[j].name) {
		return false
	}
	times, err := t.complete([]int{j}, &Account{})
	return err == nil && slices.IsSorted(times)
}

// putInOrder labels s with its dates, and sorts it by them if none repeats.
func (t *Table) putInOrder(s *Series, d dating) error {
	s.LabelName, s.Labels = t.columns[d.columns[0]].label(), t.texts(d.columns[0])
	if len(d.columns) > 1 {
		for i, r := range t.rows {
			s.Labels[i] = strings.Join(distinct(pick(r.cells, d.columns)), "-")
		}
	}
	var sorting Account
	order := d.chronological(&sorting)
	times, positions := pick(d.times, order), make([]float64, len(order))
	for k := 1; k < len(times); k++ {
		switch {
		case times[k].After(times[k-1]):
			// A Duration would overflow at 292 years.
			seconds := float64(times[k].Unix()-times[0].Unix()) + float64(times[k].Nanosecond()-times[0].Nanosecond())/1e9
			positions[k] = seconds / day.Seconds()
		case t.opts.Spacing != "":
			return t.cellError(order[k], d.columns[0], "line %d has the same date; --spacing needs one value on each", t.rows[order[k-1]].line)
		default:
			s.warnf("dates are repeated in column %s, so the rows are in the file's order", t.columnName(d.columns[0]))
			return nil
		}
	}
	s.Values, s.Labels = pick(s.Values, order), pick(s.Labels, order)
	s.Positions, s.PositionName, s.Dated = positions, s.LabelName, true
	s.Notes = append(s.Notes, sorting.Notes...)
	return nil
}
