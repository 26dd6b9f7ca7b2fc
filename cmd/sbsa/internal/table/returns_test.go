package table_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/history"
)

// The fixtures are synthetic. All the forms of clean must read as cleanReturns.
const (
	clean        = "Date,Alpha,Bêta\n2020-01-31,1000,20\n2020-02-29,1250,20.5\n2020-03-31,1125,24.6\n"
	cleanReturns = "[Alpha Bêta] 2020-02-29 [0.25 0.025] 2020-03-31 [-0.1 0.2]"
)

func readReturns(text string, opts table.Options) (*history.Returns, error) {
	t, err := table.Read(strings.NewReader(text), "f.csv", opts)
	if err != nil {
		return nil, err
	}
	return checked(history.Read(t))
}

// checked uses all of r, and adds what that finds to its warnings.
func checked(r *history.Returns, err error) (*history.Returns, error) {
	if err != nil {
		return nil, err
	}
	warnings, err := r.Check(r.Assets, history.Span{})
	r.Warnings = append(r.Warnings, warnings...)
	return r, err
}

func showReturns(r *history.Returns) string {
	s := fmt.Sprint(r.Assets)
	for i, date := range r.Dates {
		s += fmt.Sprintf(" %s %.10g", date.Format(time.DateOnly), r.Values.RawRowView(i))
	}
	return s
}

func wantReturns(t *testing.T, name, text string, opts table.Options, want string) {
	t.Helper()
	if r, err := readReturns(text, opts); err != nil {
		t.Errorf("%s: %v", name, err)
	} else if got := showReturns(r); got != want {
		t.Errorf("%s:\n got %s\nwant %s\n%q", name, got, want, r.Notes)
	}
}

// edit returns clean with each old string replaced by the new one after it.
func edit(oldnew ...string) string { return strings.NewReplacer(oldnew...).Replace(clean) }

func dated(a, b, c string) string { return edit("2020-01-31", a, "2020-02-29", b, "2020-03-31", c) }

func encoded(e encoding.Encoding, text string) string {
	s, err := e.NewEncoder().String(text)
	if err != nil {
		panic(err)
	}
	return s
}

