// Package history reads tables as a market: the dated returns of named assets.
package history

import (
	"fmt"
	"math"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/phrase"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
)

// Returns are simple returns, as fractions, oldest first.
//
// From prices the return dated t is p_t/p_{t-1} - 1, so there is one row fewer
// than in the file. A missing price is carried forward for up to 31 days.
type Returns struct {
	// Dates are distinct midnights in UTC. A month or a year stands for its
	// first day, and a quarter for the first day of its last month.
	Dates []time.Time
	// First is the date of the file's oldest row: for prices, before Dates[0].
	First time.Time
	// Assets are distinct, and in the file's order.
	Assets []string
	// Values has a row for each date and a column for each asset, with NaN
	// where a return is missing.
	Values *mat.Dense
	// Units is what the file held: "prices", "fractions" or "percent".
	Units string
	table.Account
}

// Read reads the table as dated prices or returns, wide or long.
func Read(t *table.Table) (*Returns, error) {
	if u, ok := t.Transposed(); ok {
		t = u
	}
	r, err := returnsOf(t)
	return r, t.Named(err)
}

func returnsOf(t *table.Table) (*Returns, error) {
	account := t.Account.Clone()
	d, err := t.Dates()
	if err != nil {
		return nil, err
	}
	l, err := layoutOf(t, d, &account)
	if err != nil {
		return nil, err
	}
	p, err := gather(t, d, l, &account)
	if err != nil {
		return nil, err
	}
	if d.How != "" {
		d.How = " (" + d.How + ")"
	}
	account.Notef("%s, %s, from %s to %s%s", phrase.Counted(len(p.dates), "date"), p.frequency(),
		p.dates[0].Format(time.DateOnly), p.dates[len(p.dates)-1].Format(time.DateOnly), d.How)
	units, err := p.units(&account)
	if err != nil {
		return nil, err
	}
	p.warnOfQuote(&account)
	first := p.dates[0]
	if units != table.Prices {
		p.fromReturns(units, &account)
	} else if err := p.fromPrices(&account); err != nil {
		return nil, err
	}
	p.warn(units, &account)
	return &Returns{p.dates, first, l.assets, mat.NewDense(len(p.dates), len(l.assets), p.values), units, account}, nil
}

// fromPrices replaces the panel's prices by returns.
func (p *panel) fromPrices(account *table.Account) error {
	const longestGap = 31 * table.Day
	if len(p.dates) < 2 {
		return fmt.Errorf("line %d is the only date, and a return needs two prices", p.table.Rows[0].Line)
	}
	n, carried, zeros := len(p.assets), 0, 0
	last, before, seen := make([]float64, n), make([]float64, n), make([]time.Time, n)
	for i, date := range p.dates {
		for a := range n {
			price := p.values[i*n+a]
			if price < 0 {
				return p.errorAt(i*n+a, "a price cannot be %v; correct or empty the cell, or if these are returns, give --units fractions or --units percent", price)
			}
			if price == 0 {
				if zeros++; zeros == 1 {
					account.Warnf("%v", p.errorAt(i*n+a, "a price of 0 is read as missing, here and wherever else it occurs"))
				}
			}
			switch {
			case price > 0:
				last[a], seen[a] = price, date
			case last[a] > 0 && date.Sub(seen[a]) <= longestGap:
				price = last[a]
				carried++
			default:
				price = math.NaN()
			}
			p.values[i*n+a], before[a] = price/before[a]-1, price
			if i > 0 && math.IsInf(p.values[i*n+a], 0) {
				return p.errorAt(i*n+a, "the return to the price %v is too large", price)
			}
		}
	}
	if carried > 0 {
		account.Notef("%s carried forward, by at most 31 days", phrase.Counted(carried, "missing price"))
	}
	p.dates, p.values, p.source = p.dates[1:], p.values[n:], p.source[n:]
	return nil
}

// fromReturns scales the panel's returns to fractions.
func (p *panel) fromReturns(units string, account *table.Account) {
	warned := false
	for k, v := range p.values {
		if units == table.Percent || p.percent[k] {
			p.values[k] = v / 100
		}
		if p.values[k] < -1 && !warned {
			account.Warnf("%v", p.errorAt(k, "%v is a loss of more than 100%%; check it and --units", v))
			warned = true
		}
	}
}
