package table_test

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/grid"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

func allocated(f func()) uint64 {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	f()
	runtime.ReadMemStats(&after)
	return after.TotalAlloc - before.TotalAlloc
}

func TestLimitsAreRefusedBeforeAllocation(t *testing.T) {
	var bomb, long, far strings.Builder
	w := zip.NewWriter(&bomb)
	must(w.CreateRaw(&zip.FileHeader{Name: "xl/workbook.xml", Method: zip.Deflate, UncompressedSize64: textfile.MaxBytes + 1}))
	ok(w.Close())
	long.WriteString("date,ticker,price\n")
	for i := range 8000 {
		fmt.Fprintf(&long, "%s,T%d,1\n", time.Unix(int64(i)*86400, 0).UTC().Format(time.DateOnly), i)
		fmt.Fprintf(&far, `<row r="%d"><c r="XFD%[1]d"><v>1</v></c></row>`, i+1)
	}
	for name, text := range map[string]string{
		"unpacked":  bomb.String(),
		"lines":     strings.Repeat("\n", grid.MaxRows+1),
		"columns":   strings.Repeat("1,", grid.MaxColumns+1),
		"words":     strings.Repeat("1 ", grid.MaxColumns+1),
		"padding":   strings.Repeat("a,", 100_000) + "\n" + strings.Repeat("1.5,2\n", 1000),
		"panel":     long.String(),
		"far cells": sheetWorkbook(far.String()),
	} {
		var err error
		bytes := allocated(func() { _, err = readReturns(text, table.Options{}) })
		if err == nil || !strings.Contains(err.Error(), "the limit is") || bytes > uint64(128<<20+4*len(text)) {
			t.Errorf("%s: %.200v, after allocating %d MiB", name, err, bytes>>20)
		}
	}
}

func TestLargeTextIsNotDecoded(t *testing.T) {
	data := []byte("\xe9" + strings.Repeat("\n1;2"+strings.Repeat(";", 998), grid.MaxCells/1000+1))
	var err error
	if bytes := allocated(func() { _, err = grid.Read(data, grid.Options{}, nil) }); err == nil || !strings.Contains(err.Error(), "too many cells") || bytes > grid.MaxCells/2 {
		t.Errorf("%v, after allocating %d MiB", err, bytes>>20)
	}
}

func TestLargeFileIsNotRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "large.csv")
	ok(os.WriteFile(path, nil, 0o600))
	ok(os.Truncate(path, textfile.MaxBytes+1))
	var err error
	if bytes := allocated(func() { _, err = readFile(path, table.Options{}) }); err == nil || !strings.Contains(err.Error(), "512 MiB") || bytes > 1<<20 {
		t.Errorf("%v, after allocating %d bytes", err, bytes)
	}
}

func TestBrokenStreamIsNotAShortFile(t *testing.T) {
	r := io.MultiReader(strings.NewReader(clean), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := table.Read(r, "f", table.Options{}); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Error(err)
	}
}

// growing are synthetic files whose size is in proportion to n.
var growing = map[string]func(n int) string{
	"wide":  func(n int) string { return prices(n, 20, ",") },
	"broad": func(n int) string { return prices(20, n, ",") },
	"fixed": func(n int) string { return prices(n, 20, "  ") },
	"gappy": func(n int) string { return strings.ReplaceAll(prices(n, 20, ","), "\n", "\n\n") },
	"long": func(n int) string {
		return rowsOf("date,ticker,close\n", 10*n, func(i int) string { return fmt.Sprintf("%s,T%d,%d.5\n", nthDay(i/10), i%10, 100+i%7) })
	},
	"xlsx": func(n int) string {
		return sheetWorkbook(rowsOf("", n, func(i int) string {
			return fmt.Sprintf(`<row><c t="str"><v>%s</v></c>%s</row>`, nthDay(i), strings.Repeat(fmt.Sprintf("<c><v>%d.5</v></c>", 100+i%7), 5))
		}))
	},
}

func nthDay(i int) string { return time.Date(1900, 1, 1+i, 0, 0, 0, 0, time.UTC).Format(time.DateOnly) }

func rowsOf(header string, n int, row func(i int) string) string {
	var text strings.Builder
	text.WriteString(header)
	for i := range n {
		text.WriteString(row(i))
	}
	return text.String()
}

func prices(rows, assets int, sep string) string {
	header := rowsOf("Date", assets, func(j int) string { return fmt.Sprint(sep, "T", j) })
	return rowsOf(header, rows, func(i int) string {
		return "\n" + nthDay(i) + strings.Repeat(fmt.Sprintf("%s%d.25", sep, 100+i%7), assets)
	})
}

func TestTenTimesTheFileTakesTenTimesTheMemory(t *testing.T) {
	for name, file := range growing {
		cost := func(text string) float64 {
			return float64(allocated(func() { must(readReturns(text, table.Options{})) }))
		}
		if ratio := cost(file(5000)) / cost(file(500)); ratio > 13 {
			t.Errorf("%s: %.1f times the memory", name, ratio)
		}
	}
}

func BenchmarkReturns(b *testing.B) {
	for _, name := range []string{"wide", "broad", "fixed", "gappy", "long", "xlsx"} {
		for _, n := range []int{5000, 50_000} {
			b.Run(fmt.Sprint(name, "-", n), func(b *testing.B) {
				text := growing[name](n)
				b.ReportAllocs()
				b.SetBytes(int64(len(text)))
				for b.Loop() {
					must(readReturns(text, table.Options{}))
				}
			})
		}
	}
}
