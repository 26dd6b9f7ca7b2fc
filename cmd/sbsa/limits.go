package main

import (
	"slices"

	"github.com/sbsa/sbsa/internal/job"
)

// limitTable has the range and the help of each limit's flag.
var limitTable = [job.LimitCount]struct {
	domain domain
	help   string
}{
	job.MinWeight:   {weight, "the least share of the wealth in any asset, such as -5%"},
	job.MaxWeight:   {weight, "the greatest share of the wealth in any asset, such as 20%"},
	job.MinHolding:  {finite, "the least money in any asset"},
	job.MaxHolding:  {finite, "the most money in any asset"},
	job.MinGroup:    {weight, "the least share of the wealth in any group"},
	job.MaxGroup:    {weight, "the greatest share of the wealth in any group"},
	job.MaxLeverage: {multiple, "the most that long and short positions add up to, such as 1.6 for 130/30"},
	job.MaxTurnover: {fraction, "the most traded on a date: half of all bought and sold, over the wealth"},
}

// limitFlags are the flags that name the files of a mandate, for every command that holds assets.
type limitFlags struct {
	boundsFile              string
	groupsFile, groupColumn string
	groupBoundsFile         string
}

// declare defines the flags of a mandate, in the current section of the help. defineOne defines that of one limit.
func (l *limitFlags) declare(f *flags, defineOne func(k job.Limit, d domain, help string), perAsset ...job.Limit) {
	define := func(limits ...job.Limit) {
		for _, k := range limits {
			defineOne(k, limitTable[k].domain, limitTable[k].help)
		}
	}
	define(perAsset...)
	f.text(&l.boundsFile, "bounds", "FILE", "those for single assets, as columns min_weight, max_weight, …")
	f.text(&l.groupsFile, "groups", "FILE", "an asset and its group, such as a sector, on each row")
	f.text(&l.groupColumn, "group-column", "NAME", "the column of groups in that file, if it has several")
	define(job.MinGroup, job.MaxGroup)
	f.text(&l.groupBoundsFile, "group-bounds", "FILE", "those for single groups, as columns min_weight and max_weight")
	define(job.MaxLeverage, job.MaxTurnover)
}

func (l *limitFlags) files() []string {
	return slices.DeleteFunc([]string{l.boundsFile, l.groupsFile, l.groupBoundsFile}, func(path string) bool { return path == "" })
}

// tables returns the files, which are read when a job asks for them.
func (l *limitFlags) tables(s *invocation) job.Tables {
	t := job.Tables{Bounds: s.boundsTable(l.boundsFile, "asset"), GroupBounds: s.boundsTable(l.groupBoundsFile, "group"), GroupColumn: l.groupColumn}
	if l.groupsFile != "" {
		t.Groups = &job.GroupTable{Source: source(l.groupsFile), Read: func(u job.Universe) ([]job.Membership, error) { return l.readGroups(s, u) }}
	}
	return t
}
