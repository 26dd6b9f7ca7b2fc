package job

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A BoundsTable gives limits to single assets or groups, in place of those for all.
type BoundsTable struct {
	Source
	// Fill calls [Bounds.Set] for each limit that the table has.
	Fill func(*Bounds) error
}

// Bounds holds some limits for each of a list of assets or groups.
type Bounds struct {
	// Limits are those that a table may set, in pairs of a lower and an upper one.
	Limits []Limit

	names  []string
	value  [LimitCount][]float64
	places func(names []string) ([]int, error) // among names, or −1 for one to skip
}

// newBounds gives every name the limits that hold for all.
func (l *limits) newBounds(names []string, limits ...Limit) *Bounds {
	b := &Bounds{names: names, Limits: limits}
	for _, k := range limits {
		b.value[k] = slices.Repeat([]float64{l.value[k]}, len(names))
	}
	return b
}

// of returns one limit for every name, or nil if none has it.
func (b *Bounds) of(k Limit) []float64 {
	if !slices.ContainsFunc(b.value[k], func(v float64) bool { return !math.IsInf(v, 0) }) {
		return nil
	}
	return b.value[k]
}

// Headings returns those under which a table may give a limit, the usual one first.
func (k Limit) Headings() []string {
	name := strings.ReplaceAll(k.String(), "-", "_")
	if end, isGroup := strings.CutSuffix(name, "_group"); isGroup {
		return []string{end + "_weight", name, end}
	}
	return []string{name}
}

// Set gives one limit to the named assets or groups.
func (b *Bounds) Set(k Limit, names []string, values []float64) error {
	if !slices.Contains(b.Limits, k) || len(values) != len(names) {
		return fmt.Errorf("cannot set %d values of %v for %d names; the limits here are %v", len(values), k, len(names), b.Limits)
	}
	at, err := b.places(names)
	for row, i := range at {
		if i >= 0 {
			b.value[k][i] = values[row]
		}
	}
	return err
}

// read takes the limits of a table, for the names that it lists.
func (b *Bounds) read(t *BoundsTable, places func(names []string) ([]int, error)) error {
	b.places = places
	if err := t.Fill(b); err != nil {
		return err
	}
	for pair := range slices.Chunk(b.Limits, 2) {
		for i, name := range b.names {
			if lo, hi := b.value[pair[0]][i], b.value[pair[1]][i]; lo > hi {
				return fmt.Errorf("%s: the %s of %s, %v, is above its %s, %v", t.Name, pair[0].Headings()[0], name, lo, pair[1].Headings()[0], hi)
			}
		}
	}
	return nil
}
