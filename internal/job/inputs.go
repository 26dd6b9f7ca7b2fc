package job

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// A Source names a table that goes with a market. The job asks for the table once it
// knows which assets are in use, since a reader may need them to find its columns.
type Source struct {
	// Name starts the messages about the table.
	Name string
	// Path stands for the table in the settings, if Name does not.
	Path string
}

func (src Source) setting() string { return cmp.Or(src.Path, src.Name) }

// Holdings are what is held at the start, in money or as weights.
type Holdings struct {
	Source
	// Read returns the assets and their amounts. Nil means equal weights.
	Read func() (names []string, values []float64, err error)
}

// EqualHoldings returns holdings of equal weights.
func EqualHoldings() *Holdings { return &Holdings{Source: Source{Name: "equal"}} }

func (h *Holdings) equal() bool { return h != nil && h.Read == nil }

// read returns values that the job may change.
func (h *Holdings) read() (names []string, values []float64, err error) {
	if names, values, err = h.Read(); err == nil && len(names) != len(values) {
		err = fmt.Errorf("%s: there are %d amounts for %d assets", h.Name, len(values), len(names))
	}
	return names, slices.Clone(values), err
}

// A Shrinkage is a fixed weight from 0 to 1, or the estimate of Ledoit and Wolf.
type Shrinkage struct {
	Weight     float64
	LedoitWolf bool
}

// A Universe is the assets of a market: those in use, and those that were left out.
type Universe struct {
	Assets   []string
	excluded []portfolio.Exclusion
}

// Finder returns a function that gives the place of an asset, or −1 for one that was left out.
// A name in another letter case is found too, unless it fits several.
func (u Universe) Finder() func(name string) (place int, ok bool) {
	index, folded := map[string]int{}, map[string][]string{}
	for _, x := range u.excluded {
		index[x.Asset] = -1
	}
	for i, asset := range u.Assets {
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

// places returns where each name of a table is among the assets, or −1 for an asset that was left out.
func (u Universe) places(source string, names []string) ([]int, error) {
	find, places, listedAs := u.Finder(), make([]int, len(names)), map[int]string{}
	for k, name := range names {
		i, ok := find(name)
		if !ok {
			i, ok = find(strings.TrimPrefix(name, "'")) // as --out writes a name that looks like a formula
		}
		if !ok {
			return nil, fmt.Errorf("%s: the data have no asset %q; they have %s", source, name, phrase.Listed(u.Assets))
		}
		if before, again := listedAs[i]; again && i >= 0 {
			return nil, fmt.Errorf("%s: %q and %q are one asset, which is listed twice", source, before, name)
		}
		places[k], listedAs[i] = i, name
	}
	return places, nil
}
