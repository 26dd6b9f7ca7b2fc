package table

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// Series is one column of numbers, with none missing.
type Series struct {
	Name   string
	Values []float64
	// Labels are the dates of the values as the file spells them, and LabelName
	// their column's name. They are empty if the table has no dates.
	Labels    []string
	LabelName string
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
	}
	j, err := t.signalColumn(name, d)
	if err != nil {
		return nil, err
	}
	s := &Series{Name: t.columns[j].label(), Account: t.account.clone()}
	if s.Values, err = t.complete([]int{j}, &s.Account); err != nil {
		return nil, err
	}
	s.notef("the signal is column %s", t.columnName(j))
	t.warnOfOddValues(s.Values, j, &s.Account)
	switch {
	case datesErr == nil && !slices.Contains(d.columns, j):
		t.putInOrder(s, d)
	case datesErr != nil && len(t.where(column.isDates)) > 0:
		s.warnf("the rows are in the file's order, as the dates could not be read: %v", datesErr)
	}
	return s, nil
}

func (t *Table) signalColumn(name string, d dating) (int, error) {
	if name != "" {
		return t.lookup(name, "--column")
	}
	numeric := t.where(column.isNumeric)
	if len(t.columns) > 1 {
		numeric = slices.DeleteFunc(numeric, func(j int) bool {
			return d.times != nil && slices.Contains(d.columns, j) || t.isTimeAxis(j) || t.isRowNumbers(j)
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
func (t *Table) putInOrder(s *Series, d dating) {
	s.LabelName, s.Labels = t.columns[d.columns[0]].label(), t.texts(d.columns[0])
	if len(d.columns) > 1 {
		for i, r := range t.rows {
			s.Labels[i] = strings.Join(distinct(pick(r.cells, d.columns)), "-")
		}
	}
	var sorting Account
	order := d.chronological(&sorting)
	if len(slices.CompactFunc(pick(d.times, order), time.Time.Equal)) < len(order) {
		s.warnf("dates are repeated in column %s, so the rows are in the file's order", t.columnName(d.columns[0]))
		return
	}
	s.Values, s.Labels = pick(s.Values, order), pick(s.Labels, order)
	s.Notes = append(s.Notes, sorting.Notes...)
}
