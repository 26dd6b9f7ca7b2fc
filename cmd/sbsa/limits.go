package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

// A limit is one of the numbers that state a mandate.
type limit int

const (
	minWeight limit = iota
	maxWeight
	minHolding
	maxHolding
	minGroup
	maxGroup
	maxLeverage
	maxTurnover
	limitCount
)

// limitTable has each limit's flag, and its value when that is not given.
var limitTable = [limitCount]struct {
	flag   string
	absent float64
	domain domain
	help   string
}{
	minWeight:   {"min-weight", math.Inf(-1), weight, "the least share of the wealth in any asset, such as -5%"},
	maxWeight:   {"max-weight", math.Inf(1), weight, "the greatest share of the wealth in any asset, such as 20%"},
	minHolding:  {"min-holding", math.Inf(-1), finite, "the least money in any asset"},
	maxHolding:  {"max-holding", math.Inf(1), finite, "the most money in any asset"},
	minGroup:    {"min-group", math.Inf(-1), weight, "the least share of the wealth in any group"},
	maxGroup:    {"max-group", math.Inf(1), weight, "the greatest share of the wealth in any group"},
	maxLeverage: {"max-leverage", math.Inf(1), multiple, "the most that long and short positions add up to, such as 1.6 for 130/30"},
	maxTurnover: {"max-turnover", math.Inf(1), fraction, "the most traded on a date: half of all bought and sold, over the wealth"},
}

// limitFlags are the flags that state a mandate, for every command that holds assets.
type limitFlags struct {
	inMoney bool // the command has --min-holding and --max-holding

	value                   [limitCount]float64
	boundsFile              string
	groupsFile, groupColumn string
	groupBoundsFile         string
}

// A mandate is what the flags and their files say of some assets.
type mandate struct {
	portfolio.Limits
	lower, upper []float64 // in money: nil, or an entry per asset
}

// A universe is the assets of a table: those in use, and those that were left out.
type universe struct {
	assets   []string
	excluded []portfolio.Exclusion
}

// declare defines the flags, in the current section of the help.
func (l *limitFlags) declare(f *flags) {
	for k, row := range limitTable {
		l.value[k] = row.absent
	}
	define := func(limits ...limit) {
		for _, k := range limits {
			f.real(&l.value[k], limitTable[k].flag, limitTable[k].domain, limitTable[k].help)
		}
	}
	define(l.perAsset()...)
	f.text(&l.boundsFile, "bounds", "FILE", "those for single assets, as columns min_weight, max_weight, …")
	f.text(&l.groupsFile, "groups", "FILE", "an asset and its group, such as a sector, on each row")
	f.text(&l.groupColumn, "group-column", "NAME", "the column of groups in that file, if it has several")
	define(minGroup, maxGroup)
	f.text(&l.groupBoundsFile, "group-bounds", "FILE", "those for single groups, as columns min_weight and max_weight")
	define(maxLeverage, maxTurnover)
}

func (l *limitFlags) perAsset() []limit {
	if l.inMoney {
		return []limit{minWeight, maxWeight, minHolding, maxHolding}
	}
	return []limit{minWeight, maxWeight}
}

// check refuses limits that do not go together, and returns the files that they name.
func (l *limitFlags) check(o *options) (inputs []string, err error) {
	for _, k := range []limit{minWeight, minHolding, minGroup} {
		if l.value[k] > l.value[k+1] {
			return nil, fmt.Errorf("--%s %v is above --%s %v", limitTable[k].flag, l.value[k], limitTable[k+1].flag, l.value[k+1])
		}
	}
	if l.groupsFile == "" {
		err = o.refuse("needs --groups FILE, to say which assets are in each group", "min-group", "max-group", "group-bounds", "group-column")
	}
	if err == nil && o.method != bregman.Auto {
		err = o.refuse("needs --method auto: the paper's methods take no limit on a sum of absolute values", "max-leverage", "max-turnover")
	}
	return slices.DeleteFunc([]string{l.boundsFile, l.groupsFile, l.groupBoundsFile}, func(path string) bool { return path == "" }), err
}

// settings adds the limits that were given.
func (l *limitFlags) settings(list flagList) flagList {
	for k, v := range l.value {
		if !math.IsInf(v, 0) {
			list = list.withNumber(limitTable[k].flag, v)
		}
	}
	for _, f := range [][2]string{{"bounds", l.boundsFile}, {"groups", l.groupsFile}, {"group-column", l.groupColumn}, {"group-bounds", l.groupBoundsFile}} {
		if f[1] != "" {
			list = list.with(f[0], f[1])
		}
	}
	return list
}

// read returns the mandate for the assets in use. A file's limit takes the place of the flag's.
func (l *limitFlags) read(s *invocation, u universe) (m mandate, err error) {
	assets := l.newBounds(u.assets, l.perAsset()...)
	if l.boundsFile != "" {
		if err := assets.read(s, l.boundsFile, "asset", func(names []string) ([]int, error) { return u.places(l.boundsFile, names) }); err != nil {
			return m, err
		}
	}
	m.MinWeight, m.MaxWeight, m.lower, m.upper = assets.of(minWeight), assets.of(maxWeight), assets.of(minHolding), assets.of(maxHolding)
	all := l.newBounds([]string{"all"}, maxLeverage, maxTurnover)
	m.MaxLeverage, m.MaxTurnover = all.of(maxLeverage), all.of(maxTurnover)
	if l.groupsFile == "" {
		return m, nil
	}

	g, err := l.readGroups(s, u)
	if err != nil {
		return m, err
	}
	groups := l.newBounds(g.names(), minGroup, maxGroup)
	if l.groupBoundsFile != "" {
		if err := groups.read(s, l.groupBoundsFile, "group", func(names []string) ([]int, error) { return g.places(s, l.groupBoundsFile, names) }); err != nil {
			return m, err
		}
	}
	m.Groups, m.MinGroup, m.MaxGroup = g.groups, groups.of(minGroup), groups.of(maxGroup)
	if m.MinGroup == nil && m.MaxGroup == nil {
		s.warn("the groups have no limit; give --max-group, --min-group or --group-bounds")
	}
	return m, nil
}
