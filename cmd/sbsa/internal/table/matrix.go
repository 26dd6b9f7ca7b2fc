package table

import (
	"errors"
	"fmt"
	"math"
)

// Matrix is a table of nothing but numbers, in which the place of each one matters.
type Matrix struct {
	Rows, Cols int
	Values     []float64 // finite, row by row
	Account
}

// Matrix reads every cell, but for a header, row numbers and named columns of words.
// check, unless nil, may refuse the number in a cell.
func (t *Table) Matrix(check func(v float64) error) (*Matrix, error) {
	m, err := t.matrix(check)
	return m, t.Named(err)
}

func (t *Table) matrix(check func(v float64) error) (*Matrix, error) {
	m := &Matrix{Rows: len(t.Rows), Account: t.Account.Clone()}
	var columns []int
	for j, c := range t.Columns {
		switch {
		case len(t.Columns) > 1 && t.IsRowNumbers(j):
			m.Notef("skipped column %s, which numbers the rows", t.ColumnName(j))
		case c.Name != "" && c.IsText():
			t.NoteSkipped([]int{j}, &m.Account)
		case len(columns) > 0 && c.Number != t.Columns[j-1].Number+1:
			return nil, fmt.Errorf("column %d is empty; fill it in or remove it", c.Number-1)
		default:
			columns = append(columns, j)
		}
	}
	if m.Cols = len(columns); m.Cols == 0 {
		return nil, errors.New("there is nothing but words and row numbers")
	}
	var err error
	if m.Values, err = t.values(columns, true, &m.Account); err != nil {
		return nil, err
	}
	for k, v := range m.Values {
		if math.IsNaN(v) {
			err = errors.New("the value is missing; write 0 if that is meant")
		} else if check != nil {
			err = check(v)
		}
		if err != nil {
			return nil, t.CellError(k/m.Cols, columns[k%m.Cols], "%v", err)
		}
	}
	return m, nil
}
