package main

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/history"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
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
	f.text(&o.Value, "value", "NAME", "the column or field of prices or returns, such as Close; all makes each column an asset")
	f.text(&o.AssetColumn, "asset-column", "NAME", "the column that names the asset in a long table")
	f.choice(&o.Duplicates, "duplicates", "the row to keep of a repeated date", "first", "last")
	f.choice(&o.Frequency, "frequency", "sample all assets so often, or date rows that have no dates", history.Frequencies()...)
	f.choice(&o.Spikes, "spikes", "what to make of a price that jumps and soon jumps back", "keep", "missing")
}

// needMarket is the check of a command that reads a market, or takes --demo.
func (o *options) needMarket(command string, demo bool) (inputs []string, err error) {
	switch {
	case demo && o.input != "":
		return nil, fmt.Errorf("--demo takes no file, but %q was given", o.input)
	case demo:
		return nil, o.refuse("describes a file, and --demo has none", slices.Concat(tableFlags(), panelFlags())...)
	}
	inputs, err = o.needInput(command, "a file or a folder of prices or returns, or --demo")
	return append(inputs, o.moreInputs...), err
}

// marketData is a history as it was read. A bad cell in it holds a return of 0,
// which its audit refuses if a job uses it.
type marketData struct {
	job.Market
	// drop is --drop, without the names of columns that were left out as no assets.
	drop []string
}

// loadMarket reads the market that the command line names, or makes that of --demo.
// The cells of dropped assets are not read, and their returns are missing.
func (s *invocation) loadMarket(demo bool, drop []string) (*marketData, error) {
	if demo {
		s.note("synthetic monthly returns of %d assets, from a seeded market with %d factors", demoAssets, demoFactors)
		h := market.Config{Assets: demoAssets, Factors: demoFactors, Seed: demoSeed}.History(demoMonths)
		return &marketData{job.Market{History: h}, drop}, nil
	}
	opts := s.reader
	opts.Drop = drop
	return s.readMarket("", append([]string{s.input}, s.moreInputs...), opts)
}

// readForecasts reads expected returns: fractions, unless they have percent signs. The file may
// have been saved in another way than the market's, so the flags for that apply only if detection fails.
func (s *invocation) readForecasts(path string, drop []string) (*marketData, error) {
	r, prefix := s.reader, displayName(path)+": "
	opts := table.Options{Units: table.Fractions, Drop: drop, Duplicates: r.Duplicates}
	m, err := s.readMarket(prefix, []string{path}, opts)
	if err != nil && path != "-" && slices.ContainsFunc(slices.Concat(tableFlags(), panelFlags()), s.given) {
		r.Units, r.Drop, r.Frequency, r.Spikes = opts.Units, drop, "", ""
		if retried, again := s.readMarket(prefix, []string{path}, r); again == nil {
			m, err = retried, nil
		}
	}
	if errors.Is(err, history.ErrUndated) {
		return nil, fmt.Errorf("%sno column of dates was found; each forecast needs the date of the return that it foresees", prefix)
	} else if err == nil && m.mostlyAbove(largeForecast) {
		s.warn("%smost forecasts are beyond ±%v, and are read as fractions, so that 1 is 100%%; they may be percent, scores or prices", prefix, largeForecast)
	}
	return m, err
}

// largeForecast is more than most assets are expected to return, even in a year.
const largeForecast = 0.25

func (m *marketData) mostlyAbove(size float64) bool {
	lead := 0
	for _, row := range m.Returns {
		for _, v := range row {
			if math.Abs(v) > size {
				lead++
			} else if math.Abs(v) > 0 {
				lead--
			}
		}
	}
	return lead > 0
}

func (s *invocation) readMarket(prefix string, paths []string, opts table.Options) (*marketData, error) {
	c := &collection{invocation: s, opts: opts}
	for _, path := range paths {
		if err := c.addPath(path); err != nil {
			return nil, err
		}
	}
	if c.tables == nil {
		return nil, fmt.Errorf("no asset is left: --drop names all of %s", phrase.Listed(c.unread))
	}
	r, err := history.Read(c.tables...)
	if err != nil {
		return nil, err
	}
	if s.relay(prefix, r.Account); c.empty != nil {
		s.warn("%sleft out as empty: %s", prefix, phrase.Listed(c.empty))
	}
	m := &marketData{Market: job.Market{History: portfolio.History{Assets: r.Assets, Dates: r.Dates, Since: r.First}, Audit: r}}
	m.drop = slices.DeleteFunc(slices.Clone(opts.Drop), func(name string) bool {
		return slices.Contains(r.NotAssets, name) || slices.Contains(c.unread, name) && !slices.Contains(r.Assets, name)
	})
	for i := range r.Dates {
		m.Returns = append(m.Returns, r.Values.RawRowView(i))
	}
	return m, nil
}
