package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Samples are the data of a regression, in the file's order, with none missing.
type Samples struct {
	// Features names the columns of X, which has a row for each sample.
	Features []string
	X        *mat.Dense
	// Target names Y.
	Target    string
	Y, Offset []float64
	// Classes are the labels that Y gives as -1 and +1, if it has two classes.
	Classes [2]string
	Account
}

// Roles say what the columns of a regression are for.
type Roles struct {
	// Target, Offset and Drop are what the flags of those names were given.
	Target, Offset string
	Drop           []string
	// Classes says that the target has two distinct values, numbers or text. The one that
	// sorts first becomes -1, and the other +1.
	Classes bool
	// Check, unless nil, may refuse the number in a target's cell.
	Check func(y float64) error
}

// Samples reads the target as Y, any offset, and as X every other column that is not
// dropped. Columns of text, dates or row numbers are left out, and the account says so.
func (t *Table) Samples(r Roles) (*Samples, error) {
	s, err := t.samples(r)
	return s, t.Named(err)
}

func (t *Table) samples(r Roles) (*Samples, error) {
	if r.Target == "" {
		return nil, fmt.Errorf("name the column to predict with --target; the columns are %s", phrase.Listed(t.Names()))
	}
	y, err := t.Lookup(r.Target, "--target")
	if err != nil {
		return nil, err
	}
	s := &Samples{Target: t.Columns[y].Label(), Account: t.Account.Clone()}
	var offset []int
	if r.Offset != "" {
		j, err := t.Lookup(r.Offset, "--offset")
		if err != nil {
			return nil, err
		} else if j == y {
			return nil, fmt.Errorf("column %s is both the target and the offset", t.ColumnName(j))
		}
		offset = []int{j}
	}
	features, err := t.featureColumns(append(offset, y), r.Drop, &s.Account)
	if err != nil {
		return nil, err
	}
	if t, err = t.completeRows(y, r.Classes, append(offset, features...), &s.Account); err != nil {
		return nil, err
	}
	readY := t.readTarget
	if r.Classes {
		readY = t.readClasses
	}
	if err := readY(s, y); err != nil {
		return nil, err
	}
	for i := 0; i < len(s.Y) && r.Check != nil; i++ {
		if err := r.Check(s.Y[i]); err != nil {
			return nil, t.CellError(i, y, "%v", err)
		}
	}
	if offset != nil {
		if s.Offset, err = t.complete(offset, &s.Account); err != nil {
			return nil, err
		}
	}
	x, err := t.complete(features, &s.Account)
	if err != nil {
		return nil, err
	}
	s.Features, s.X = t.Labels(features), mat.NewDense(len(t.Rows), len(features), x)
	s.Notef("the target is %s, with %s: %s", t.ColumnName(y), phrase.Counted(len(features), "feature"), phrase.Listed(s.Features))
	return s, nil
}

// completeRows returns t without the rows that miss the target or a feature, if --skip-incomplete allows.
func (t *Table) completeRows(target int, classes bool, features []int, account *Account) (*Table, error) {
	missing := func(r grid.Record, j int) bool {
		return spelling.IsMissing(r.Cells[j]) && !(classes && j == target && isClass(r.Cells[j]))
	}
	gappy := slices.DeleteFunc(append([]int{target}, features...), func(j int) bool { return t.Columns[j].Count[spelling.Missing] == 0 })
	for _, j := range gappy {
		if empty := !slices.ContainsFunc(t.Rows, func(r grid.Record) bool { return !missing(r, j) }); empty && j == target {
			return nil, fmt.Errorf("the target, column %s, has no value", t.ColumnName(j))
		} else if empty {
			return nil, fmt.Errorf("column %s has no value; leave it out with --drop", t.ColumnName(j))
		}
	}
	u, first := *t, 0
	u.Rows = nil
	for i, r := range t.Rows {
		k := slices.IndexFunc(gappy, func(j int) bool { return missing(r, j) })
		switch {
		case k < 0:
			u.Rows = append(u.Rows, r)
		case !t.Options.SkipIncomplete:
			what := "value"
			if classes && gappy[k] == target {
				what = "class"
			}
			return nil, t.CellError(i, gappy[k], "the %s is missing (%s); fill it in, or leave such rows out with --skip-incomplete", what, phrase.Quoted(r.Cells[gappy[k]]))
		case first == 0:
			first = r.Line
		}
	}
	if len(u.Rows) == 0 {
		return nil, fmt.Errorf("every row misses a value; leave out some of %s with --drop", phrase.Listed(t.Labels(gappy)))
	} else if first > 0 {
		account.Notef("left out %d of %s for a missing value, the first on line %d", len(t.Rows)-len(u.Rows), phrase.Counted(len(t.Rows), "row"), first)
	}
	return &u, nil
}