var forms = map[string]string{
	"clean":           clean,
	"BOM":             "\ufeff" + clean,
	"UTF-16":          encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), edit(",", "\t", "\n", "\r\n")),
	"UTF-16, no mark": encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), clean),
	"Windows-1252":    encoded(charmap.Windows1252, edit(",1", ",€1")),
	"CR":              edit("\n", "\r"),
	"CR CR LF":        edit("\n", "\r\r\n"),
	"semicolons":      edit(",", ";"),
	"sep line":        "sep=;\n" + edit(",", ";"),
	"quotes":          `"` + strings.TrimSuffix(edit(",", `", "`, "\n", "\"\n\""), `"`),
	"Markdown":        "```\n| Date | Alpha | Bêta |\n|---|--:|--:|\n" + edit("Date,Alpha,Bêta\n", "", "2020", "| 2020", ",", " | ", "\n", " |\n") + "```\n",
	"spaces":          edit(",", " "),
	"fixed":           "Prices for 2020, monthly\n\n" + edit("Date,", "            ", ",", "   ") + "\nCopyright 2020 Nobody\n",
	"fixed, named":    "Date          Alpha   Bêta\n-----------   -----   ----\n31 Jan 2020    1000     20\n29 Feb 2020    1250   20.5\n31 Mar 2020    1125   24.6\n",
	"no-break spaces": edit("Date,", "            ", ",", "\u00a0\u00a0"),
	"split accent":    edit("ê", "e\u0302"),
	"R row names":     edit("Date,", ""),
	"pandas index":    ",Date,Alpha,Bêta\n0,2020-01-31,1000,20\n1,2020-02-29,1250,20.5\n2,2020-03-31,1125,24.6\n",

	"titles":          "\"Big\" report, final,\n,,\n" + clean,
	"details":         "Source,Nobody\nExported,2020-04-14\n" + clean,
	"padded details":  "Exported,2020-04-14,\nRows,3,\n,,\n" + clean,
	"date as title":   "2020-04-14\n\n" + clean,
	"comments":        "# Exported: 2020-04-14\n" + clean + "# 3 rows\n",
	"footer":          clean + "Total,3375,65.1\nAverage,1125,21.7\n\nSource: nobody, 2020\nRows,3\n",
	"blank rows":      edit("\n", "\n \n,,\n"),
	"margins":         "," + edit("\n", ",,\n,"),
	"trailing commas": edit("20\n", "20,\n", ".5\n", ".5,\n", ".6\n", ".6,\n"),
	"units row":       edit("Bêta\n", "Bêta\n,USD,USD\n"),
	"group row":       "Details,Values,\n" + clean,
	"joined files":    edit("20.5\n", "20.5\nDate,Alpha,Bêta\n"),
	"second table":    clean + "\nVolumes\nDate,Alpha,Bêta\n2020-01-31,5,6\n",
	"remarks":         edit("Bêta\n", "Bêta,Remarks\n", "\n", ",checked\n"),
	"repeated row":    clean + "2020-02-29,1250,20.5\n",

	"newest first":  "Date,Alpha,Bêta\n2020-03-31,1125,24.6\n2020-02-29,1250,20.5\n2020-01-31,1000,20\n",
	"dates last":    "Alpha,Bêta,Date\n1250,20.5,2020-02-29\n1125,24.6,2020-03-31\n1000,20,2020-01-31\n",
	"dates across":  "Ticker,2020-01-31,2020-02-29,2020-03-31\nAlpha,1000,1250,1125\nBêta,20,20.5,24.6\n",
	"date in parts": "Year,Month,Day,Alpha,Bêta\n2020,1,31,1000,20\n2020,2,29,1250,20.5\n2020,3,31,1125,24.6\n",
	"paired dates":  "Date,Alpha,Date,Bêta\n2020-01-31,1000,2020-01-31,20\n2020-02-29,1250,2020-02-29,20.5\n2020-03-31,1125,2020-03-31,24.6\n",
	"long": "date,currency,symbol,close,Adj Close\n2020-01-31,USD,Alpha,1,1000\n2020-02-29,USD,Alpha,1,1250\n2020-03-31,USD,Alpha,1,1125\n" +
		"2020-03-31,EUR,Bêta,1,24.6\n2020-02-29,EUR,Bêta,1,20.5\n2020-01-31,EUR,Bêta,1,20\n",
	"long, grouped": "Details,,Values,\nsymbol,date,open,close\nAlpha,2020-01-31,1,1000\nAlpha,2020-02-29,1,1250\nAlpha,2020-03-31,1,1125\n" +
		"Bêta,2020-01-31,1,20\nBêta,2020-02-29,1,20.5\nBêta,2020-03-31,1,24.6\n",
	"long, any names": "who,when,x\nAlpha,2020-01-31,1000\nBêta,2020-01-31,20\nAlpha,2020-02-29,1250\nBêta,2020-02-29,20.5\nAlpha,2020-03-31,1125\nBêta,2020-03-31,24.6\n",
	"fields above":    edit("Date,Alpha,Bêta\n", "Price,Adj Close,Adj Close,Close,Close\nTicker,Alpha,Bêta,Alpha,Bêta\nDate,,,,\n", "\n", ",1,1\n"),
	"fields below":    ",Alpha,,Bêta,\nDate,Open,Close,Open,Close\n2020-01-31,1,1000,1,20\n2020-02-29,1,1250,1,20.5\n2020-03-31,1,1125,1,24.6\n",
	"fields joined":   edit("Date,Alpha,Bêta\n", "Index,Alpha.Adjusted,Bêta.Adjusted,Alpha.Close,Bêta.Close\n", "\n", ",1,1\n"),

	"decimal comma":    edit(",", ";", ".", ","),
	"quoted commas":    edit("20.5", `"20,5"`, "24.6", `"24,6"`),
	"thousands commas": edit("1000", `"$1,000"`, "1250", `"$1,250"`, "1125", `"$1,125"`),
	"thousands points": edit(",1", ";1.", ",", ";", ".", ","),
	"thousands blanks": edit(",1", ";1\u00a0", ",", ";", ".", ","),

	"day first":    dated("31/01/2020", "29/02/2020", "31/03/2020"),
	"month first":  dated("1/31/2020", "2/29/2020", "3/31/2020"),
	"dots":         dated("31.01.2020", "29.02.2020", "31.03.2020"),
	"short years":  dated("1/31/20", "2/29/20", "3/31/20"),
	"month names":  dated("31-Jan-20", `"February 29th, 2020"`, "31. März 2020"),
	"digits":       dated("20200131", "20200229", "20200331"),
	"serials":      dated("43861", "43890", "43921.5"),
	"Unix time":    dated("1580428800", "1582934400", "1585612800"),
	"timestamps":   dated("2020-01-31 00:00:00+09:00", "2020-02-29T23:30:00.000-05:00", "2020/03/31 4:00 PM EST"),
	"CJK calendar": dated("2020年1月31日", "2020年2月29日", "2020年3月31日"),
}

