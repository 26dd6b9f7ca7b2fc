package table_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
)

// expect reads text, and compares what show makes of it with want. A want that
// starts with "!" is part of an error.
func expect(t *testing.T, text string, opts table.Options, want string, show func(*table.Table) (string, error)) {
	t.Helper()
	got := ""
	tab, err := table.Read(strings.NewReader(text), "f.csv", opts)
	if err == nil {
		got, err = show(tab)
	}
	if cause, fails := strings.CutPrefix(want, "!"); fails && (err == nil || !strings.Contains(err.Error(), cause)) || !fails && got != want {
		t.Errorf("%.100q: %s, %v; want %s", text, got, err, want)
	}
}

func showSeries(column string) func(*table.Table) (string, error) {
	return func(t *table.Table) (string, error) {
		s, err := t.Series(column)
		if err != nil {
			return "", err
		}
		return fmt.Sprint(s.Name, " ", s.Values), nil
	}
}

var signals = map[string]string{
	"1.5\n-2\n3e2":                      "column 1 [1.5 -2 300]",
	"log ratio\n1.5\n2\n":               "log ratio [1.5 2]",
	"Well 7, north\n\ny\n1.5\n\n2\n":    "y [1.5 2]",
	"y\n[mV]\n1.5\n2\n":                 "y [1.5 2]",
	"Title\n\"\"\ny\n1.5\n2\n":          "y [1.5 2]",
	"year,y\n1872.0,2\n1871,1\n":        "y [1 2]",
	"year,y\n1871,\n1872,\n":            "!no column of numbers looks like a signal",
	"x,data\n1,5.5\n2,4\n":              "!choose one with --column",
	"x,period\n1,5.5\n2,4\n":            "!choose one with --column",
	"# y\n1.5\n2\n":                     "y [1.5 2]",
	"y\n1.5\n2\nSource: nobody\n":       "y [1.5 2]",
	"y\n1,5\n-2,25\n":                   "y [1.5 -2.25]",
	"1,5\n2\n":                          "column 1 [1.5 2]",
	"y\n1 200,5\n1 300,5\n":             "y [1200.5 1300.5]",
	"n,y\na,\"1,120\"\nb,963\n":         "y [1120 963]",
	"y\n5%\n10%\n":                      "y [0.05 0.1]",
	"year,flow\n1871,1120\n1872,963\n":  "flow [1120 963]",
	"Nile flow\n1871 1120\n1872 963\n":  "!choose one with --column",
	"day,y\n2020-01-02,2\n2020-01-01,1": "y [1 2]",
	"time,y\n0.0,5\n0.5,6\n":            "y [5 6]",
	",y\n0,5\n1,6\n":                    "y [5 6]",
	"\"y\"\n\"1\" 5.5\n\"2\" 6\n":       "y [5.5 6]",
	"name,y\n\"a\nb\",5\nc,6\n":         "y [5 6]",

	"1,5\n2,7\n":              "!line 1: \"1,5\" may be one number or several",
	"a,b\n1,5\n2,7\n":         "!(a, b); choose one with --column",
	"y\n1\n\"\"\n2\n":         "!line 3, column \"y\": the value is missing",
	"y\nNaN\n1\n2\n":          "!line 2",
	"y\ninf\n1\n2\n":          "!line 2",
	"y\nabout 1.5\n1\n2\n":    "!line 2",
	"about 1.5\n1\n2\n":       "!line 1",
	"y\n1\nabc\n2\n3\n":       "!line 3",
	"y\n1\n2\nabc\n":          "!line 4",
	"y\n1\n2\n#DIV/0!\n":      "!line 4",
	"y\n1\n#SPILL!\n2\n":      "!line 3",
	"y\n1\n---\n2\n":          "!line 3",
	"y\n1\n#####\n2\n":        "!line 3",
	"y\n1\n5%\n":              "!percent sign",
	"y\n1.5\n2020-03-04\n2\n": "!line 3",
	"id,y\na,1\nb,x\nc,2\n":   "!line 3",
	"id,y\na,1\nb,2\nc,x\n":   "!line 4",
}

