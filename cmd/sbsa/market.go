package main

import (
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/history"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/portfolio"
)

// The market of --demo.
const (
	demoAssets, demoFactors = 24, 4
	demoSeed, demoMonths    = 1, 240
)

// declareMarket defines the flags that say how to read prices or returns.
func declareMarket(f *flags) {
	declareReader(f)
	declareDates(f)
	o := &f.options.reader
	f.choice(&o.Units, "units", "what the numbers are", "prices", "fractions", "percent")
	f.text(&o.Value, "value", "NAME", "the column or field of prices or returns, such as Close")
	f.text(&o.AssetColumn, "asset-column", "NAME", "the column that names the asset in a long table")
	f.choice(&o.Duplicates, "duplicates", "the row to keep of a repeated date", "first", "last")
}

// needMarket is the check of a command that reads a market, or takes --demo.
func (o *options) needMarket(command string, demo bool) (inputs []string, err error) {
	switch {
	case demo && o.input != "":
		return nil, fmt.Errorf("--demo takes no file, but %q was given", o.input)
	case demo:
		return nil, o.refuse("describes a file, and --demo has none", slices.Concat(tableFlags(), panelFlags())...)
	}
	return o.needInput(command, "a file of prices or returns, or --demo")
}

// marketData is a history as it was read.
type marketData struct {
	portfolio.History
}

// loadMarket reads the market that the command line names, or makes that of --demo.
func (s *invocation) loadMarket(demo bool) (*marketData, error) {
	if demo {
		s.note("synthetic monthly returns of %d assets, from a seeded market with %d factors", demoAssets, demoFactors)
		return &marketData{History: market.Config{Assets: demoAssets, Factors: demoFactors, Seed: demoSeed}.History(demoMonths)}, nil
	}
	return s.readMarket("", s.input, s.reader)
}

// readForecasts reads expected returns: fractions, unless they have percent signs.
func (s *invocation) readForecasts(path string) (*marketData, error) {
	return s.readMarket(displayName(path)+": ", path, table.Options{Units: table.Fractions})
}

func (s *invocation) readMarket(prefix, path string, opts table.Options) (*marketData, error) {
	t, err := s.readTable(path, opts)
	if err != nil {
		return nil, err
	}
	r, err := history.Read(t)
	if err != nil {
		return nil, err
	}
	s.relay(prefix, r.Account)
	m := &marketData{History: portfolio.History{Assets: r.Assets, Dates: r.Dates, Since: r.First}}
	for i := range r.Dates {
		m.Returns = append(m.Returns, r.Values.RawRowView(i))
	}
	return m, nil
}