func TestEveryFormReadsAsTheCleanFile(t *testing.T) {
	for name, text := range forms {
		wantReturns(t, name, text, table.Options{}, cleanReturns)
	}
}

func TestReturns(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"percent":   {",A,B\n202001,2.5,-99.99\n202002,-4,3\n", "[A B] 2020-01-01 [0.025 NaN] 2020-02-01 [-0.04 0.03]"},
		"fractions": {"m,A\n2020-01,0.025\n2020-02,-0.04\n2020-03,#N/A\n", "[A] 2020-01-01 [0.025] 2020-02-01 [-0.04] 2020-03-01 [NaN]"},
		"signs":     {"m,A\n2020Q1,0.2%\n2020Q2,(0.1%)\n", "[A] 2020-03-01 [0.002] 2020-06-01 [-0.001]"},
		"years":     {"Year,A\n2019,25\n2020,-4\n", "[A] 2019-01-01 [0.25] 2020-01-01 [-0.04]"},
		"centuries": {"m,A\nDec-68,0.02\nJan-69,-0.01\n", "[A] 1968-12-01 [0.02] 1969-01-01 [-0.01]"},
		"no header": {"2020-01-31,10\n2020-02-29,11\n", "[column 2] 2020-02-29 [0.1]"},
		"one asset": {"Date,Open,Low,Close,Volume\n2020-01-02,1,1,10,5\n2020-01-03,1,1,11,0\n", "[f] 2020-01-03 [0.1]"},
		"tickers like words": {"Date,LOW,OPEN,NA,INF,7203\n2020-01-02,10,10,10,10,10\n2020-01-03,11,11,11,11,11\n",
			"[LOW OPEN NA INF 7203] 2020-01-03 [0.1 0.1 0.1 0.1 0.1]"},
		"tickers like years": {",2002,2020\n2020-01-02,10,10\n2020-01-03,11,12\n", "[2002 2020] 2020-01-03 [0.1 0.2]"},
		"styles like fields": {"Date,Value,Low,High\n202001,2,-3,4\n202002,-2,3,-4\n", "[Value Low High] 2020-01-01 [0.02 -0.03 0.04] 2020-02-01 [-0.02 0.03 -0.04]"},
		"numeric ids":        {"permno,date,ret\n10001,20200131,0.01\n10001,20200228,0.02\n10002,20200131,0.03\n10002,20200228,0.04\n", "[10001 10002] 2020-01-31 [0.01 0.03] 2020-02-28 [0.02 0.04]"},
		"fixed with holes": {"        Big Co  Small Co\n202001             -1.50\n202002   -2.00      3.00\n202003    4.00\n",
			"[Big Co Small Co] 2020-01-01 [NaN -0.015] 2020-02-01 [-0.02 0.03] 2020-03-01 [0.04 NaN]"},
		"fixed, a name of two words": {"        Big Co   Small\n202001   -2.00    3.00\n", "[Big Co Small] 2020-01-01 [-0.02 0.03]"},
		"numbered rows":              {"k,d,A\n1,2020-01,8\n2,2020-02,8\n3,2020-03,8\n4,2020-04,10\n", "[A] 2020-02-01 [0] 2020-03-01 [0] 2020-04-01 [0.25]"},
		"gaps": {"Date,A,B\n2020-01-01,10,\n2020-02-01,,10\n2020-02-02,,0\n2020-02-03,11,12\n2020-02-04,12.1,12\n",
			"[A B] 2020-02-01 [0 NaN] 2020-02-02 [NaN 0] 2020-02-03 [NaN 0.2] 2020-02-04 [0.1 0]"},
	} {
		wantReturns(t, name, c.text, table.Options{}, c.want)
	}
}

