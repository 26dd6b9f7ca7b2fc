package history

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// panel is the values of a table by date and asset.
type panel struct {
	table *table.Table
	layout
	dates    []time.Time
	values   []float64 // dates × assets, NaN where missing
	source   []int32   // the row that each value came from, plus 1
	percent  []bool    // whether each had a percent sign
	currency bool      // whether any had a currency sign
}

// gather reads the values that l points at, in order of date.
func gather(t *table.Table, d table.Dating, l layout, account *table.Account) (*panel, error) {
	p := &panel{table: t, layout: l}
	sorting := account
	if l.assetOf != nil {
		sorting = &table.Account{} // a long table is rarely in order of date
	}
	order, dateOf := d.Chronological(sorting), make([]int, len(t.Rows))
	for _, i := range order {
		if date := d.Times[i].Truncate(table.Day); len(p.dates) == 0 || date.After(p.dates[len(p.dates)-1]) {
			p.dates = append(p.dates, date)
		}
		dateOf[i] = len(p.dates) - 1
	}
	n := len(l.assets)
	if len(p.dates)*n > grid.MaxCells {
		return nil, grid.OverLimit("dates × assets", grid.MaxCells)
	}
	p.values = slices.Repeat([]float64{math.NaN()}, len(p.dates)*n)
	p.source, p.percent = make([]int32, len(p.values)), make([]bool, len(p.values))
	repeats := 0
	for _, i := range order {
		k := dateOf[i] * n
		if l.assetOf != nil {
			k += l.assetOf[i]
		}
		if p.source[k] != 0 {
			repeats++
		}
		for a, j := range l.columns {
			if err := p.set(k+a, i, j); err != nil {
				return nil, err
			}
		}
	}
	if repeats > 0 && t.Options.Duplicates != "" {
		account.Notef("left out %s with a repeated date, keeping the %s", phrase.Counted(repeats, "row"), t.Options.Duplicates)
	} else if repeats > 0 {
		account.Notef("left out %s with the date and values of another", phrase.Counted(repeats, "row"))
	}
	p.clearMissingCodes(account)
	return p, nil
}

// set reads the cell in row i and column j into values[k].
func (p *panel) set(k, i, j int) error {
	t := p.table
	v, n, err := t.Number(i, j)
	if err != nil {
		return err
	}
	if other := int(p.source[k]) - 1; other >= 0 && t.Options.Duplicates != "last" {
		if same := v == p.values[k] || math.IsNaN(v) && math.IsNaN(p.values[k]); same || t.Options.Duplicates == "first" {
			return nil
		}
		hint := ""
		if p.assetOf == nil && 2*len(p.dates) <= len(t.Rows) {
			hint = ", or --asset-column if they are different assets"
		}
		return fmt.Errorf("lines %d and %d have the same date, %s, but different values for %s; give --duplicates first or --duplicates last%s",
			t.Rows[other].Line, t.Rows[i].Line, p.dates[k/len(p.assets)].Format(time.DateOnly), phrase.Quoted(p.assets[k%len(p.assets)]), hint)
	}
	p.values[k], p.source[k], p.percent[k] = v, int32(i+1), n.Percent
	p.currency = p.currency || n.Currency
	return nil
}

func (p *panel) clearMissingCodes(account *table.Account) {
	codes, missing := 0, 0
	for k, v := range p.values {
		if spelling.IsMissingCode(v) {
			p.values[k] = math.NaN()
			codes++
		} else if math.IsNaN(v) {
			missing++
		}
	}
	if codes > 0 {
		account.Notef("%s missing, %d of them written as -99.99, -999 or -9999", phrase.Counted(codes+missing, "value"), codes)
	} else if missing > 0 {
		account.Notef("%s missing", phrase.Counted(missing, "value"))
	}
}

// errorAt is an error at the cell that values[k] came from.
func (p *panel) errorAt(k int, format string, args ...any) error {
	j := p.columns[k%len(p.assets)%len(p.columns)]
	return p.table.CellError(max(int(p.source[k])-1, 0), j, format, args...)
}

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

// step is the usual number of days between dates; a month if there is one date.
func (p *panel) step() float64 {
	steps := make([]float64, len(p.dates)-1)
	for i := range steps {
		steps[i] = p.dates[i+1].Sub(p.dates[i]).Hours() / 24
	}
	if len(steps) == 0 {
		return 30
	}
	slices.Sort(steps)
	return steps[(len(steps)-1)/2]
}

func (p *panel) frequency() string {
	switch step := p.step(); {
	case step <= 3:
		return "daily"
	case step >= 6 && step <= 8:
		return "weekly"
	case step >= 27 && step <= 33:
		return "monthly"
	case step >= 88 && step <= 94:
		return "quarterly"
	case step >= 360 && step <= 370:
		return "yearly"
	default:
		return fmt.Sprintf("about %g days apart", step)
	}
}

// median sorts x and returns its middle element, or NaN if it is empty.
func median(x []float64) float64 {
	if len(x) == 0 {
		return math.NaN()
	}
	slices.Sort(x)
	return x[len(x)/2]
}
