package main

import (
	"io"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// The library's tests read the real data with the plain readers of package reference.

func TestPlainHistoriesAgreeWithTheReader(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	paths, _ := filepath.Glob(folder.Path("portfolio/*"))
	if len(paths) == 0 {
		t.Fatal("there are no files")
	}
	for _, path := range paths {
		if strings.Contains(path, "sectors") {
			continue
		}
		s := &invocation{options: options{input: path}, console: newConsole(new(strings.Builder))}
		want, err := s.loadMarket(false, nil)
		if err != nil {
			t.Fatal(err)
		}
		got, err := folder.History("portfolio/" + filepath.Base(path))
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.Assets, want.Assets) || !slices.EqualFunc(got.Dates, want.Dates, time.Time.Equal) ||
			!got.Since.Equal(want.Since) || !slices.EqualFunc(got.Returns, want.Returns, floats.Same) {
			t.Errorf("%s: the readers differ", path)
		}
	}
}

func TestPlainSignalsAgreeWithTheReader(t *testing.T) {
	folder := reference.OpenOrSkip(t)
	read := func(file string) *table.Table {
		tab, err := new(invocation).readTable(folder.Path(file), table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		return tab
	}
	for _, file := range []string{"signals/cgh_gbm.csv", "signals/nile.csv", "signals/well_log.txt"} {
		got, plainErr := folder.Series(file)
		if want, err := read(file).Series(""); plainErr != nil || err != nil || !slices.Equal(got, want.Values) {
			t.Errorf("%s: the readers differ (%v, %v)", file, plainErr, err)
		}
	}
	for _, c := range []struct {
		file, target string
		classes      bool
	}{
		{"signals/gasoline.csv", "octane", false},
		{"signals/phoneme_aa_ao.csv", "g", true},
	} {
		x, y, plainErr := folder.Samples(c.file, c.target)
		if want, err := read(c.file).Samples(table.Roles{Target: c.target, Classes: c.classes}); plainErr != nil || err != nil || !mat.Equal(x, want.X) || !slices.Equal(y, want.Y) {
			t.Errorf("%s: the readers differ (%v, %v)", c.file, plainErr, err)
		}
	}
}

// BenchmarkReadMarket reads 431 assets on 2,517 days from gzip.
func BenchmarkReadMarket(b *testing.B) {
	folder := reference.OpenOrSkip(b)
	s := &invocation{options: options{input: folder.Path("portfolio/sp431_daily_returns.csv.gz")}, console: newConsole(io.Discard)}
	for name, read := range map[string]func() (*marketData, error){
		"returns": func() (*marketData, error) { return s.loadMarket(false, nil) },
		"forecasts": func() (*marketData, error) {
			return s.readForecasts(folder.Path("portfolio/sp431_daily_forecasts.csv.gz"), nil)
		},
	} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := read(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
