package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// readGroups reads the file of --groups.
func (l *limitFlags) readGroups(s *invocation, u job.Universe) ([]job.Membership, error) {
	var rows []table.TextRow
	path := displayName(l.groupsFile)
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
	memberships := make([]job.Membership, len(rows))
	for k, row := range rows {
		asset, name := row.Cells[assetColumn], row.Cells[groupColumn]
		if asset == "" && name != "" {
			return nil, fmt.Errorf("%s: line %d has the group %s, but no asset", path, row.Line, name)
		} else if isBlank(name) {
			name = ""
		}
		memberships[k] = job.Membership{Asset: asset, Group: name}
	}
	return memberships, nil
}

// isBlank reports whether a cell names no group.
func isBlank(cell string) bool {
	return slices.Contains([]string{"", "-", "nan", "n/a", "#n/a", "null"}, strings.ToLower(cell))
}

// groupColumns finds the column that names most assets and the column of their groups, and takes off any title and header.
func groupColumns(rows []table.TextRow, u job.Universe, wanted string) (body []table.TextRow, asset, group int, err error) {
	find := u.Finder()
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
		return nil, 0, 0, fmt.Errorf("it names no asset of the data: line %d has %q, and the data have %s", last.Line, last.Cells[0], phrase.Listed(u.Assets))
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
		return 0, fmt.Errorf("--group-column %s is not among its columns (%s)", wanted, phrase.Listed(header))
	case len(found) != 1 && strings.Join(header, "") == "":
		return 0, fmt.Errorf("it has %d columns and no header; give an asset and its group on each row, or number the column of groups with --group-column", len(header))
	case len(found) != 1:
		return 0, fmt.Errorf("it has %d columns (%s), so name or number that of the groups with --group-column", len(header), phrase.Listed(header))
	}
	return found[0], nil
}
