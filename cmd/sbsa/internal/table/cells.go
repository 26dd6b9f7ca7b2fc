package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// IsNumeric reports whether the column is meant to hold numbers. One number is
// enough: its other cells are then errors, and not a reason to skip it.
func (c Column) IsNumeric() bool {
	return c.Count[spelling.Number]+c.Count[spelling.Fault] > 0 && !c.IsDates()
}

// IsDates reports whether the column mostly holds dates that are more than digits.
func (c Column) IsDates() bool {
	return c.Count[spelling.Date] > c.Count[spelling.Number]+c.Count[spelling.Text]
}

// IsText reports whether the column holds words, and no number.
func (c Column) IsText() bool { return c.Count[spelling.Text] > 0 && !c.IsNumeric() && !c.IsDates() }

// position is a cell of the table: an index into rows and one into columns.
type position struct{ row, column int }

// CellError is an error that starts with the line of row i and the name of column j.
func (t *Table) CellError(i, j int, format string, args ...any) error {
	return fmt.Errorf("line %d, column %s: %s", t.Rows[i].Line, t.ColumnName(j), fmt.Sprintf(format, args...))
}

// ColumnName names column j for a message.
func (t *Table) ColumnName(j int) string {
	if c := t.Columns[j]; c.Name == "" {
		return fmt.Sprint(c.Number)
	}
	return phrase.Quoted(t.Columns[j].Label())
}

// setDecimalMark decides between the point and the comma for the whole table,
// from the numbers that are well formed under only one of them.
func (t *Table) setDecimalMark(sep grid.Separator) error {
	if t.Options.Decimal != "" {
		t.comma = t.Options.Decimal == "comma"
		return nil
	}
	points, commas := 0, 0
	var doubts [2]*position // the first like 1.234, and the first like 1,234
	for i, r := range t.Rows {
		for j, cell := range r.Cells {
			switch n, ok := spelling.ScanNumber(cell); {
			case !ok || !n.Marked:
			case !n.Comma:
				points++
			case !n.Point:
				commas++
			case doubts[0] == nil && strings.Contains(n.Body, "."):
				doubts[0] = &position{i, j}
			case doubts[1] == nil && strings.Contains(n.Body, ","):
				doubts[1] = &position{i, j}
			}
		}
		if points > 1000 && commas == 0 {
			break
		}
	}
	if t.comma = commas > points; t.comma {
		t.Account.Notef("numbers have a decimal comma")
	}
	if points+commas > 0 {
		return nil
	}
	return t.checkDoubts(doubts[0], doubts[1], sep)
}

// checkDoubts handles a table in which every mark has three digits after it.
// Whole numbers of three digits in the same column suggest thousands.
func (t *Table) checkDoubts(point, comma *position, sep grid.Separator) error {
	hundreds := func(p *position) bool {
		return slices.ContainsFunc(t.Rows, func(r grid.Record) bool { return len(r.Cells[p.column]) == 3 && spelling.AllDigits(r.Cells[p.column]) })
	}
	var doubt *position
	switch {
	case sep == grid.WorkbookCells && comma == nil: // stored numbers
	case comma != nil && (sep != grid.Commas || point == nil && !hundreds(comma)):
		doubt = comma
	case point != nil && sep != grid.Commas && (sep == grid.Semicolons || hundreds(point)):
		doubt = point
	}
	if doubt == nil {
		if point != nil && sep != grid.Commas && sep != grid.WorkbookCells {
			t.Account.Notef("the point in %s is read as a decimal mark (--decimal overrides)", phrase.Quoted(t.Rows[point.row].Cells[point.column]))
		}
		return nil
	}
	return t.CellError(doubt.row, doubt.column, "the mark in %s may be a decimal mark or separate thousands; give --decimal point or --decimal comma",
		phrase.Quoted(t.Rows[doubt.row].Cells[doubt.column]))
}

// Number returns the value of a cell as written, NaN if it is missing, and its
// numeral for the signs around it.
func (t *Table) Number(i, j int) (float64, spelling.Numeral, error) {
	cell := t.Rows[i].Cells[j]
	if v, ok := spelling.PlainValue(cell); ok && !t.comma {
		return v, spelling.Numeral{}, nil
	}
	n, ok := spelling.ScanNumber(cell)
	if !ok {
		if spelling.IsMissing(cell) {
			return math.NaN(), spelling.Numeral{}, nil
		}
		if err := t.checkFormula(i, j); err != nil {
			return 0, n, err
		}
		return 0, n, t.CellError(i, j, "%s is not a finite number", phrase.Quoted(cell))
	}
	v, ok := n.Value(t.comma)
	switch {
	case ok:
		return v, n, nil
	case t.comma && !n.Comma:
		return 0, n, t.CellError(i, j, "%s does not fit the decimal comma of this table; correct it, or give --decimal point", phrase.Quoted(cell))
	case !t.comma && !n.Point:
		return 0, n, t.CellError(i, j, "%s does not fit the decimal point of this table; correct it, or give --decimal comma", phrase.Quoted(cell))
	}
	return 0, n, t.CellError(i, j, "%s is too large", phrase.Quoted(cell))
}

// complete returns the given columns row by row. No cell may be missing, and
// 5% is 0.05.
func (t *Table) complete(columns []int, account *Account) ([]float64, error) {
	return t.values(columns, false, account)
}

// values is complete, but gives NaN for a missing cell if gaps are allowed.
func (t *Table) values(columns []int, gaps bool, account *Account) ([]float64, error) {
	values := make([]float64, 0, len(t.Rows)*len(columns))
	percents, plain := make([]int, len(columns)), make([]int, len(columns)) // the last row of each kind, plus 1
	for i := range t.Rows {
		for k, j := range columns {
			v, n, err := t.Number(i, j)
			switch {
			case err != nil:
				return nil, err
			case math.IsNaN(v) && gaps:
			case math.IsNaN(v):
				return nil, t.CellError(i, j, "the value is missing (%s); fill it in or remove the row", phrase.Quoted(strings.Trim(t.Rows[i].Cells[j], `"`)))
			case n.Percent:
				v, percents[k] = v/100, i+1
			case v != 0:
				plain[k] = i + 1
			}
			if percents[k] > 0 && plain[k] > 0 {
				return nil, t.CellError(i, j, "only one of lines %d and %d has a percent sign; write the column one way", t.Rows[min(percents[k], plain[k])-1].Line, t.Rows[i].Line)
			}
			values = append(values, v)
		}
	}
	if slices.ContainsFunc(percents, func(i int) bool { return i > 0 }) {
		account.Notef("numbers with a percent sign were divided by 100")
	}
	return values, nil
}

func (t *Table) checkFormula(i, j int) error {
	if place, ok := spelling.PlaceOfFormula(t.Rows[i].Cells[j]); ok {
		return t.CellError(i, j, "the formula in cell %s was never calculated, and has no saved value; open the workbook in a spreadsheet, recalculate it and save it again", place)
	}
	return nil
}
