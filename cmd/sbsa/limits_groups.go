package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/portfolio"
)

// A grouping is what the file of --groups says of the assets in use.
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

// places returns where each name of a file is among the groups, or −1 for one with no asset in use.
func (g *grouping) places(s *invocation, path string, names []string) ([]int, error) {
	places := make([]int, len(names))
	for k, name := range names {
		var ok bool
		if places[k], ok = g.place[strings.ToLower(name)]; !ok {
			return nil, fmt.Errorf("%s: there is no group %q; the groups are %s", displayName(path), name, listed(g.names()))
		}
		if places[k] < 0 {
			s.warn("%s: the group %s has no asset in use, so its limit is not applied", displayName(path), name)
		}
	}
	return places, nil
}

// readGroups reads the file of --groups. It may list more assets than the data have, as that of a whole index does.
func (l *limitFlags) readGroups(s *invocation, u universe) (*grouping, error) {
	var rows []table.TextRow
	path, find := displayName(l.groupsFile), u.finder()
	err := readSideFile(s, l.groupsFile, func(r io.Reader, opts table.Options) (err error) {
		rows, err = table.ReadText(r, path, opts)
		return err
	})
	if err != nil {
		return nil, err
	}
	rows, assetColumn, groupColumn, err := groupColumns(rows, u, l.groupColumn)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}

	g := &grouping{place: map[string]int{}}
	var unknown []string
	memberships := make([]int, len(u.assets))
	for _, row := range rows {
		asset, name := row.Cells[assetColumn], row.Cells[groupColumn]
		i, known := find(asset)
		switch {
		case asset == "" && name != "":
			return nil, fmt.Errorf("%s: line %d has the group %s, but no asset", path, row.Line, name)
		case !known:
			unknown, i = append(unknown, asset), -1
		}
		if !isBlank(name) && g.add(name, i) {
			memberships[i]++
		}
	}
	if len(g.groups) == 0 {
		return nil, fmt.Errorf("%s: no asset in use has a group; the assets are %s", path, listed(u.assets))
	}
	s.note("%s: %s: %s", path, counted(len(g.groups), "group"), listed(g.names()))
	if len(unknown) > 0 {
		s.note("%s: skipped %s that the data do not have: %s", path, counted(len(unknown), "asset"), listed(unknown))
	}
	tellOfMemberships(s, path, u.assets, memberships)
	return g, nil
}

// isBlank reports whether a cell names no group.
func isBlank(cell string) bool {
	return slices.Contains([]string{"", "-", "nan", "n/a", "#n/a", "null"}, strings.ToLower(cell))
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

func tellOfMemberships(s *invocation, path string, assets []string, memberships []int) {
	var none, several []string
	for i, count := range memberships {
		if count == 0 {
			none = append(none, assets[i])
		} else if count > 1 {
			several = append(several, assets[i])
		}
	}
	if len(none) > 0 {
		s.warn("%s gives no group, and so no group's limit, to %s: %s", path, counted(len(none), "asset"), strings.Join(none, ", "))
	}
	if len(several) > 0 {
		s.warn("%s gives several groups to %s, and each counts the whole holding: %s", path, counted(len(several), "asset"), listed(several))
	}
}

// groupColumns finds the column that names most assets and the column of their groups, and takes off any title and header.
func groupColumns(rows []table.TextRow, u universe, wanted string) (body []table.TextRow, asset, group int, err error) {
	find := u.finder()
	isAsset := func(cell string) bool { _, ok := find(cell); return ok }
	most, width := 0, len(rows[0].Cells)
	for j := range width {
		found := map[string]bool{}
		for _, row := range rows {
			if isAsset(row.Cells[j]) {
				found[row.Cells[j]] = true
			}
		}
		if len(found) > most {
			most, asset = len(found), j
		}
	}
	if most == 0 {
		last := rows[len(rows)-1]
		return nil, 0, 0, fmt.Errorf("it names no asset of the data: line %d has %q, and the data have %s", last.Line, last.Cells[0], listed(u.assets))
	}
	if width == 1 {
		return nil, 0, 0, fmt.Errorf("line %d has one cell, but each row needs an asset and its group", rows[0].Line)
	}
	// The header is the first line with several cells, unless that has an asset.
	top := slices.IndexFunc(rows, func(r table.TextRow) bool {
		return isAsset(r.Cells[asset]) || slices.ContainsFunc(r.Cells[1:], func(cell string) bool { return cell != "" })
	})
	header := make([]string, width)
	if body = rows[top:]; !isAsset(rows[top].Cells[asset]) {
		header, body = rows[top].Cells, rows[top+1:]
	}
	group, err = chooseGroupColumn(header, asset, wanted)
	return body, asset, group, err
}

func chooseGroupColumn(header []string, asset int, wanted string) (int, error) {
	var found []int
	for j, name := range header {
		name = strings.ToLower(name)
		switch {
		case j == asset:
		case wanted != "":
			if name == strings.ToLower(wanted) || wanted == fmt.Sprint(j+1) {
				return j, nil
			}
		case len(header) == 2, strings.Contains(name, "group"), strings.Contains(name, "sector"):
			found = append(found, j)
		}
	}
	switch {
	case wanted != "":
		return 0, fmt.Errorf("--group-column %s is not among its columns (%s)", wanted, listed(header))
	case len(found) != 1 && strings.Join(header, "") == "":
		return 0, fmt.Errorf("it has %d columns and no header; give an asset and its group on each row, or number the column of groups with --group-column", len(header))
	case len(found) != 1:
		return 0, fmt.Errorf("it has %d columns (%s), so name or number that of the groups with --group-column", len(header), listed(header))
	}
	return found[0], nil
}
