package table

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Samples are the data of a regression, in the file's order, with none missing.
type Samples struct {
	// Features names the columns of X, which has a row for each sample.
	Features []string
	X        *mat.Dense
	// Target names Y.
	Target string
	Y      []float64
	// Classes are the labels that Y gives as -1 and +1, from [Table.Classes].
	Classes [2]string
	Account
}

// Samples reads the column named by --target as Y, and as X every other column
// but those named by --drop. Columns of text, dates or row numbers are left
// out, and the account says so.
func (t *Table) Samples(target string, drop []string) (*Samples, error) {
	s, err := t.samples(target, drop, false)
	return s, t.named(err)
}

// Classes is [Table.Samples] for a target with two distinct values, numbers or
// text. The one that sorts first becomes -1, and the other +1.
func (t *Table) Classes(target string, drop []string) (*Samples, error) {
	s, err := t.samples(target, drop, true)
	return s, t.named(err)
}

func (t *Table) samples(target string, drop []string, classes bool) (*Samples, error) {
	if target == "" {
		return nil, fmt.Errorf("name the column to predict with --target; the columns are %s", listed(t.Names()))
	}
	y, err := t.lookup(target, "--target")
	if err != nil {
		return nil, err
	}
	s := &Samples{Target: t.columns[y].label(), Account: t.account.clone()}
	features, err := t.featureColumns(y, drop, &s.Account)
	if err != nil {
		return nil, err
	}
	if t, err = t.completeRows(y, classes, features, &s.Account); err != nil {
		return nil, err
	}
	readY := t.readTarget
	if classes {
		readY = t.readClasses
	}
	if err := readY(s, y); err != nil {
		return nil, err
	}
	x, err := t.complete(features, &s.Account)
	if err != nil {
		return nil, err
	}
	s.Features, s.X = t.labels(features), mat.NewDense(len(t.rows), len(features), x)
	s.notef("the target is %s, with %s: %s", t.columnName(y), counted(len(features), "feature"), listed(s.Features))
	return s, nil
}

// completeRows returns t without the rows that miss the target or a feature, if --skip-incomplete allows.
func (t *Table) completeRows(target int, classes bool, features []int, account *Account) (*Table, error) {
	gappy := slices.DeleteFunc(append([]int{target}, features...), func(j int) bool { return t.columns[j].count[missingCell] == 0 })
	for _, j := range gappy {
		if j != target && t.columns[j].count[missingCell] == len(t.rows) {
			return nil, fmt.Errorf("column %s has no value; leave it out with --drop", t.columnName(j))
		}
	}
	u, first := *t, 0
	u.rows = nil
	for i, r := range t.rows {
		k := slices.IndexFunc(gappy, func(j int) bool { return isMissing(r.cells[j]) && !(classes && j == target && isClass(r.cells[j])) })
		switch {
		case k < 0:
			u.rows = append(u.rows, r)
		case !t.opts.SkipIncomplete:
			what := "value"
			if classes && gappy[k] == target {
				what = "class"
			}
			return nil, t.cellError(i, gappy[k], "the %s is missing (%s); fill it in, or leave such rows out with --skip-incomplete", what, quoted(r.cells[gappy[k]]))
		case first == 0:
			first = r.line
		}
	}
	if len(u.rows) == 0 {
		return nil, fmt.Errorf("every row misses a value; leave out some of %s with --drop", listed(t.labels(gappy)))
	} else if first > 0 {
		account.notef("left out %d of %s for a missing value, the first on line %d", len(t.rows)-len(u.rows), counted(len(t.rows), "row"), first)
	}
	return &u, nil
}

// isClass recognises the marks of a missing number that are ordinary labels.
func isClass(cell string) bool { return cell == "-" || strings.EqualFold(cell, "none") }

func (t *Table) featureColumns(target int, drop []string, account *Account) ([]int, error) {
	dropped := map[int]bool{target: true}
	for _, name := range drop {
		j, err := t.lookup(name, "--drop")
		if err != nil {
			return nil, err
		}
		dropped[j] = true
	}
	var features, skipped, text []int
	for j, c := range t.columns {
		switch {
		case dropped[j]:
		case c.isText():
			text = append(text, j)
		case c.isDates() || t.isRowNumbers(j):
			skipped = append(skipped, j)
		default:
			features = append(features, j)
		}
	}
	if len(features) == 0 {
		return nil, errors.New("no column of numbers is left beside the target")
	}
	t.noteSkipped(skipped, account)
	if len(text) > 0 {
		account.warnf("left out as text: %s; code a column as numbers to use it, or name it in --drop", listed(t.labels(text)))
	}
	return features, nil
}

func (t *Table) readTarget(s *Samples, j int) (err error) {
	if t.columns[j].isText() {
		return t.cellError(0, j, "%s is not a number; for two classes give --loss logistic", quoted(t.rows[0].cells[j]))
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
	cell := t.rows[i].cells[j]
	if kindOf(cell) == numberCell {
		v, _, err := t.number(i, j)
		return class{value: v}, err
	}
	// So that "-" sorts before "+", as "no" does before "yes".
	return class{text: strings.ReplaceAll(strings.ToLower(cell), "+", "~")}, nil
}

func (t *Table) readClasses(s *Samples, j int) error {
	var classes []class
	s.Y = make([]float64, len(t.rows))
	for i, r := range t.rows {
		c, err := t.classAt(i, j)
		if err != nil {
			return err
		}
		k := slices.Index(classes, c)
		if k < 0 {
			if k = len(classes); k == 2 {
				return t.cellError(i, j, "%s is a third class after %s and %s, and there must be two", quoted(r.cells[j]), quoted(s.Classes[0]), quoted(s.Classes[1]))
			}
			classes, s.Classes[k] = append(classes, c), r.cells[j]
		}
		s.Y[i] = float64(2*k - 1)
	}
	if len(classes) < 2 {
		return fmt.Errorf("column %s has the one class %s, and there must be two", t.columnName(j), quoted(s.Classes[0]))
	}
	if cmp.Or(cmp.Compare(classes[0].text, classes[1].text), cmp.Compare(classes[0].value, classes[1].value)) > 0 {
		s.Classes[0], s.Classes[1] = s.Classes[1], s.Classes[0]
		for i := range s.Y {
			s.Y[i] = -s.Y[i]
		}
	}
	s.notef("class %s is -1 and class %s is +1", quoted(s.Classes[0]), quoted(s.Classes[1]))
	return nil
}
