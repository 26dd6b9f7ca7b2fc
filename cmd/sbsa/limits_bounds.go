package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// boundsTable returns a file of limits for single assets or groups, as noun says, or nil for no path.
func (s *invocation) boundsTable(path, noun string) *job.BoundsTable {
	if path == "" {
		return nil
	}
	return &job.BoundsTable{Source: source(path), Fill: func(b *job.Bounds) error { return readBounds(s, b, path, noun) }}
}

func readBounds(s *invocation, b *job.Bounds, path, noun string) error {
	underscore := strings.NewReplacer("-", "_", " ", "_")
	return readSideTable(s, path, func(t *table.Table) error {
		var used, allowed []string
		for _, k := range b.Limits {
			allowed = append(allowed, k.Headings()[0])
			for _, column := range t.Names() {
				if !slices.Contains(k.Headings(), underscore.Replace(strings.ToLower(column))) {
					continue
				}
				if err := readColumn(b, t, path, column, k); err != nil {
					return err
				}
				used = append(used, column)
				break
			}
		}
		others := slices.DeleteFunc(t.Names(), func(column string) bool { return slices.Contains(used, column) })
		if len(used) == 0 || len(others) > 1 && slices.ContainsFunc(others, func(column string) bool { return mayBeLimit(t, column) }) {
			return fmt.Errorf("%s: give one column of %ss, and any of %s; the columns are %s", displayName(path), noun, phrase.Listed(allowed), phrase.Listed(t.Names()))
		}
		s.note("%s: bounds from %s", displayName(path), phrase.Listed(used))
		return nil
	})
}

// mayBeLimit reports whether a column could be a limit with a slip in its name, and not names or remarks.
func mayBeLimit(t *table.Table, column string) bool {
	list, err := t.List(column)
	name := strings.ToLower(column)
	return err == nil && len(list.Values) > 0 || strings.HasPrefix(name, "min") || strings.HasPrefix(name, "max")
}

func readColumn(b *job.Bounds, t *table.Table, path, column string, k job.Limit) error {
	list, err := t.List(column)
	if err != nil {
		return err
	}
	if err := b.Set(k, list.Names, list.Values); err != nil {
		return err
	}
	for row, v := range list.Values {
		if d := limitTable[k].domain; v < d.least || v > d.most {
			return fmt.Errorf("%s: the %s of %s is %v; it must be %s", displayName(path), column, list.Names[row], v, d.rule)
		}
	}
	return nil
}