// Each file must stop with the line and the flag, and read once it is given.
func TestDoubtNamesTheFlagThatSettlesIt(t *testing.T) {
	for _, c := range []struct {
		text, line, flag string
		opts             table.Options
		want             string
	}{
		{"d,A\n01/02/2020,10\n01/03/2020,11\n", "line 2", "--date-order", table.Options{DateOrder: "dmy"}, "[A] 2020-03-01 [0.1]"},
		{"d,A\n01/02/2020,10\n01/03/2020,11\n", "line 2", "--date-order", table.Options{DateOrder: "MDY"}, "[A] 2020-01-03 [0.1]"},
		{"d,A\n20/01/30,10\n20/01/31,11\n", "line 2", "--date-order", table.Options{DateOrder: "ymd"}, "[A] 2020-01-31 [0.1]"},
		{"d,A\n2020-01,10\n2020-02,11\n2020-02,12\n", "lines 3 and 4", "--duplicates", table.Options{Duplicates: "first"}, "[A] 2020-02-01 [0.1]"},
		{"d,A\n2020-01-01,10\n2020-01-02 16:00,12\n2020-01-02 9:00,11\n", "lines 4 and 3", "--duplicates", table.Options{Duplicates: "last"}, "[A] 2020-01-02 [0.2]"},
		{"d;A\n2020-01;1,000\n2020-02;1,100\n", "line 2", "--decimal", table.Options{Decimal: "point"}, "[A] 2020-02-01 [0.1]"},
		{"d;A\n2020-01;950\n2020-02;1.045\n", "line 3", "--decimal", table.Options{Decimal: "comma"}, "[A] 2020-02-01 [0.1]"},
		{"d,A\n2020-01,0.4\n2020-02,-0.4\n", "line 2", "--units", table.Options{Units: "percent"}, "[A] 2020-01-01 [0.004] 2020-02-01 [-0.004]"},
		{"d,A\n2020-01,0.01\n2020-02,0.03\n", "line 2", "--units", table.Options{Units: "fractions"}, "[A] 2020-01-01 [0.01] 2020-02-01 [0.03]"},
		{"d,A\n2020-01,1%\n2020-02,0.03\n", "line 3", "--units", table.Options{Units: "fractions"}, "[A] 2020-01-01 [0.01] 2020-02-01 [0.03]"},
		{"id,d,x,y\nA,2020-01,1,10\nA,2020-02,1,11\nB,2020-01,1,10\nB,2020-02,1,12\n", "x, y", "--value", table.Options{Value: "Y"}, "[A B] 2020-02-01 [0.1 0.2]"},
		{"d,paid,A\n2020-01,2020-05,10\n2020-02,2020-06,11\n", "line 2", "--date-column", table.Options{DateColumn: "d"}, "[A] 2020-02-01 [0.1]"},
		{"k,d,x\n1,2020-01,10\n2,2020-01,10\n1,2020-02,11\n2,2020-02,12\n", "lines 2 and 3", "--asset-column", table.Options{AssetColumn: "k"}, "[1 2] 2020-02-01 [0.1 0.2]"},
	} {
		if _, err := readReturns(c.text, table.Options{}); err == nil || !strings.Contains(err.Error(), c.line) || !strings.Contains(err.Error(), c.flag) {
			t.Errorf("%q: %v, want %s and %s", c.text, err, c.line, c.flag)
		}
		wantReturns(t, c.text, c.text, c.opts, c.want)
	}
}

func TestOptionsChoose(t *testing.T) {
	wantReturns(t, "table", "d,A\n2019-01,1\n\nSecond\n"+clean, table.Options{Table: 2}, cleanReturns)
	wantReturns(t, "encoding", encoded(charmap.Macintosh, clean), table.Options{Encoding: "macintosh"}, cleanReturns)
	wantReturns(t, "field", forms["fields below"], table.Options{Value: "open"}, "[Alpha Bêta] 2020-02-29 [0 0] 2020-03-31 [0 0]")
	for want, opts := range map[string]table.Options{
		`--units is "euros"`: {Units: "euros"}, "has 1 table": {Table: 2}, `--encoding "x"`: {Encoding: "x"},
		`--value is "Close"`: {Value: "Close"}, "no such column": {DateColumn: "x"}, "not a workbook": {Sheet: "x"},
	} {
		if _, err := readReturns(clean, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: %v, want %s", opts, err, want)
		}
	}
}

// monthly returns n rows of a table whose cells after the date come from row.
func monthly(header string, n int, row func(i int) string) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range n {
		fmt.Fprintf(&text, "%d-%02d,%s\n", 2000+i/12, 1+i%12, row(i))
	}
	return text.String()
}

