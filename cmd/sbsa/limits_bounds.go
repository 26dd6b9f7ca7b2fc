package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
)

// bounds holds some limits for each of a list of assets or groups.
type bounds struct {
	names  []string
	limits []limit
	value  [limitCount][]float64
}

// newBounds gives every name the flags' values.
func (l *limitFlags) newBounds(names []string, limits ...limit) *bounds {
	b := &bounds{names: names, limits: limits}
	for _, k := range limits {
		b.value[k] = slices.Repeat([]float64{l.value[k]}, len(names))
	}
	return b
}

// of returns one limit for every name, or nil if none has it.
func (b *bounds) of(k limit) []float64 {
	if !slices.ContainsFunc(b.value[k], func(v float64) bool { return !math.IsInf(v, 0) }) {
		return nil
	}
	return b.value[k]
}

// columnNames returns the headings under which a file may give a limit, the usual one first.
func columnNames(k limit) []string {
	name := strings.ReplaceAll(limitTable[k].flag, "-", "_")
	if end, isGroup := strings.CutSuffix(name, "_group"); isGroup {
		return []string{end + "_weight", name, end}
	}
	return []string{name}
}

// read takes the limits of a file, for the names that it lists. places finds those among b's, or gives −1 for one to skip.
func (b *bounds) read(s *invocation, path, noun string, places func(names []string) ([]int, error)) error {
	underscore := strings.NewReplacer("-", "_", " ", "_")
	err := readSideTable(s, path, func(t *table.Table) error {
		var used, allowed []string
		for _, k := range b.limits {
			allowed = append(allowed, columnNames(k)[0])
			for _, column := range t.Names() {
				if !slices.Contains(columnNames(k), underscore.Replace(strings.ToLower(column))) {
					continue
				}
				if err := b.readColumn(t, path, column, k, places); err != nil {
					return err
				}
				used = append(used, column)
				break
			}
		}
		others := slices.DeleteFunc(t.Names(), func(column string) bool { return slices.Contains(used, column) })
		if len(used) == 0 || len(others) > 1 && slices.ContainsFunc(others, func(column string) bool { return mayBeLimit(t, column) }) {
			return fmt.Errorf("%s: give one column of %ss, and any of %s; the columns are %s", displayName(path), noun, listed(allowed), listed(t.Names()))
		}
		s.note("%s: bounds from %s", displayName(path), listed(used))
		return nil
	})
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(b.limits, 2) {
		for i, name := range b.names {
			if lo, hi := b.value[pair[0]][i], b.value[pair[1]][i]; lo > hi {
				return fmt.Errorf("%s: the %s of %s, %v, is above its %s, %v", displayName(path), columnNames(pair[0])[0], name, lo, columnNames(pair[1])[0], hi)
			}
		}
	}
	return nil
}

// mayBeLimit reports whether a column could be a limit with a slip in its name, and not names or remarks.
func mayBeLimit(t *table.Table, column string) bool {
	list, err := t.List(column)
	name := strings.ToLower(column)
	return err == nil && len(list.Values) > 0 || strings.HasPrefix(name, "min") || strings.HasPrefix(name, "max")
}

func (b *bounds) readColumn(t *table.Table, path, column string, k limit, places func([]string) ([]int, error)) error {
	list, err := t.List(column)
	if err != nil {
		return err
	}
	at, err := places(list.Names)
	if err != nil {
		return err
	}
	for row, v := range list.Values {
		if d := limitTable[k].domain; v < d.least || v > d.most {
			return fmt.Errorf("%s: the %s of %s is %v; it must be %s", displayName(path), column, list.Names[row], v, d.rule)
		}
		if at[row] >= 0 {
			b.value[k][at[row]] = v
		}
	}
	return nil
}

// finder returns a function that gives the place of an asset, or −1 for one that was left out.
// A name in another letter case is found too, unless it fits several.
func (u universe) finder() func(name string) (place int, ok bool) {
	index, folded := map[string]int{}, map[string][]string{}
	for _, x := range u.excluded {
		index[x.Asset] = -1
	}
	for i, asset := range u.assets {
		index[asset] = i
	}
	for asset := range index {
		folded[strings.ToLower(asset)] = append(folded[strings.ToLower(asset)], asset)
	}
	return func(name string) (int, bool) {
		if alike := folded[strings.ToLower(name)]; len(alike) == 1 {
			name = alike[0]
		}
		i, ok := index[name]
		return i, ok
	}
}

// places returns where each name of a file is among the assets, or −1 for an asset that was left out.
func (u universe) places(path string, names []string) ([]int, error) {
	find, places, listedAs := u.finder(), make([]int, len(names)), map[int]string{}
	for k, name := range names {
		i, ok := find(name)
		if !ok {
			i, ok = find(strings.TrimPrefix(name, "'")) // as --out writes a name that looks like a formula
		}
		if !ok {
			return nil, fmt.Errorf("%s: the data have no asset %q; they have %s", displayName(path), name, listed(u.assets))
		}
		if before, again := listedAs[i]; again && i >= 0 {
			return nil, fmt.Errorf("%s: %q and %q are one asset, which is listed twice", displayName(path), before, name)
		}
		places[k], listedAs[i] = i, name
	}
	return places, nil
}