func TestSeries(t *testing.T) {
	for text, want := range signals {
		expect(t, text, table.Options{}, want, showSeries(""))
	}
	expect(t, "1,5\n2,7\n", table.Options{Separator: "none"}, "column 1 [1.5 2.7]", showSeries(""))
	expect(t, "1,5\n2,7\n", table.Options{Separator: "comma"}, "column 2 [5 7]", showSeries("2"))
	expect(t, "0\n1.5\n", table.Options{Header: "yes"}, "0 [1.5]", showSeries(""))
	expect(t, "a,1\n2,3\n4,5\n", table.Options{Header: "no"}, "column 2 [1 3 5]", showSeries("2"))
	expect(t, "a,B\n1,5\n", table.Options{}, "B [5]", showSeries("b"))
	expect(t, "a,a\n1,5\n", table.Options{}, "!both have that name", showSeries("a"))
	expect(t, "a,b\n1,5\n", table.Options{}, "!the columns are a, b", showSeries("c"))
}

func TestSamples(t *testing.T) {
	show := func(classes bool, drop ...string) func(*table.Table) (string, error) {
		return func(t *table.Table) (string, error) {
			s, err := t.Samples(table.Roles{Target: "y", Drop: drop, Classes: classes})
			if err != nil {
				return "", err
			}
			return fmt.Sprint(s.Features, s.X.RawMatrix().Data, s.Y, s.Classes, len(s.Warnings)), nil
		}
	}
	for text, want := range map[string]string{
		"a,Y,b\n1,2,3\n4,5,6\n":                     "[a b] [1 3 4 6] [2 5] [ ] 0",
		"y,900,902.5\n1,2,3\n4,5,6\n":               "[900 902.5] [2 3 5 6] [1 4] [ ] 0",
		"Title\nGroup,Values,\ny,9,8\n1,2,3\n4,5,6": "[9 8] [2 3 5 6] [1 4] [ ] 0",
		",y,a\n0,1,2\n1,3,4\n":                      "[a] [2 4] [1 3] [ ] 0",
		"who,y,a\nann,1,2\nbob,3,4\n":               "[a] [2 4] [1 3] [ ] 1",
		"y,a\n1,2\n3,4\nTotal,6\n":                  "[a] [2 4] [1 3] [ ] 0",
		"y,a,b\n1,2,3\n4,,6\n":                      "!line 3, column \"a\": the value is missing",
		"y,a,b\n1,2,3\n4,x,6\n":                     "!line 3, column \"a\": \"x\"",
		"y,a,b\n1,x,3\n4,5,6\n7,8,9\n":              "!line 2, column \"a\": \"x\"",
		"y,a\nyes,1\nno,2\n":                        "!--loss logistic",
		"y\n1\n2\n":                                 "!no column of numbers is left",
	} {
		expect(t, text, table.Options{}, want, show(false))
	}
	expect(t, "y,a,b\n1,2,\n4,5,x\n", table.Options{}, "[a] [2 5] [1 4] [ ] 0", show(false, "b"))
	expect(t, "y,a\n1,2\n", table.Options{}, "!--drop \"b\"", show(false, "b"))
	for text, want := range map[string]string{
		"y,a\nyes,1\nno,2\nYes,3\n": "[a] [1 2 3] [1 -1 1] [no yes] 0",
		"y,a\n10,1\n9,2\n10.0,3\n":  "[a] [1 2 3] [1 -1 1] [9 10] 0",
		"y,a\n+,1\n-,2\n":           "[a] [1 2] [1 -1] [- +] 0",
		"y,a\nmin,1\nmax,2\n":       "[a] [1 2] [1 -1] [max min] 0",
		"y,a\np,1\nq,2\nr,3\n":      "!line 4, column \"y\": \"r\" is a third class",
		"y,a\np,1\n,2\n":            "!line 3, column \"y\": the class is missing",
		"y,a\np,1\np,2\n":           "!the one class",
	} {
		expect(t, text, table.Options{}, want, show(true))
	}
}

