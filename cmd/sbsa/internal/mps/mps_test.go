package mps_test

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/mps"
	"github.com/sbsa/sbsa/linalg"
)

const sample = `* every section, and every type of row and bound
NAME          SAMPLE
ROWS
 N  COST
 E  EQ
 L  LESS
 G  MORE
 E  UPWARD
 E  DOWNWARD
 L  SPAN
COLUMNS
    X         COST      1.0            EQ        2.0
    X         LESS      3.0
    Y         COST      -1.5D+0        MORE      4.0
    Z         UPWARD    5.0            DOWNWARD  6.0
    V         SPAN      7.0
    W         EQ        8.0
    T         COST      0.0
RHS
    B         COST      -9.0           EQ        1.0
    B         LESS      2.0            MORE      3.0
    B         UPWARD    4.0            DOWNWARD  5.0
RANGES
    R         UPWARD    2.0            DOWNWARD  -2.0
    R         SPAN      -3.0
BOUNDS
 LO BND       X         -1.0
 UP BND       X         1e30
 FX BND       Y         2.0
 FR BND       Z
 MI BND       V
 UP BND       V         4.0
 PL BND       W
QUADOBJ
    X         X         2.0
    X         Y         1.0
    Y         Y         3.0
ENDATA
`

func read(t *testing.T, text string) *mps.Problem {
	t.Helper()
	p, err := mps.Read(strings.NewReader(text), "p.qps")
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func edit(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(sample) }

func sparse(m *linalg.CSR) (text string) {
	rows, _ := m.Dims()
	for i := range rows {
		columns, values := m.Row(i)
		text += fmt.Sprint(columns, values, ";")
	}
	return text
}

// numbers is all of a problem but its names.
func numbers(p *mps.Problem) string {
	return fmt.Sprintln(p.Maximize, sparse(p.Q), p.Linear, p.Constant, sparse(p.A), p.B, sparse(p.G), p.GLower, p.GUpper, p.Lower, p.Upper)
}

func TestSample(t *testing.T) {
	p, inf := read(t, sample), math.Inf(1)
	got := []any{p.Linear, p.Constant, sparse(p.A), p.B, sparse(p.G), p.GLower, p.GUpper, p.Lower, p.Upper, sparse(p.Q), p.Inequalities}
	want := []any{
		[]float64{1, -1.5, 0, 0, 0, 0}, 9.0, "[0 4] [2 8];", []float64{1},
		"[0] [3];[1] [4];[2] [5];[2] [6];[3] [7];", []float64{-inf, 3, 4, 3, -3}, []float64{2, inf, 6, 5, 0},
		[]float64{-1, 2, -inf, -inf, 0, 0}, []float64{inf, 2, inf, 4, inf, inf},
		"[0 1] [2 1];[0 1] [1 3];[] [];[] [];[] [];[] [];", strings.Fields("LESS MORE UPWARD DOWNWARD SPAN"),
	}
	for k := range want {
		if !reflect.DeepEqual(got[k], want[k]) {
			t.Errorf("got %v, want %v", got[k], want[k])
		}
	}
}

func TestDialectsAgree(t *testing.T) {
	const pair, mirrored = "    X         Y         1.0\n", "    X         Y         1.0\n    Y         X         1.0\n"
	var bare []string
	for line := range strings.Lines(sample) {
		bare = append(bare, strings.Join(strings.Fields(line), "\t"))
	}
	want := numbers(read(t, sample))
	for name, text := range map[string]string{
		"blanks in names":     edit("LESS", "L SS", "    Y   ", "    Y 1 ", "BND", "B D", "    B   ", "    B 1 "),
		"no indentation":      strings.Join(bare, "\r\n"),
		"sets with no name":   edit("    B    ", "         ", "    R    ", "         ", "BND", "   "),
		"small letters":       strings.ToLower(sample),
		"long names":          edit("LESS", "a_row_with_a_long_name[1,2]"),
		"QMATRIX":             edit("QUADOBJ", "QMATRIX", pair, mirrored),
		"QSECTION, one side":  edit("QUADOBJ", "QSECTION      COST"),
		"QSECTION, both":      edit("QUADOBJ", "QSECTION", pair, mirrored),
		"Q after ENDATA":      edit("QUADOBJ", "ENDATA\nNAME SAMPLE\nQUADOBJ"),
		"a number for FR":     edit(" FR BND       Z", " FR BND Z 0"),
		"Infinity":            edit("1e30", "Infinity"),
		"OBJNAME":             edit("ROWS\n", "OBJNAME\n    COST\nROWS\n N  OTHER\n"),
		"an empty marker":     edit("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n M 'MARKER' 'INTEND'\n"),
		"comments":            edit("LESS      3.0", "LESS      3.0 $ per ton", "* every", "* \xec\xe0\xf2\xf0\xe8\xf6\xe0"),
		"a second set of RHS": edit("RANGES", "    C         EQ        7.0\nRANGES"),
	} {
		t.Run(name, func(t *testing.T) {
			if got := numbers(read(t, text)); got != want {
				t.Errorf("got  %swant %s", got, want)
			}
		})
	}
}

func TestSense(t *testing.T) {
	for _, sense := range []string{"OBJSENSE MAX", "OBJSENSE\n    MAXIMIZE", "OBJSENSE\nMAX"} {
		if p := read(t, edit("ROWS", sense+"\nROWS")); !p.Maximize || p.Constant != -9 || p.Linear[0] != -1 || !strings.Contains(sparse(p.Q), "[-2 -1]") {
			t.Errorf("%q is a minimum", sense)
		}
	}
}

func TestWarnings(t *testing.T) {
	p := read(t, edit(" PL BND       W", " UP BND W -2\n UP OTHER T 1", " E  EQ", " N  FREE\n E  EQ"))
	if got := strings.Join(p.Warnings, "\n"); len(p.Warnings) != 3 || !strings.Contains(got, "set OTHER") || !math.IsInf(p.Lower[4], -1) || !math.IsInf(p.Upper[5], 1) {
		t.Errorf("the bounds are %v and %v, with the warnings %s", p.Lower, p.Upper, got)
	}
}

func TestErrorsNameTheLine(t *testing.T) {
	for want, text := range map[string]string{
		"line 1: the file is empty":                  "",
		`line 1: "date,price" is not a section`:      "date,price\n",
		"line 37: the file ends with no ENDATA":      edit("ENDATA\n", ""),
		`line 13: there is no row "LES"`:             edit("LESS      3.0", "LES       3.0"),
		`line 13: "NaN" is not a number`:             edit("LESS      3.0", "LESS      NaN"),
		`line 13: "1e999" is not a finite`:           edit("LESS      3.0", "LESS      1e999"),
		`line 16: "7,0" is not a number`:             edit("LESS", "L SS", "7.0", "7,0"),
		"line 13: the column X has a second entry":   edit("LESS      3.0", "EQ        3.0"),
		"line 17: the column X comes again":          edit("    W         EQ", "    X         EQ"),
		"line 7: there is a second row LESS":         edit("G  MORE", "G  LESS"),
		"line 13: X is an integer":                   edit("COLUMNS\n", "COLUMNS\n    M1        'MARKER'                 'INTORG'\n"),
		"line 33: W is binary":                       edit(" PL", " BV"),
		"line 27: X is an integer":                   edit(" LO", " LI"),
		"line 28: X is semicontinuous":               edit(" UP BND       X", " SC BND       X"),
		`line 33: the type of bound is "XX"`:         edit(" PL", " XX"),
		"line 28: the lower bound of X, -1, is abov": edit("1e30", "-2.0"),
		"line 34: QCMATRIX holds quadratic constr":   edit("QUADOBJ", "QCMATRIX LESS"),
		"line 34: QSECTION LESS is not for the obj":  edit("QUADOBJ", "QSECTION LESS"),
		"line 36: there is no entry of Y and X":      edit("QUADOBJ", "QMATRIX"),
		"line 36: the entry of X and Y is on line":   edit("ENDATA", " Y X 1\nENDATA"),
		`line 23: the section "RANGE" is not known`:  edit("RANGES", "RANGE"),
	} {
		if _, err := mps.Read(strings.NewReader(text), "p.qps"); err == nil || !strings.Contains(err.Error(), "p.qps: "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(sample)
	f.Add(edit("LESS", "L SS"))
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := mps.Read(strings.NewReader(text), "p.qps"); err == nil && len(p.Linear) != len(p.Columns) {
			t.Errorf("%d costs for %d columns", len(p.Linear), len(p.Columns))
		}
	})
}
