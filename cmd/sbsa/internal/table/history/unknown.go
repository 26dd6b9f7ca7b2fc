package history

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// plainField is the --value that takes the columns that have only an asset's name.
const plainField = "plain"

// extensionMarks part a name from words that are added to it. A point or a hyphen alone adds an exchange or a share class.
const extensionMarks = " _(["

// An extension is a name that is another with words added, as "AAA Sales" is beside "AAA".
type extension struct{ stem, words string }

// extensions returns the names that may be an unknown field of another. Only the user knows: Gold Miners are no field of Gold.
func extensions(names []string) map[string]extension {
	known, found := map[string]bool{}, map[string]extension{}
	for _, name := range names {
		known[name] = true
	}
	for _, name := range names {
		for i := 1; i < len(name)-1; i++ {
			if strings.IndexByte(extensionMarks, name[i]) < 0 {
				continue
			}
			for _, e := range []extension{{name[:i], name[i:]}, {name[i+1:], name[:i]}} {
				if e.words = strings.Trim(e.words, heading.Marks+"[]"); known[e.stem] && mayBeField(e.words) {
					found[name] = e
				}
			}
		}
	}
	return found
}

func mayBeField(words string) bool {
	return len(words) > 1 && unicode.IsLetter([]rune(words)[0]) && (heading.IsField(words) || !heading.Units.Has(words)) &&
		!slices.ContainsFunc(strings.Fields(words), heading.Variants.Has)
}

// splitUnknown asks for --value, or applies it, if the same unknown words are added to each of several names.
func splitUnknown(all []series, value string, drop []string) error {
	const fewestAssets = 3 // two regions may well have the same sector
	var names []string
	for _, s := range all {
		if s.field == "" && !slices.Contains(drop, s.label) {
			names = append(names, s.label)
		}
	}
	found, uses := extensions(names), map[string]int{}
	for _, e := range found {
		uses[e.words]++
	}
	assets := len(names) - len(found)
	maps.DeleteFunc(uses, func(_ string, n int) bool { return n < assets })
	if len(uses) == 0 || assets < fewestAssets && value == "" {
		return nil
	} else if value == "" {
		return fmt.Errorf("each name comes alone and with %s, which may be a field or another asset; give --value %s for the names alone, --value NAME for that field, or --value %s for an asset to a column",
			phrase.Listed(slices.Sorted(maps.Keys(uses))), plainField, everyColumn)
	}
	for k, s := range all {
		if e, ok := found[s.label]; ok {
			all[k].setField(e.stem, e.words)
		} else if s.field == "" {
			all[k].setField(s.asset, plainField)
		}
	}
	return nil
}

// findExtensions reports the assets of a wide table that may be a field of another.
func (p *panel) findExtensions(prices bool) {
	if p.field != "" || p.files > 1 || p.options.Value != "" {
		return
	}
	// Many names on one stem are an index and its sectors.
	const mostFields = 3
	found, family := extensions(p.assets), map[string]int{}
	for _, e := range found {
		family[e.stem]++
	}
	maps.DeleteFunc(found, func(_ string, e extension) bool { return family[e.stem] > mostFields })
	for a, name := range p.assets {
		const longestTicker = 4
		isWord := len(name) > longestTicker || strings.Contains(name, "/")
		if e, ok := found[name]; ok || prices && isWord && heading.NoPrices.Has(name) && !heading.Styles.Has(name) {
			p.report(a, 0, len(p.dates), finding{
				kind: extended, text: fmt.Sprintf("%s is read as an asset, but may be a field of %s", name, cmp.Or(e.stem, "another")), brief: name,
				cure: "--drop leaves it out, and --value " + everyColumn + " says that each column is an asset",
			})
		}
	}
}