func TestList(t *testing.T) {
	show := func(column string) func(*table.Table) (string, error) {
		return func(t *table.Table) (string, error) {
			l, err := t.List(column)
			if err != nil {
				return "", err
			}
			return fmt.Sprint(l.Names, l.Values), nil
		}
	}
	for text, want := range map[string]string{
		"asset,weight\nA,0.25\nB,0.75\n":               "[A B] [0.25 0.75]",
		"A,0.25\nB,0.75\n":                             "[A B] [0.25 0.75]",
		"A,1\n":                                        "[A] [1]",
		"A 0.25\nB 0.75\n":                             "[A B] [0.25 0.75]",
		"A,0.25\n\nB,0.5\nC,0.25\n":                    "[A B C] [0.25 0.5 0.25]",
		"NA,0.25\n7203,0.5\nC,0.25\n":                  "[NA 7203 C] [0.25 0.5 0.25]",
		"C,0.25\n7203,0.5\n6758,0.25\n":                "[C 7203 6758] [0.25 0.5 0.25]",
		"Name;Ticker;Share\nAl;A;25,0%\nBe;B;75,0%\n":  "[A B] [0.25 0.75]",
		"A,0.25\nB,0.75\nTotal,1\n":                    "[A B] [0.25 0.75]",
		"A,0.25\nB,0.5\nTotal,0.25\n":                  "[A B Total] [0.25 0.5 0.25]",
		"A,B\n0.25,0.75\n":                             "[A B] [0.25 0.75]",
		"A,7203\n0.25,0.75\n":                          "[A 7203] [0.25 0.75]",
		"Fund,Stock\n0.25,0.75\n":                      "[Fund Stock] [0.25 0.75]",
		"date,'=A,B\n2020-01,1,0\n2021-01,0.25,0.75\n": "[=A B] [0.25 0.75]",
		"date,A,B\n2021-01,0.25,0.75\n":                "[A B] [0.25 0.75]",
		"date,asset,w\n2020-01,A,1\n2020-01,B,2\n":     "[A B] [1 2]",
		"A,1\nB,2\nA,3\n":                              "!\"A\" is listed twice",
		"asset,weight\nA,\nB,2\nC,3\n":                 "!line 2",
		"asset,weight\nA,abc\nB,2\nC,3\n":              "!line 2",
		"asset,weight\nA,1\nB,2\nC,\n":                 "!line 4",
		"A,B\n1,2\n3,4\n":                              "!neither names nor dates",
		"asset,lower,upper\nA,0,1\n":                   "!one column of numbers",
	} {
		expect(t, text, table.Options{}, want, show(""))
	}
	expect(t, "asset,lower,upper\nA,0,1\nB,-1,2\n", table.Options{}, "[A B] [1 2]", show("upper"))
	expect(t, "asset,lower,upper\nA,0,\nB,,2\n", table.Options{}, "[B] [2]", show("upper"))
}

func TestSeriesWithGapsAndPositions(t *testing.T) {
	show := func(t *table.Table) (string, error) {
		s, err := t.Series("")
		if err != nil {
			return "", err
		}
		return fmt.Sprint(s.Values, s.Positions, s.Dated), nil
	}
	for _, c := range []struct{ text, spacing, want string }{
		{",y\n1,1.5\n2,\n3,NA\n4,2\n", "", "[1.5 NaN NaN 2] [] false"},
		{"day,y\n2020-01-05,2\n2020-01-01 12:00,1\n2020-01-02,\n", "", "[1 NaN 2] [0 0.5 3.5] true"},
		{"when,y\n2020-01-01,2\n2020-01-04,1\n", "dates", "[2 1] [0 3] true"},
		{"time,y\n0.5,5\n2.5,6\n", "", "[5 6] [0.5 2.5] false"},
		{"depth,y\n7.5,5\n2.5,6\n", "depth", "[6 5] [2.5 7.5] false"},
		{"depth,y\n7.5,5\n7.5,6\n", "depth", "!line 2 has the same position"},
		{"depth,y\n7.5,5\n,6\n", "depth", "!line 3"},
		{"day,y\n2020-01-01,2\n2020-01-01,1\n", "day", "!line 2 has the same date"},
		{"when,y\n01/02/2020,2\n01/03/2020,1\n", "dates", "!--date-order"},
		{"y\n1\n2\n", "dates", "!no such column"},
	} {
		expect(t, c.text, table.Options{KeepMissing: true, Spacing: c.spacing}, c.want, show)
	}
}

func TestIncompleteSamplesAreLeftOutOnRequest(t *testing.T) {
	show := func(t *table.Table) (string, error) {
		s, err := t.Samples(table.Roles{Target: "y", Drop: []string{"b"}})
		if err != nil {
			return "", err
		}
		return fmt.Sprint(s.X.RawMatrix().Data, s.Y), nil
	}
	const text = "y,a,b\n1,2,\n3,NA,4\n,5,6\n7,8,9\n"
	expect(t, text, table.Options{}, "!--skip-incomplete", show)
	expect(t, text, table.Options{SkipIncomplete: true}, "[2 8] [1 7]", show)
	expect(t, "y,a,b\n1,,1\n,2,1\n", table.Options{SkipIncomplete: true}, "!every row misses", show)
}
