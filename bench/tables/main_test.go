package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

func TestTablesHaveARowPerMethod(t *testing.T) {
	synthetic, err := market.Config{Assets: 5, Factors: 2, Seed: 1}.Estimate(3, 24, 0)
	if err != nil {
		t.Fatal(err)
	}
	// The name only selects the published figures.
	rows, err := measureCase(t.Context(), "FF48-10y", portfolio.Model{Market: synthetic, Tau1: 1e-2, Tau2: 1e-2})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	writeTables(&text, "test", rows)
	for want, count := range map[string]int{
		"| auto | optimal |": 1, "| here |": 5, "| paper | 2.32 |": 4, "| 15 |\n": 5, "| 9.38 | 156 |": 1, "in total: auto": 1,
	} {
		if got := strings.Count(text.String(), want); got != count {
			t.Errorf("%q comes %d times, want %d, in\n%s", want, got, count, &text)
		}
	}
	bars := 0
	for line := range strings.Lines(text.String()) {
		n := strings.Count(line, "|")
		if n > 0 && bars > 0 && n != bars {
			t.Errorf("%q has %d cells under a row of %d", line, n-1, bars-1)
		}
		bars = n
	}
}

func TestSecondReading(t *testing.T) {
	c := readings[1].adjust(reference.Case{Start: "2005-07", Tau1: 1, Tau2: 3})
	if c.Start != "2005-01" || c.Tau1 != 2 || c.Tau2 != 6 {
		t.Errorf("the case is %+v", c)
	}
}

func TestSpliceKeepsTheProse(t *testing.T) {
	path := filepath.Join(t.TempDir(), "page.md")
	for page, want := range map[string]string{
		"a\n" + beginMarker + "old\n" + endMarker + "b\n": "a\n" + beginMarker + "\nnew\n" + endMarker + "b\n",
		"a\n" + beginMarker:     "",
		endMarker + beginMarker: "",
	} {
		if err := os.WriteFile(path, []byte(page), 0o600); err != nil {
			t.Fatal(err)
		}
		if got, err := splice(path, "new\n"); got != want || (err != nil) != (want == "") {
			t.Errorf("%q becomes %q, error %v", page, got, err)
		}
	}
	if _, err := splice("../../docs/paper.md", ""); err != nil {
		t.Error(err)
	}
}
