package table_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/history"
)

func sharedTable(t *testing.T, name string, opts table.Options) *table.Table {
	t.Helper()
	dir := os.Getenv("SBSA_SHARED")
	if dir == "" {
		t.Skip("SBSA_SHARED is not set")
	}
	tab, err := readFile(filepath.Join(dir, "data", name), opts)
	if err != nil {
		t.Fatal(err)
	}
	return tab
}

func TestRealReturns(t *testing.T) {
	for _, c := range []struct {
		file, units, first, asset string
		rows, assets              int
		value                     float64 // the first return of asset
	}{
		{"portfolio/48_Industry_Portfolios.CSV", "percent", "1926-07-01", "Agric", 1169, 48, 0.0237},
		{"portfolio/100_Portfolios_10x10.CSV", "percent", "1926-07-01", "ME1 BM2", 1161, 100, 0.123656},
		{"portfolio/eurostoxx50_daily_prices.csv", "prices", "2000-01-03", "AI.PA", 4173, 50, 17.3066/18.1103 - 1},
		{"portfolio/sp500_weekly_prices.csv", "prices", "2006-01-06", "MMM", 521, 451, 59.89/60.76 - 1},
		{"shapes/yfinance_multiheader.csv", "prices", "2023-10-16", "005930.KS", 515, 3, 66803.078125/64781.671875 - 1},
		{"shapes/long_tidyquant.csv", "prices", "2012-05-01", "MGLU3.SA", 108, 12, 0.265208/0.26289 - 1},
		{"shapes/semicolon_decimal_comma.csv", "fractions", "2001-01-31", "STXE 600 Banks € Pr", 228, 20, 0.0516},
		{"shapes/late_listing_b3.csv", "prices", "2000-01-03", "^BVSP", 5619, 6, 15851.0/16930 - 1},
		{"shapes/stocks.xlsx", "prices", "2008-01-01", "AAPL", 573, 5, 17.030151/16.921555 - 1},
		{"shapes/french_factors_fixed_width.txt", "percent", "1926-07-01", "SMB", 1115, 4, -0.023},
	} {
		t.Run(c.file, func(t *testing.T) {
			r, err := checked(history.Read(sharedTable(t, c.file, table.Options{})))
			if err != nil {
				t.Fatal(err)
			}
			t.Log(strings.Join(slices.Concat(r.Notes, r.Warnings), "\n"))
			rows, assets := r.Values.Dims()
			if first := r.First.Format(time.DateOnly); rows != c.rows || assets != c.assets || r.Units != c.units || first != c.first {
				t.Errorf("%d × %d %s from %s, want %+v", rows, assets, r.Units, first, c)
			}
			if got := r.Values.At(0, slices.Index(r.Assets, c.asset)); !(math.Abs(got-c.value) < 1e-14) {
				t.Errorf("first return %v, want %v", got, c.value)
			}
			if strings.Contains(c.file, "eurostoxx") && !strings.Contains(strings.Join(r.Warnings, "\n"), "EI.PA") {
				t.Errorf("no warning of EI.PA in %q", r.Warnings)
			}
		})
	}
}

func TestRealSignals(t *testing.T) {
	for _, c := range []struct {
		file  string
		n     int
		first float64
	}{{"cgh_gbm.csv", 990, 0.333661418}, {"nile.csv", 100, 1120}, {"well_log.txt", 4050, 133530.6}} {
		s, err := sharedTable(t, "signals/"+c.file, table.Options{}).Series("")
		if err != nil || len(s.Values) != c.n || s.Values[0] != c.first || len(s.Warnings) > 0 {
			t.Errorf("%s: %+v, %v", c.file, s, err)
		}
	}
	s, err := sharedTable(t, "signals/gasoline.csv", table.Options{}).Samples(table.Roles{Target: "octane"})
	if err != nil || len(s.Y) != 60 || len(s.Features) != 401 || s.X.At(0, 0) != -0.050193 {
		t.Errorf("gasoline: %v", err)
	}
	s, err = sharedTable(t, "signals/phoneme_aa_ao.csv", table.Options{}).Samples(table.Roles{Target: "g", Drop: []string{"speaker"}, Classes: true})
	if err != nil || len(s.Y) != 1717 || len(s.Features) != 256 || s.Classes != [2]string{"aa", "ao"} {
		t.Errorf("phoneme: %v", err)
	}
}

func readFile(path string, opts table.Options) (*table.Table, error) {
	f := must(os.Open(path))
	defer func() { ok(f.Close()) }()
	return table.Read(f, path, opts)
}
