package history

import (
	"fmt"
	"math"
	"slices"
	"sort"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/heading"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// panel is the values of some tables by date and asset.
type panel struct {
	sources []*source
	files   int // that hold them
	options table.Options
	field   string // the name of the values, if they have one
	assets  []string
	dropped []bool // assets whose cells are not read
	dates   []time.Time

	values   []float64     // dates × assets, NaN where missing or at fault
	row      []int32       // that each value came from, counted from 1 through all sources
	percent  []bool        // whether each had a percent sign
	faults   map[int]error // of the values that could not be read
	currency bool          // whether any had a currency sign

	account  table.Account
	findings []finding
}

// gather reads the values that the sources point at, in order of date.
func gather(sources []*source, files int) (*panel, error) {
	p := &panel{sources: sources, files: files, options: sources[0].Options, field: sources[0].field, dates: allDates(sources), faults: map[int]error{}}
	places, rows := map[string]int{}, 0
	for _, s := range sources {
		s.before, rows = rows, rows+len(s.Rows)
		for _, asset := range s.assets {
			if _, ok := places[asset]; !ok {
				places[asset], p.assets = len(p.assets), append(p.assets, asset)
			}
			s.place = append(s.place, places[asset])
		}
	}
	p.dropped = make([]bool, len(p.assets))
	for _, name := range p.options.Drop {
		if a, ok := places[name]; ok {
			p.dropped[a] = true
		}
	}
	if !slices.Contains(p.dropped, false) {
		return nil, p.named(fmt.Errorf("no asset is left: --drop names all of %s", phrase.Listed(p.assets)))
	} else if len(p.dates)*len(p.assets) > grid.MaxCells {
		return nil, p.named(grid.OverLimit("dates × assets", grid.MaxCells))
	}
	p.values = slices.Repeat([]float64{math.NaN()}, len(p.dates)*len(p.assets))
	p.row, p.percent = make([]int32, len(p.values)), make([]bool, len(p.values))
	for _, s := range sources {
		if err := p.read(s); err != nil {
			return nil, err
		}
	}
	p.account = joinAccounts(sources, files)
	return p, nil
}

func (p *panel) read(s *source) error {
	sorting := &s.account
	if s.assetOf != nil {
		sorting = &table.Account{} // a long table is rarely in order of date
	}
	midpoints := heading.NegativeMidpoints.Has(s.field)
	factors := s.splitFactors()
	date, repeats, negated := 0, 0, 0
	for _, i := range s.dating.Chronological(sorting) {
		places := s.place
		if s.assetOf != nil && s.assetOf[i] < 0 {
			continue
		} else if s.assetOf != nil {
			places = places[s.assetOf[i]:]
		}
		for day := s.dating.Times[i].Truncate(table.Day); p.dates[date].Before(day); {
			date++
		}
		repeated := false
		for c, j := range s.columns {
			if p.dropped[places[c]] {
				continue
			}
			k := date*len(p.assets) + places[c]
			v, n, fault := s.Number(i, j)
			if factors >= 0 && fault == nil && !spelling.IsMissingCode(v) {
				v, fault = s.adjusted(v, i, factors)
			}
			if fault != nil {
				v, fault = math.NaN(), s.Named(fault)
			} else if v < 0 && midpoints && !spelling.IsMissingCode(v) {
				v, negated = -v, negated+1
			}
			if p.row[k] != 0 {
				if repeated = true; p.options.Duplicates != "last" {
					if err := p.checkRepeat(k, s, i, v); err != nil {
						return err
					}
					continue
				}
				delete(p.faults, k)
			}
			p.values[k], p.row[k], p.percent[k], p.currency = v, int32(s.before+i+1), n.Percent, p.currency || n.Currency
			if fault != nil {
				p.faults[k] = fault
			}
		}
		repeats += count(repeated)
	}
	if repeats > 0 && p.options.Duplicates != "" {
		s.account.Notef("left out %s with a repeated date, keeping the %s", phrase.Counted(repeats, "row"), p.options.Duplicates)
	} else if repeats > 0 {
		s.account.Notef("left out %s with the date of another", phrase.Counted(repeats, "row"))
	}
	if negated > 0 {
		s.account.Notef("%s read without the sign, by which CRSP marks the midpoint of a quote", phrase.Counted(negated, "negative price"))
	}
	return nil
}

// splitFactors returns the column that adjusts the prices of s for splits, or -1.
func (s *source) splitFactors() int {
	j := slices.IndexFunc(s.Columns, func(c table.Column) bool { return heading.SplitFactors.Has(c.Label()) && c.IsNumeric() })
	if j < 0 || len(s.columns) > 1 || !heading.RawPrices.Has(s.field) {
		return -1
	}
	s.account.Notef("the prices are divided by column %s, which adjusts them for splits", s.ColumnName(j))
	return j
}

// adjusted divides a price by the factor in row i and column j. With no factor, the price is missing.
func (s *source) adjusted(price float64, i, j int) (float64, error) {
	factor, _, err := s.Number(i, j)
	if !(factor > 0) {
		return math.NaN(), err
	}
	return price / factor, err
}

// checkRepeat compares the value v in row i of s with values[k], of the same asset and date. A
// difference is a fault of that cell, or an error at once if most rows of a wide table repeat a date.
func (p *panel) checkRepeat(k int, s *source, i int, v float64) error {
	if _, spoilt := p.faults[k]; spoilt || same(v, p.values[k]) || p.options.Duplicates == "first" {
		return nil
	}
	other, row, _ := p.origin(k)
	lines := fmt.Sprintf("%s: lines %d and %d", s.Name, other.Rows[row].Line, s.Rows[i].Line)
	if other != s {
		lines = fmt.Sprintf("%s, line %d, and %s, line %d,", other.Name, other.Rows[row].Line, s.Name, s.Rows[i].Line)
	}
	err := fmt.Errorf("%s have the same date, %s, but different values for %s; give --duplicates first or --duplicates last",
		lines, p.day(k/len(p.assets)), phrase.Quoted(p.assets[k%len(p.assets)]))
	if s.assetOf == nil && 2*len(p.dates) <= len(s.Rows) {
		return fmt.Errorf("%w, or --asset-column if they are different assets", err)
	}
	p.faults[k] = err
	return nil
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

// origin returns the source, row and column that values[k] came from.
func (p *panel) origin(k int) (s *source, i, j int) {
	row := max(int(p.row[k])-1, 0)
	s = p.sources[sort.Search(len(p.sources), func(n int) bool { return p.sources[n].before > row })-1]
	c := k % len(p.assets)
	if s.assetOf != nil {
		c = 0
	} else if len(p.sources) > 1 {
		c = max(slices.Index(s.place, c), 0)
	}
	return s, row - s.before, s.columns[c]
}

// errorAt is an error at the cell that values[k] came from.
func (p *panel) errorAt(k int, format string, args ...any) error {
	s, i, j := p.origin(k)
	return s.Named(s.CellError(i, j, format, args...))
}

// line names the line that values[k] came from, and its file if there are several.
func (p *panel) line(k int) string {
	s, i, _ := p.origin(k)
	if p.files > 1 {
		return fmt.Sprintf("%s, line %d", s.Name, s.Rows[i].Line)
	}
	return fmt.Sprintf("line %d", s.Rows[i].Line)
}

// named starts an error with the name of the file, if there is only one.
func (p *panel) named(err error) error {
	if p.files > 1 {
		return err
	}
	return p.sources[0].Named(err)
}

func (p *panel) day(i int) string { return p.dates[i].Format(time.DateOnly) }

// series returns the values of asset a that are not missing, in buffer.
func (p *panel) series(buffer []float64, a int) []float64 {
	buffer = buffer[:0]
	for k := a; k < len(p.values); k += len(p.assets) {
		if v := p.values[k]; !math.IsNaN(v) {
			buffer = append(buffer, v)
		}
	}
	return buffer
}

// median sorts x and returns its middle element, or NaN if it is empty.
func median(x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return x[len(x)/2]
}
