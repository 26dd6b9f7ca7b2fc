package table_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
)

// wobble returns a seeded synthetic series, mean + sd·N(0, 1), that keeps the
// given share of its distance from the mean at each step.
func wobble(format string, mean, sd, keep float64) func(int) string {
	random, x := rand.New(rand.NewPCG(1, 2)), 0.0
	return func(int) string {
		x = keep*x + sd*random.NormFloat64()
		return fmt.Sprintf(format, mean+x)
	}
}

func TestDoubtfulValuesAreNeverReadSilently(t *testing.T) {
	wave := func(format string, mean, size float64) func(int) string {
		return func(i int) string { return fmt.Sprintf(format, mean+size*math.Sin(float64(i)/9)) }
	}
	share, quiet := wobble("%.2f", 0.5, 4, 0), wobble("%.4f", 0.005, 0.04, 0)
	for name, c := range map[string]struct {
		header     string
		row        func(int) string
		stop, warn string
	}{
		"shares":           {"d,A", wobble("%.4f", 0.01, 0.06, 0), "", ""},
		"exchange rate":    {"d,A", wobble("%.4f", 1.1, 0.02, 0.97), "", ""},
		"bills, fractions": {"d,A", wave("%.5f", 0.001, 0.002), "", ""},
		"bills, signs":     {"d,A", wave("%.2f%%", 0.3, 0.2), "", ""},
		"steady bills":     {"d,A", wobble("%.3f", 0.4, 0.02, 0), "--units", ""},
		"named bills":      {"d,A return", wave("%.3f", 0.2, 0.1), "over 100% a year", ""},
		"bills near zero":  {"d,A", wave("%.3f", 0.01, 0.05), "--units", ""},
		"yields":           {"d,A (%)", wave("%.2f", 4, 1), "--units", ""},
		"drifting bills":   {"d,A", wave("%.3f", 0.3, 0.1), "", "--units percent"},
		"short bonds":      {"d,A", wobble("%.3f", 0, 0.25, 0), "", "--units percent"},
		"two decimals":     {"d,A", wobble("%.2f", 0, 0.05, 0), "", "--units percent"},
		"gross percent":    {"d,A", wobble("%.2f", 100.5, 4, 0), "", "--units"},
		"cumulative":       {"d,A", wave("%.2f%%", 10, 20), "", "cumulative"},
		"mixed units":      {"d,A,B,C", func(i int) string { return share(i) + "," + share(i) + "," + quiet(i) }, "", "other units: C"},
		"unknown fields": {"d,Avaus,Ylin,Alin,Päätös", func(i int) string {
			return fmt.Sprintf("%d.5,%d.5,%d.5,%d.5", 100+i+i%2, 103+i, 98+i, 101+i-i%2)
		}, "", `"Ylin" and "Alin"`},
	} {
		r, err := readReturns(monthly(c.header, 60, c.row), table.Options{})
		if err != nil || c.stop != "" {
			if err == nil || c.stop == "" || !strings.Contains(err.Error(), c.stop) {
				t.Errorf("%s: %v, want a stop with %q", name, err, c.stop)
			}
		} else if got := strings.Join(r.Warnings, "\n"); !strings.Contains(got, c.warn) || c.warn == "" && got != "" {
			t.Errorf("%s: warned %q, want %q", name, got, c.warn)
		}
	}
}

func TestExportsReadAsTheirCleanTwin(t *testing.T) {
	rows := func(header, format string) string {
		return rowsOf(header+"\n", 5, func(i int) string {
			return fmt.Sprintf(format+"\n", fmt.Sprintf("2020-%02d-28", i+1), 10.5+float64(i*i), 7+21*i, i+1)
		})
	}
	want := showReturns(must(readReturns(rows("Date,f", "%[1]s,%[2]v"), table.Options{})))
	const quote, indexed = "%[1]s,9.5,40.5,8.5,%[2]v,700", "%[3]d,%[1]s,%[2]v"
	for header, format := range map[string]string{
		"Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen": quote,
		"Date,Ouverture,Plus haut,Plus bas,Clôture,Volume":     quote,
		"Datum,Eröffn.,Hoch,Tief,Zuletzt,Vol.":                 quote,
		"Fecha,Apertura,Máximo,Mínimo,Último,Vol.":             quote,
		"timestamp,1. open,2. high,3. low,4. close,5. volume":  quote,
		"X,Date,f":                        indexed,
		"...1,Date,f":                     indexed,
		"index,Date,f":                    indexed,
		",Unnamed: 0,Date,f":              "%[4]d," + indexed,
		`"Date" "f"`:                      `"%[3]d" %[1]s %[2]v`,
		"Date,Year,Quarter,f":             "%[1]s,2020,1,%[2]v",
		"f,\nDate,PX_LAST":                "%[1]s,%[2]v",
		"f,,\nDate,PX_LAST,PX_VOLUME":     "%[1]s,%[2]v,700",
		"Date,Symbol,Quantity,Mark Price": "%[1]s,f,%[3]d,%[2]v",
	} {
		wantReturns(t, header, rows(header, format), table.Options{}, want)
	}
}

func TestSeriesWithDatesOfItsOwnIsPointedAt(t *testing.T) {
	r := must(readReturns("d,A,e,B\n2020-01,10,2020-02,5\n2020-02,11,2020-03,6\n", table.Options{DateColumn: "d"}))
	if got := strings.Join(r.Warnings, "\n"); !strings.Contains(got, "wrong dates") {
		t.Errorf("warned %q", got)
	}
}

func TestStatementGivesMoneyAndNotShares(t *testing.T) {
	list := func(text string) (*table.List, error) {
		return must(table.Read(strings.NewReader(text), "f", table.Options{})).List("")
	}
	l := must(list("Symbol,Description,Quantity,Price,Market Value\nA,A Inc,10,$5.00,$50.00\nB,B Inc,3,$7.00,$21.00\nTotal,,,,$71.00\n"))
	if got := fmt.Sprint(l.Names, l.Values); got != "[A B] [50 21]" {
		t.Error(got)
	}
	for _, name := range []string{"Quantity", "Shares"} {
		if _, err := list("Symbol," + name + "\nA,10\nB,3\n"); err == nil || !strings.Contains(err.Error(), "in money") {
			t.Errorf("%s: %v", name, err)
		}
	}
}
