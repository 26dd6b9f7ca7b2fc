package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
)

// maxRuns keeps a slip from starting a search that would not end.
const maxRuns = 1000

// A grid lets flags take lists of values, and goes through their combinations.
type grid struct {
	set  *pflag.FlagSet
	axes []*axis
}

// An axis stands in for a flag's own value, which takes one item at a time.
type axis struct {
	pflag.Value
	flag  string
	items []string
}

// allow lets flags that are already declared take lists.
func (g *grid) allow(f *flags, names ...string) {
	g.set = f.set
	for _, name := range names {
		flag := f.set.Lookup(name)
		a := &axis{Value: flag.Value, flag: name}
		flag.Value, g.axes = a, append(g.axes, a)
	}
}

// Set checks every item of a list.
func (a *axis) Set(list string) error {
	a.items = nil
	for item := range strings.SplitSeq(list, ",") {
		item = strings.TrimSpace(item)
		if err := a.Value.Set(item); err != nil {
			return err
		}
		a.items = append(a.items, item)
	}
	return nil
}

// varies reports whether a flag was given a list.
func (g *grid) varies(flag string) bool {
	return slices.ContainsFunc(g.axes, func(a *axis) bool { return a.flag == flag && len(a.items) > 1 })
}

// given returns the flags that were given, with or without lists.
func (g *grid) given() (names []string) {
	g.set.Visit(func(flag *pflag.Flag) { names = append(names, flag.Name) })
	return names
}

// each sets the flags to every combination in turn, and calls visit.
func (g *grid) each(visit func() error) error {
	runs := 1
	for _, a := range g.axes {
		if runs *= max(1, len(a.items)); runs > maxRuns {
			return fmt.Errorf("the lists make more than the limit of %d runs", maxRuns)
		}
	}
	for run := range runs {
		for _, a := range slices.Backward(g.axes) {
			if n := len(a.items); n > 1 {
				if err := a.Value.Set(a.items[run%n]); err != nil {
					return err
				}
				run /= n
			}
		}
		if err := visit(); err != nil {
			return err
		}
	}
	return nil
}

// merged returns the settings of several runs as one list of flags, in which a flag has all its values.
func merged(runs []flagList) (all flagList) {
	for _, flags := range runs {
		for _, f := range flags {
			k := slices.IndexFunc(all, func(g report.Fact) bool { return g.Name == f.Name })
			if k < 0 {
				all = append(all, f)
			} else if !slices.Contains(strings.Split(all[k].Value, ","), f.Value) && all[k].Value != f.Value {
				all[k].Value += "," + f.Value
			}
		}
	}
	return all
}

// only returns the flags whose names pass a test.
func (l flagList) only(keep func(flag string) bool) flagList {
	return slices.DeleteFunc(slices.Clone(l), func(f report.Fact) bool { return !keep(strings.TrimPrefix(f.Name, "--")) })
}