// isClass recognises the marks of a missing number that are ordinary labels.
func isClass(cell string) bool { return cell == "-" || strings.EqualFold(cell, "none") }

func (t *Table) featureColumns(taken []int, drop []string, account *Account) ([]int, error) {
	dropped := map[int]bool{}
	for _, name := range drop {
		j, err := t.Lookup(name, "--drop")
		if err != nil {
			return nil, err
		}
		dropped[j] = true
	}
	var features, skipped, text []int
	for j, c := range t.Columns {
		switch {
		case dropped[j] || slices.Contains(taken, j):
		case c.IsText():
			text = append(text, j)
		case c.IsDates() || t.IsRowNumbers(j):
			skipped = append(skipped, j)
		default:
			features = append(features, j)
		}
	}
	if len(features) == 0 {
		return nil, errors.New("no column of numbers is left beside the target")
	}
	t.NoteSkipped(skipped, account)
	if len(text) > 0 {
		account.Warnf("left out as text: %s; code a column as numbers to use it, or name it in --drop", phrase.Listed(t.Labels(text)))
	}
	return features, nil
}

func (t *Table) readTarget(s *Samples, j int) (err error) {
	if t.Columns[j].IsText() {
		return t.CellError(0, j, "%s is not a number; for two classes give --loss logistic", phrase.Quoted(t.Rows[0].Cells[j]))
	}
	if s.Y, err = t.complete([]int{j}, &s.Account); err == nil {
		t.warnOfOddValues(s.Y, j, &s.Account)
	}
	return err
}

// class is a label; 1 and 1.0 are the same one, and so are Yes and yes.
type class struct {
	value float64
	text  string
}

func (t *Table) classAt(i, j int) (class, error) {
	cell := t.Rows[i].Cells[j]
	if kind := spelling.KindOf(cell); kind == spelling.Number || t.checkFormula(i, j) != nil {
		v, _, err := t.Number(i, j)
		return class{value: v}, err
	}
	// So that "-" sorts before "+", as "no" does before "yes".
	return class{text: strings.ReplaceAll(strings.ToLower(cell), "+", "~")}, nil
}

func (t *Table) readClasses(s *Samples, j int) error {
	var classes []class
	s.Y = make([]float64, len(t.Rows))
	for i, r := range t.Rows {
		c, err := t.classAt(i, j)
		if err != nil {
			return err
		}
		k := slices.Index(classes, c)
		if k < 0 {
			if k = len(classes); k == 2 {
				return t.CellError(i, j, "%s is a third class after %s and %s, and there must be two", phrase.Quoted(r.Cells[j]), phrase.Quoted(s.Classes[0]), phrase.Quoted(s.Classes[1]))
			}
			classes, s.Classes[k] = append(classes, c), r.Cells[j]
		}
		s.Y[i] = float64(2*k - 1)
	}
	if len(classes) < 2 {
		return fmt.Errorf("column %s has the one class %s, and there must be two", t.ColumnName(j), phrase.Quoted(s.Classes[0]))
	}
	if cmp.Or(cmp.Compare(classes[0].text, classes[1].text), cmp.Compare(classes[0].value, classes[1].value)) > 0 {
		s.Classes[0], s.Classes[1] = s.Classes[1], s.Classes[0]
		for i := range s.Y {
			s.Y[i] = -s.Y[i]
		}
	}
	s.Notef("class %s is -1 and class %s is +1", phrase.Quoted(s.Classes[0]), phrase.Quoted(s.Classes[1]))
	return nil
}
