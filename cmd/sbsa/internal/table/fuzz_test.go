package table_test

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/history"
	"github.com/sbsa/sbsa/internal/simd"
)

// checkPromises reads text in every way, and checks what each result promises.
func checkPromises(t *testing.T, text string, opts table.Options) {
	tab, err := table.Read(strings.NewReader(text), "f", opts)
	if err != nil {
		return
	}
	if r, err := history.Read(tab); err == nil {
		if !slices.IsSortedFunc(r.Dates, time.Time.Compare) || len(slices.Compact(slices.Clone(r.Dates))) != len(r.Dates) ||
			len(table.Distinct(r.Assets)) != len(r.Assets) || slices.ContainsFunc(r.Values.RawMatrix().Data, func(v float64) bool { return math.IsInf(v, 0) }) {
			t.Errorf("bad returns: %s", showReturns(r))
		}
	}
	if s, err := tab.Series(""); err == nil && (len(s.Values) == 0 || !simd.Finite(s.Values)) {
		t.Errorf("bad series: %+v", s)
	}
	if l, err := tab.List(""); err == nil && (len(table.Distinct(l.Names)) != len(l.Values) || !simd.Finite(l.Values)) {
		t.Errorf("bad list: %+v", l)
	}
	for _, roles := range []table.Roles{{Target: "1"}, {Target: "1", Offset: "2", Classes: true}} {
		if s, err := tab.Samples(roles); err == nil && (!simd.Finite(s.Offset) || !simd.Finite(s.Y) || !simd.Finite(s.X.RawMatrix().Data)) {
			t.Errorf("bad samples: %+v", s)
		}
	}
}

func FuzzText(f *testing.F) {
	for _, text := range forms {
		f.Add(text, uint8(0))
	}
	for _, texts := range []map[string]string{faults, signals} {
		for text := range texts {
			f.Add(text, uint8(0))
		}
	}
	f.Add("permno,date,ticker,prc,ret\n1,20200131,A,-5,C\n1,20200228,B,6,0.2\n2,20200131,C,7,-66\n2,20200228,C,8,-0.1\n", uint8(8))
	f.Add("date,ticker,field,value\n2020-01,A,PX_LAST,5\n2020-01,A,PX_VOLUME,9\n2020-02,A,PX_LAST,6\n", uint8(10))
	f.Add("Date,A,Date,B\n2020-01,5,2020-02,6\n2020-02,6,2020-03,7\n", uint8(9))
	f.Add("Date,A US Equity,A Yield,B(RI),B(MV),Volume\n2020-01,5,1,6,7,8\n2020-02,6,1,7,8,9\n", uint8(0))
	choices := []table.Options{{}, {Header: "yes"}, {Header: "no"}, {Table: 2}, {Separator: "space"}, {Decimal: "comma", DateOrder: "dmy"},
		{Units: "prices", Duplicates: "last"}, {Units: "percent", DateColumn: "1", AssetColumn: "2"},
		{Frequency: "monthly", Spikes: "missing"}, {Value: "all", Drop: []string{"Alpha"}, Cash: "Bêta"}, {Value: "close"}}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		checkPromises(t, text, choices[int(choice)%len(choices)])
	})
}

// FuzzSheet changes the XML of a sheet, as a change to the archive would only
// fail its checksum.
func FuzzSheet(f *testing.F) {
	f.Add(twoRows)
	f.Add(`<row><c t="inlineStr"><is><t>Date</t></is></c><c t="s"><v>0</v></c></row><row><c s="1"><v>43861</v></c><c t="b"><v>1</v></c></row>`)
	f.Fuzz(func(t *testing.T, rows string) { checkPromises(t, sheetWorkbook(rows), table.Options{}) })
}

// FuzzRoundTrip checks that numbers written plainly are read back exactly.
func FuzzRoundTrip(f *testing.F) {
	f.Add(1.5, 1871.0, -0.125, 202001.0, uint8(0))
	f.Fuzz(func(t *testing.T, a, b, c, d float64, choice uint8) {
		want := []float64{a, b, c, d}
		if !simd.Finite(want) {
			return
		}
		sep := []string{",", ";", "\t", " "}[choice%4]
		cell := func(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }
		text := "y" + sep + "x\n" + cell(a) + sep + cell(c) + "\n" + cell(b) + sep + cell(d) + "\n"
		tab, err := table.Read(strings.NewReader(text), "f", table.Options{})
		if err != nil && strings.Contains(err.Error(), "--decimal") && sep != "," {
			return
		}
		s := must(must(tab, err).Samples(table.Roles{Target: "y"}))
		if got := slices.Concat(s.Y, s.X.RawMatrix().Data); !slices.Equal(got, want) {
			t.Errorf("%q is read as %v", text, got)
		}
	})
}
