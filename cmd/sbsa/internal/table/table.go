// Package table reads tables as people save them: delimited or fixed-width
// text in the usual encodings, and xlsx workbooks.
//
// [Read] finds one table in a file. The table then gives a signal
// ([Table.Series]), regression data ([Table.Samples]), dated returns
// ([Table.Returns]) or a value per name ([Table.List]), each with an [Account]
// of how the file was read. Where the file leaves real doubt the package does
// not guess: its error names the cause, the line and the flag that settles it.
//
// Reading is a pipeline with a file for each stage: separator and split (or
// fixed, or workbook), find, header, cells, dates, layout, units.
package table

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// Table is one table of a file, with its header resolved and its cells still
// as text. Its methods do not modify it.
type Table struct {
	name    string
	opts    Options
	title   string // the text above the header, which may state the units
	columns []column
	rows    []record // each as long as columns
	comma   bool     // the decimal mark is a comma
	account Account
}

// Account says how a file was read, in sentences for the user that have no
// final stop and do not repeat the file's name.
type Account struct {
	// Notes give the encoding, separator, table, layout, units, date span and
	// anything skipped.
	Notes []string
	// Warnings point at likely errors in the data.
	Warnings []string
}

func (a *Account) notef(format string, args ...any) {
	a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
}

func (a *Account) warnf(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

func (a Account) clone() Account {
	return Account{slices.Clone(a.Notes), slices.Clone(a.Warnings)}
}

// ReadFile is [Read] on the file at path.
func ReadFile(path string, opts Options) (*Table, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }() // it was only read
	return Read(f, path, opts)
}

// Read finds a table in r. The format is told from the content; name only
// starts every error message, those of the table's methods included.
func Read(r io.Reader, name string, opts Options) (*Table, error) {
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	t := &Table{name: name, opts: opts}
	if err := t.read(r); err != nil {
		return nil, t.named(err)
	}
	return t, nil
}

func (t *Table) read(r io.Reader) error {
	data, err := textfile.ReadAll(r)
	if err != nil {
		return err
	}
	var records []record
	sep := workbookCells
	if isWorkbook(data) {
		records, err = readWorkbook(data, t.opts, &t.account)
	} else {
		records, sep, err = readText(data, t.opts, &t.account)
	}
	if err != nil {
		return err
	}
	found, err := findTable(records, t.opts, &t.account)
	if err != nil {
		return err
	}
	if err := t.setColumns(found, sep); err != nil {
		return err
	}
	return t.setDecimalMark(sep)
}

// Names returns the names of the columns. One with no name is "column N".
func (t *Table) Names() []string {
	names := make([]string, len(t.columns))
	for j, c := range t.columns {
		names[j] = c.label()
	}
	return names
}

// named puts the file's name before err.
func (t *Table) named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", t.name, err)
}

// listed joins the first few items for a message.
func listed(items []string) string {
	const most = 8
	if len(items) <= most {
		return strings.Join(items, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
}

// quoted quotes the start of a cell for a message.
func quoted(s string) string {
	if short := fmt.Sprintf("%.50s", s); short != s {
		s = short + "…"
	}
	return fmt.Sprintf("%q", s)
}

// counted gives "1 row" or "2 rows".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
