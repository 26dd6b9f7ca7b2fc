package job

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// A GroupTable puts assets in groups. It may list more assets than the data have, as that of a whole index does.
type GroupTable struct {
	Source
	Read func(Universe) ([]Membership, error)
}

// A Membership is a row of a [GroupTable]. An empty Group is none.
type Membership struct {
	Asset, Group string
}

// A grouping is what a GroupTable says of the assets in use.
type grouping struct {
	groups []portfolio.Group
	place  map[string]int // of each name in small letters, among the groups, or −1 for a group with no asset in use
}

func (g *grouping) names() []string {
	names := make([]string, len(g.groups))
	for k, group := range g.groups {
		names[k] = group.Name
	}
	return names
}

// places returns where each name of a table is among the groups, or −1 for one with no asset in use.
func (g *grouping) places(env *Env, source string, names []string) ([]int, error) {
	places := make([]int, len(names))
	for k, name := range names {
		var ok bool
		if places[k], ok = g.place[strings.ToLower(name)]; !ok {
			return nil, fmt.Errorf("%s: there is no group %q; the groups are %s", source, name, phrase.Listed(g.names()))
		}
		if places[k] < 0 {
			env.warn("%s: the group %s has no asset in use, so its limit is not applied", source, name)
		}
	}
	return places, nil
}

// grouping reads the table, and tells of assets that it has and the data lack, or the other way round.
func (t *GroupTable) grouping(env *Env, u Universe) (*grouping, error) {
	rows, err := t.Read(u)
	if err != nil {
		return nil, err
	}
	g, find := &grouping{place: map[string]int{}}, u.Finder()
	var unknown []string
	memberships := make([]int, len(u.Assets))
	for _, row := range rows {
		i, known := find(row.Asset)
		if !known {
			unknown, i = append(unknown, row.Asset), -1
		}
		if row.Group != "" && g.add(row.Group, i) {
			memberships[i]++
		}
	}
	if len(g.groups) == 0 {
		return nil, fmt.Errorf("%s: no asset in use has a group; the assets are %s", t.Name, phrase.Listed(u.Assets))
	}
	env.note("%s: %s: %s", t.Name, phrase.Tallied(len(g.groups), "group"), phrase.Listed(g.names()))
	if len(unknown) > 0 {
		env.note("%s: skipped %s that the data do not have: %s", t.Name, phrase.Tallied(len(unknown), "asset"), phrase.Listed(unknown))
	}
	tellOfMemberships(env, t.Name, u.Assets, memberships)
	return g, nil
}

// add puts asset i, which is −1 if it is not in use, in a group. It reports whether the group has grown.
func (g *grouping) add(name string, i int) bool {
	key := strings.ToLower(name)
	k, ok := g.place[key]
	switch {
	case i < 0 && !ok:
		g.place[key] = -1
		return false
	case i < 0:
		return false
	case !ok || k < 0:
		k, g.place[key] = len(g.groups), len(g.groups)
		g.groups = append(g.groups, portfolio.Group{Name: name})
	case slices.Contains(g.groups[k].Assets, i):
		return false
	}
	g.groups[k].Assets = append(g.groups[k].Assets, i)
	return true
}

func tellOfMemberships(env *Env, source string, assets []string, memberships []int) {
	var none, several []string
	for i, count := range memberships {
		if count == 0 {
			none = append(none, assets[i])
		} else if count > 1 {
			several = append(several, assets[i])
		}
	}
	if len(none) > 0 {
		env.warn("%s gives no group, and so no group's limit, to %s: %s", source, phrase.Tallied(len(none), "asset"), strings.Join(none, ", "))
	}
	if len(several) > 0 {
		env.warn("%s gives several groups to %s, and each counts the whole holding: %s", source, phrase.Tallied(len(several), "asset"), phrase.Listed(several))
	}
}
