package main

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	tablegrid "github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/history"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A collection is the tables of some files, folders and zip archives. The limits on a file hold for them together.
type collection struct {
	*invocation
	opts table.Options

	tables       []*table.Table
	bytes, cells int
	empty        []string // files with no content, in a folder or an archive
	unread       []string // dropped assets whose files hold no table
}

func (c *collection) addPath(path string) error {
	if isFolder(path) {
		return c.addFolder(os.DirFS(path), path)
	}
	f, err := c.open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // it was only read
	data, err := c.content(f, displayName(path))
	if err != nil {
		return err
	}
	archive, err := textfile.Archive(data)
	if err != nil {
		return fmt.Errorf("%s: %w", displayName(path), err)
	} else if archive != nil {
		c.bytes -= len(data)
		return c.addFolder(archive, displayName(path))
	}
	return c.addTable(data, displayName(path), false)
}

func (c *collection) addFolder(folder fs.FS, path string) error {
	names, others, err := textfile.List(folder)
	if err != nil {
		return cannotRead(path, err)
	}
	if others != nil {
		c.note("%s: not read, as their names are not those of tables: %s", path, phrase.Listed(others))
	}
	before := len(c.tables)
	for _, name := range names {
		if full := filepath.Join(path, name); !c.isSideFile(full) {
			if err := c.addMember(folder, name, full); err != nil {
				return err
			}
		}
	}
	if len(c.tables) == before {
		return fmt.Errorf("%s holds no table: no file in it has content and a name that ends in .csv, .txt, .xlsx or the like", path)
	}
	return nil
}

func (c *collection) addMember(folder fs.FS, name, path string) error {
	f, err := folder.Open(name)
	if err != nil {
		return cannotRead(path, err)
	}
	defer f.Close() //nolint:errcheck // it was only read
	data, err := c.content(f, path)
	if err == nil && len(data) == 0 && !c.isDropped(path) {
		c.empty = append(c.empty, name)
		return nil
	} else if err != nil {
		return err
	}
	return c.addTable(data, path, true)
}

func (c *collection) isDropped(path string) bool {
	return slices.Contains(c.opts.Drop, history.AssetName(path))
}

func (c *collection) content(r io.Reader, name string) ([]byte, error) {
	data, err := textfile.ReadAll(r)
	if c.bytes += len(data); err == nil && c.bytes > textfile.MaxBytes {
		err = fmt.Errorf("the files up to this one are too large together: the limit is %d MiB, once unpacked", textfile.MaxBytes>>20)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return data, nil
}

func (c *collection) addTable(data []byte, name string, isMember bool) error {
	t, err := table.Parse(data, name, c.opts)
	catalogue := isMember && heading.Catalogues.Has(history.AssetName(name))
	if err == nil && (catalogue || c.isDropped(name) && c.opts.Frequency == "") {
		if _, across := t.Transposed(); !across {
			_, err = t.Dates()
		}
	}
	switch {
	case err == nil:
	case c.isDropped(name):
		c.unread = append(c.unread, history.AssetName(name))
		return nil
	case catalogue:
		c.note("%s: not read, as it has no dated values", name)
		return nil
	case isMember:
		return fmt.Errorf("%w (--drop %s leaves the file out)", err, history.AssetName(name))
	default:
		return err
	}
	if c.cells += len(t.Rows) * len(t.Columns); c.cells > tablegrid.MaxCells {
		return fmt.Errorf("%s: with the files before it, %w", name, tablegrid.OverLimit("cells", tablegrid.MaxCells))
	}
	c.tables = append(c.tables, t)
	return nil
}
