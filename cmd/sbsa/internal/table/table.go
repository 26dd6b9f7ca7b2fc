// Package table finds the table in a file as people save them, and names its columns.
//
// [Read] takes the cells from package grid, and sets titles, headers and footers
// apart. The table then gives a signal ([Table.Series]), regression data
// ([Table.Samples]), a value per name ([Table.List]), bare numbers ([Table.Matrix])
// or, to package history, dated returns, each with an [Account] of how the file was
// read. Where the file leaves real doubt nothing guesses: the error names the cause,
// the line and the flag that settles it.
package table

import (
	"fmt"
	"io"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// Table is one table of a file, with its header resolved and its cells still
// as text. Its methods do not modify it.
type Table struct {
	Name     string
	Options  Options
	Title    string // the text above the header, which may state the units
	Columns  []Column
	Rows     []grid.Record // each as long as columns
	date1904 bool          // serial numbers count days from 1904
	comma    bool          // the decimal mark is a comma
	Account  Account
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

// Notef adds a note.
func (a *Account) Notef(format string, args ...any) {
	a.Notes = append(a.Notes, fmt.Sprintf(format, args...))
}

// Warnf adds a warning.
func (a *Account) Warnf(format string, args ...any) {
	a.Warnings = append(a.Warnings, fmt.Sprintf(format, args...))
}

// Clone returns a copy that can be added to.
func (a Account) Clone() Account {
	return Account{slices.Clone(a.Notes), slices.Clone(a.Warnings)}
}

// Read finds a table in r. The format is told from the content; name only
// starts every error message, those of the table's methods included.
func Read(r io.Reader, name string, opts Options) (*Table, error) {
	data, err := textfile.ReadOne(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return Parse(data, name, opts)
}

// Parse is [Read] on the content of a file, which it may overwrite and keeps.
func Parse(data []byte, name string, opts Options) (*Table, error) {
	if err := opts.normalize(); err != nil {
		return nil, err
	}
	t := &Table{Name: name, Options: opts}
	if err := t.read(data); err != nil {
		return nil, t.Named(err)
	}
	return t, nil
}

func (t *Table) read(data []byte) error {
	g, err := grid.Read(data, t.Options.grid(), hasTable)
	if err != nil {
		return err
	}
	t.Account.Notef("%s", g.Format)
	t.date1904 = g.Date1904
	found, err := findTable(g.Records, t.Options, &t.Account)
	if err != nil {
		return err
	}
	if err := t.setColumns(found, g.Separator); err != nil {
		return err
	}
	return t.setDecimalMark(g.Separator)
}

// Names returns the names of the columns. One with no name is "column N".
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Label()
	}
	return names
}

// Named puts the file's name before err.
func (t *Table) Named(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", t.Name, err)
}