var faults = map[string]string{
	"":                                      "the file is empty",
	"Date,A\n2020.1,10\n2020.11,11\n":       `"2020.1" is not a date`, // January, October or February
	"Date,A\n30-Jan,10\n31-Jan,11\n":        "no year",
	"Date,A\n":                              "no rows of numbers",
	"A,B\n1.5,2\n1.6,3\n":                   "no column of dates",
	"\xd0\xcf\x11\xe0":                      "save it as xlsx",
	"a\x00b\x01\x02\x03\x04\x05\x06\x00":    "line 1 holds a zero byte",
	"d,A\n2020-01,10\n":                     "line 2",
	edit("Alpha", "\xd1\xe1\xe5\xf0"):       "line 1 is neither UTF-8 nor Western",
	edit("Alpha", "Älph\xe1"):               "line 1 is not UTF-8",
	edit("1250", "about 1250"):              `line 3, column "Alpha": "about 1250" is not a finite number`,
	edit("1000", "inf"):                     `line 2, column "Alpha": "inf" is not`,
	edit("1125", "1e999"):                   `line 4, column "Alpha": "1e999" is too large`,
	edit("1250", "-1250"):                   "line 3",
	edit("1250", "1,250"):                   "line 3 has 4 cells, but line 1 has 3",
	edit("1250", `"1250`):                   "line 3",
	edit("1250", `"12,5"`):                  `line 3, column "Alpha": "12,5" does not fit the decimal point`,
	edit("Bêta", "Alpha"):                   `columns 2 and 3 are both named "Alpha"`,
	edit("02-29", "02-30"):                  `line 3, column "Date": "2020-02-30" is not a date`,
	edit("2020-02-29", ""):                  `line 3, column "Date": "" is not a date`,
	edit("2020-01-31", "soon"):              `line 2, column "Date": "soon" is not a date`,
	edit("2020-03-31", "soon"):              `line 4, column "Date": "soon" is not a date`,
	edit("20.5\n", "20.5\nholiday\n"):       `line 4, column "Date": "holiday" is not a date`,
	dated("31/01/20", "02/29/20", "1/1/20"): "line 3",
	"d,A\n2020-01,10,5\n2020-02,11,5\n":     "line 2 has 3 cells",
	"d A B\n202001 1 2\n202002 -12\n":       "line 3 has 2 cells",
	monthly("d,A", 24, func(i int) string { return []string{"1.02", "0.97", "1.01"}[i%3] }): "gross returns",
}

func TestFaultsNameTheirPlace(t *testing.T) {
	for text, want := range faults {
		r, err := readReturns(text, table.Options{})
		if err == nil {
			t.Errorf("%q was read as %s", text, showReturns(r))
		} else if !strings.HasPrefix(err.Error(), "f.csv: ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v, want %s", text, err, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	prices := func(factor func(i int) float64) string {
		return monthly("d,A", 30, func(i int) string { return fmt.Sprint(factor(i) * float64(100+i%2)) })
	}
	from := func(first, end int, f float64) func(int) float64 {
		return func(i int) float64 {
			if i >= first && i < end {
				return f
			}
			return 1
		}
	}
	for text, want := range map[string]string{
		prices(from(0, 0, 1)):                                     "",
		prices(from(12, 99, 0.6)):                                 "", // a crash
		prices(from(12, 14, 2)):                                   "A moves ×1.98 on 2001-01-01 (line 14) and soon back",
		prices(from(12, 99, 0.25)):                                "like a split",
		prices(from(12, 13, 0)):                                   "line 14",
		clean + "2020-04-30,1100":                                 "line 5 has only 2 cells",
		clean + "2020-09-30,1100,25":                              "no row between 2020-03-31 and 2020-09-30",
		clean + "\nPart two\n2020-04-30,1100,25":                  "line 7 on were taken for another table",
		"d,A,B\n2020-01,10,1.5x\n2020-02,11,2.5x\n":               `left out column "B"`,
		"d,A,B,C\n2020-01,0.01,0.02,3\n2020-02,-0.01,-0.02,0.9\n": "other units: C",
		"Log returns\nd,A\n2020-01,0.01\n2020-02,-0.01\n":         "logarithmic",
	} {
		r, err := readReturns(text, table.Options{})
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := strings.Join(r.Warnings, "\n"); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q: warned %q, want %q", text, got, want)
		}
	}
}

func TestNotesSayHowTheFileWasRead(t *testing.T) {
	r, err := readReturns("Title\n\nd;A\n31/03/2020;12,5\n29/02/2020;11\nEnd of report\n", table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"UTF-8 text, semicolon-separated", "above the table", "below the table", "decimal comma",
		"wide table", "sorted by date", "monthly, from 2020-02-29 to 2020-03-31 (day first)", "are prices"} {
		if !slices.ContainsFunc(r.Notes, func(note string) bool { return strings.Contains(note, want) }) {
			t.Errorf("no note of %q in %q", want, r.Notes)
		}
	}
}
