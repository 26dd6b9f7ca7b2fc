// Package history reads tables as a market: the dated returns of named assets.
package history

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Returns are simple returns, as fractions, oldest first.
//
// From prices the return dated t is p_t/p_{t-1} - 1, so there is one row fewer
// than in the file. A missing price is carried forward for up to 31 days.
//
// A bad cell refuses only a caller that uses it. It leaves a return of 0, so that it
// has no say in which dates and assets are used: pass those to [Returns.Check].
type Returns struct {
	// Dates are distinct midnights in UTC. A month or a year stands for its
	// first day, and a quarter for the first day of its last month.
	Dates []time.Time
	// First is the date of the file's oldest row: for prices, before Dates[0].
	First time.Time
	// Assets are distinct, and in the file's order.
	Assets []string
	// Values has a row for each date and a column for each asset, with NaN
	// where a return is missing, and throughout for an asset of [table.Options.Drop].
	Values *mat.Dense
	// Units is what the file held: "prices", "fractions" or "percent".
	Units string
	// NotAssets are the names in Drop that the file has, but as fields or text.
	NotAssets []string
	table.Account

	findings []finding
}

// Read reads tables of dated prices or returns, wide or long, and joins them by date.
// The options are those of the first.
func Read(tables ...*table.Table) (*Returns, error) {
	sources, err := newSources(tables)
	if err != nil {
		return nil, err
	}
	p, err := gather(sources, len(tables))
	if err != nil {
		return nil, err
	}
	p.noteDates()
	codes := p.clearCodes()
	units, err := p.units()
	if err != nil {
		return nil, err
	}
	prices := units == table.Prices
	if prices {
		p.noteMissing(codes)
		p.checkPrices()
	} else {
		p.noteMissing(codes + p.clearLetters())
		p.scaleReturns(units)
	}
	p.warnOfQuote()
	if p.options.Frequency != "" {
		if err := p.resample(prices); err != nil {
			return nil, err
		}
	}
	p.findStill(prices)
	p.findEmpty()
	p.findGaps()
	p.findExtensions(prices)
	r := &Returns{First: p.dates[0], Assets: p.assets, Units: units, NotAssets: p.notAssets()}
	if !prices {
		p.findOddReturns()
		p.reportFaults(0)
		// Returns that were made from prices keep the date of the first, with no value.
		if n := len(p.assets); len(p.dates) > 1 && !slices.ContainsFunc(p.values[:n], func(v float64) bool { return !math.IsNaN(v) }) {
			p.dropFirstRow()
		}
	} else if err := p.fromPrices(); err != nil {
		return nil, err
	}
	p.findJumps()
	r.Dates, r.Values, r.Account, r.findings = p.dates, mat.NewDense(len(p.dates), len(p.assets), p.values), p.account, p.findings
	return r, nil
}

func (p *panel) noteDates() {
	how := p.sources[0].dating.How
	if how != "" {
		how = " (" + how + ")"
	}
	if len(p.sources) > 1 {
		p.account.Notef("%s in all: %s", phrase.Counted(len(p.assets), "asset"), phrase.Listed(p.assets))
	}
	p.account.Notef("%s, %s, from %s to %s%s", phrase.Counted(len(p.dates), "date"), describeStep(step(p.dates)), p.day(0), p.day(len(p.dates)-1), how)
	if len(p.assets) == 1 && p.sources[0].unnamed {
		p.account.Warnf("the file holds one security, so there is nothing to choose from; give a folder or several files, one for each asset")
	}
}

func (p *panel) notAssets() []string {
	return slices.DeleteFunc(slices.Clone(p.options.Drop), func(name string) bool {
		return slices.Contains(p.assets, name) || !slices.ContainsFunc(p.sources, func(s *source) bool { return slices.Contains(s.labels, name) })
	})
}

// checkPrices leaves only positive prices.
func (p *panel) checkPrices() {
	for k, price := range p.values {
		switch i, a := k/len(p.assets), k%len(p.assets); {
		case p.percent[k]:
			p.faults[k] = p.errorAt(k, "a price cannot have a percent sign; give --units percent")
		case price < 0:
			p.faults[k] = p.errorAt(k, "a price cannot be %v; correct or empty the cell, --drop the asset, or if these are returns, give --units fractions or --units percent", price)
		case price == 0:
			p.report(a, i, i+1, finding{kind: zeroPrice, text: fmt.Sprintf("%s has a price of 0 on %s (%s)", p.assets[a], p.day(i), p.line(k)), cure: "such a price is read as missing"})
		default:
			continue
		}
		p.values[k] = math.NaN()
	}
}

// scaleReturns makes fractions of the panel's returns.
func (p *panel) scaleReturns(units string) {
	for k, v := range p.values {
		if units == table.Percent || p.percent[k] {
			p.values[k] = v / 100
		}
		if p.values[k] < -1 {
			i, a := k/len(p.assets), k%len(p.assets)
			p.report(a, i, i, finding{kind: ruin, text: fmt.Sprintf("%s has %v on %s (%s), a loss of more than 100%%", p.assets[a], v, p.day(i), p.line(k)), cure: "check it and --units"})
		}
	}
}

// fromPrices replaces the panel's prices by returns.
func (p *panel) fromPrices() error {
	const longestGap = 31 * table.Day
	if len(p.dates) < 2 {
		return p.named(fmt.Errorf("%s is the only date, and a return needs two prices", p.line(0)))
	}
	n, carried := len(p.assets), 0
	last, before, seen := make([]float64, n), slices.Repeat([]float64{math.NaN()}, n), make([]time.Time, n)
	for i, date := range p.dates {
		for a := range n {
			k := i*n + a
			price := p.values[k]
			if price > 0 {
				last[a], seen[a] = price, date
			} else if last[a] > 0 && date.Sub(seen[a]) <= longestGap {
				price = last[a]
				carried += count(p.faults[k] == nil)
			}
			if p.values[k], before[a] = price/before[a]-1, price; math.IsInf(p.values[k], 0) {
				p.faults[k] = p.errorAt(k, "the return to the price %v is too large", price)
			}
		}
	}
	if carried > 0 {
		p.account.Notef("%s carried forward, by at most 31 days", phrase.Counted(carried, "missing price"))
	}
	p.reportFaults(1)
	p.dropFirstRow()
	return nil
}

func (p *panel) dropFirstRow() {
	n := len(p.assets)
	p.dates, p.values, p.row = p.dates[1:], p.values[n:], p.row[n:]
}

// reportFaults reports each bad cell, and puts 0 for the returns that depend on it: that of its row, and so many after it.
func (p *panel) reportFaults(after int) {
	n := len(p.assets)
	for _, k := range slices.Sorted(maps.Keys(p.faults)) {
		p.report(k%n, k/n, k/n+after, finding{kind: fault, text: p.faults[k].Error()})
		for m := k; m <= k+after*n && m < len(p.values); m += n {
			p.values[m] = 0
		}
	}
}
