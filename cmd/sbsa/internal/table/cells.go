package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// cellKind is what a cell looks like on its own. 202401 is a number here; only
// its column can make it a date.
type cellKind int

const (
	missingCell cellKind = iota
	numberCell
	dateCell
	faultCell
	textCell
	cellKinds
)

func (k cellKind) isValue() bool { return k == numberCell || k == dateCell }

func kindOf(cell string) cellKind {
	if _, ok := scanNumber(cell); ok {
		return numberCell
	}
	if isMissing(cell) {
		return missingCell
	}
	if isFault(cell) {
		return faultCell
	}
	if _, ok := scanDate(cell); ok {
		return dateCell
	}
	return textCell
}

// isNumeric reports whether the column is meant to hold numbers. One number is
// enough: its other cells are then errors, and not a reason to skip it.
func (c column) isNumeric() bool {
	return c.count[numberCell]+c.count[faultCell] > 0 && !c.isDates()
}

func (c column) isDates() bool { return c.count[dateCell] > c.count[numberCell]+c.count[textCell] }

func (c column) isText() bool { return c.count[textCell] > 0 && !c.isNumeric() && !c.isDates() }

// position is a cell of the table: an index into rows and one into columns.
type position struct{ row, column int }

func (t *Table) cellError(i, j int, format string, args ...any) error {
	return fmt.Errorf("line %d, column %s: %s", t.rows[i].line, t.columnName(j), fmt.Sprintf(format, args...))
}

func (t *Table) columnName(j int) string {
	if c := t.columns[j]; c.name == "" {
		return fmt.Sprint(c.number)
	}
	return quoted(t.columns[j].label())
}

// setDecimalMark decides between the point and the comma for the whole table,
// from the numbers that are well formed under only one of them.
func (t *Table) setDecimalMark(sep separator) error {
	if t.opts.Decimal != "" {
		t.comma = t.opts.Decimal == "comma"
		return nil
	}
	points, commas := 0, 0
	var doubts [2]*position // the first like 1.234, and the first like 1,234
	for i, r := range t.rows {
		for j, cell := range r.cells {
			switch n, ok := scanNumber(cell); {
			case !ok || !n.marked:
			case !n.comma:
				points++
			case !n.point:
				commas++
			case doubts[0] == nil && strings.Contains(n.body, "."):
				doubts[0] = &position{i, j}
			case doubts[1] == nil && strings.Contains(n.body, ","):
				doubts[1] = &position{i, j}
			}
		}
		if points > 1000 && commas == 0 {
			break
		}
	}
	if t.comma = commas > points; t.comma {
		t.account.notef("numbers have a decimal comma")
	}
	if points+commas > 0 {
		return nil
	}
	return t.checkDoubts(doubts[0], doubts[1], sep)
}

// checkDoubts handles a table in which every mark has three digits after it.
// Whole numbers of three digits in the same column suggest thousands.
func (t *Table) checkDoubts(point, comma *position, sep separator) error {
	hundreds := func(p *position) bool {
		return slices.ContainsFunc(t.rows, func(r record) bool { return len(r.cells[p.column]) == 3 && allDigits(r.cells[p.column]) })
	}
	var doubt *position
	switch {
	case sep == workbookCells && comma == nil: // stored numbers
	case comma != nil && (sep != commas || point == nil && !hundreds(comma)):
		doubt = comma
	case point != nil && sep != commas && (sep == semicolons || hundreds(point)):
		doubt = point
	}
	if doubt == nil {
		if point != nil && sep != commas && sep != workbookCells {
			t.account.notef("the point in %s is read as a decimal mark (--decimal overrides)", quoted(t.rows[point.row].cells[point.column]))
		}
		return nil
	}
	return t.cellError(doubt.row, doubt.column, "the mark in %s may be a decimal mark or separate thousands; give --decimal point or --decimal comma",
		quoted(t.rows[doubt.row].cells[doubt.column]))
}

// number returns the value of a cell as written, NaN if it is missing, and its
// numeral for the signs around it.
func (t *Table) number(i, j int) (float64, numeral, error) {
	cell := t.rows[i].cells[j]
	n, ok := scanNumber(cell)
	if !ok {
		if isMissing(cell) {
			return math.NaN(), numeral{}, nil
		}
		if cell == unsavedFormula {
			return 0, n, t.cellError(i, j, "the formula has no saved value; open the workbook in a spreadsheet and save it again")
		}
		return 0, n, t.cellError(i, j, "%s is not a finite number", quoted(cell))
	}
	v, ok := n.value(t.comma)
	switch {
	case ok:
		return v, n, nil
	case t.comma && !n.comma:
		return 0, n, t.cellError(i, j, "%s does not fit the decimal comma of this table; correct it, or give --decimal point", quoted(cell))
	case !t.comma && !n.point:
		return 0, n, t.cellError(i, j, "%s does not fit the decimal point of this table; correct it, or give --decimal comma", quoted(cell))
	}
	return 0, n, t.cellError(i, j, "%s is too large", quoted(cell))
}

// complete returns the given columns row by row. No cell may be missing, and
// 5% is 0.05.
func (t *Table) complete(columns []int, account *Account) ([]float64, error) {
	return t.values(columns, false, account)
}

// values is complete, but gives NaN for a missing cell if gaps are allowed.
func (t *Table) values(columns []int, gaps bool, account *Account) ([]float64, error) {
	values := make([]float64, 0, len(t.rows)*len(columns))
	percents, plain := make([]int, len(columns)), make([]int, len(columns)) // the last row of each kind, plus 1
	for i := range t.rows {
		for k, j := range columns {
			v, n, err := t.number(i, j)
			switch {
			case err != nil:
				return nil, err
			case math.IsNaN(v) && gaps:
			case math.IsNaN(v):
				return nil, t.cellError(i, j, "the value is missing (%s); fill it in or remove the row", quoted(strings.Trim(t.rows[i].cells[j], `"`)))
			case n.percent:
				v, percents[k] = v/100, i+1
			case v != 0:
				plain[k] = i + 1
			}
			if percents[k] > 0 && plain[k] > 0 {
				return nil, t.cellError(i, j, "only one of lines %d and %d has a percent sign; write the column one way", t.rows[min(percents[k], plain[k])-1].line, t.rows[i].line)
			}
			values = append(values, v)
		}
	}
	if slices.ContainsFunc(percents, func(i int) bool { return i > 0 }) {
		account.notef("numbers with a percent sign were divided by 100")
	}
	return values, nil
}
