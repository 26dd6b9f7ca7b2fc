package main

import (
	"bytes"
	"fmt"
	"io"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
)

// readSideTable passes a small table that goes with the main one to use.
func readSideTable(s *invocation, path string, use func(*table.Table) error) error {
	return readSideFile(s, path, func(r io.Reader, opts table.Options) error {
		t, err := table.Read(r, displayName(path), opts)
		if err != nil {
			return err
		}
		return use(t)
	})
}

// readSideFile passes a small file that goes with the main one to read. The two may have been saved
// in different ways, so the flags for encoding, numbers and the order of dates apply only if detection fails.
func readSideFile(s *invocation, path string, read func(io.Reader, table.Options) error) error {
	return readSideFileUpTo(s, path, 16<<20, "a list of assets", read)
}

// readSideFileUpTo is readSideFile with another limit, for a file that holds what.
func readSideFileUpTo(s *invocation, path string, maxBytes int, what string, read func(io.Reader, table.Options) error) error {
	f, err := s.open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // it was only read
	content, err := io.ReadAll(io.LimitReader(f, int64(maxBytes)+1))
	if err != nil {
		return cannotRead(displayName(path), err)
	} else if len(content) > maxBytes {
		return fmt.Errorf("%s is too large for %s: the limit is %d MiB", displayName(path), what, maxBytes>>20)
	}
	for _, opts := range []table.Options{{}, {Encoding: s.reader.Encoding, Separator: s.reader.Separator, Decimal: s.reader.Decimal, DateOrder: s.reader.DateOrder}} {
		if err = read(bytes.NewReader(content), opts); err == nil {
			break
		}
	}
	return err
}

func source(path string) job.Source { return job.Source{Name: displayName(path), Path: path} }

// holdingsFile returns the file that a value of --initial names, if it names one.
func holdingsFile(initial string) []string {
	if initial == "" || initial == "equal" {
		return nil
	}
	return []string{initial}
}

// holdings returns those of --initial.
func (s *invocation) holdings(initial string) *job.Holdings {
	switch initial {
	case "":
		return nil
	case "equal":
		return job.EqualHoldings()
	}
	return &job.Holdings{Source: source(initial), Read: func() ([]string, []float64, error) {
		var list *table.List
		err := readSideTable(s, initial, func(t *table.Table) (err error) {
			list, err = t.List("")
			return err
		})
		if err != nil {
			return nil, nil, err
		}
		s.relay(displayName(initial)+": ", list.Account)
		return list.Names, list.Values, nil
	}}
}
