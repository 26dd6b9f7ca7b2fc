package main

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

func lacks(t *testing.T, text, part string) {
	t.Helper()
	if strings.Contains(text, part) {
		t.Errorf("%q is in\n%s", part, text)
	}
}

func parsed(t *testing.T, cells []string) (values []float64) {
	t.Helper()
	for _, cell := range cells {
		v, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			t.Fatal(err)
		}
		values = append(values, v)
	}
	return values
}

func TestFitWarnsOfMixedScales(t *testing.T) {
	const fit = "fit testdata/fit/mixed-scales.csv --target y --tau2 0 "
	sbsa(t, "", fit).exits(0).tells("warning", `"income"`, `"rate"`, "--standardize")
	lacks(t, sbsa(t, "", fit+"--standardize").exits(0).prints("0.99", "--standardize").stderr, "warning")
	lacks(t, sbsa(t, "", fit+"--tau1 0").exits(0).stderr, "warning")
	lacks(t, sbsa(t, regression(false), "fit - --target y").exits(0).stderr, "scales")
	sbsa(t, "", fit+"--standardize --sum 0").refuses("--sum", "--standardize")
}

// Standardising must give what a file that was standardised by hand gives, in the first file's units.
func TestStandardizeKeepsTheUnits(t *testing.T) {
	columns := make([][]float64, 5)
	for _, row := range records(t, regression(false))[1:] {
		for j, v := range parsed(t, row) {
			columns[j] = append(columns[j], v)
		}
	}
	units, given, byHand := []float64{1e-8, 1e8, 3, 1e-3}, "a,b,c,d,e,y\n", "a,b,c,d,e,y\n"
	for i, y := range columns[4] {
		for j, unit := range units {
			given += fmt.Sprint(unit*columns[j][i], ",")
			byHand += fmt.Sprint(columns[j][i]/stat.PopStdDev(columns[j], nil), ",")
		}
		given, byHand = given+fmt.Sprint("7,", y, "\n"), byHand+fmt.Sprint("7,", y, "\n")
	}
	const fit = "fit - --target y --tau1 2 --tau2 5 --json "
	got, want := sbsa(t, given, fit+"--standardize").ends("optimal"), sbsa(t, byHand, fit).ends("optimal")
	for j, unit := range units {
		got.U[j] *= unit * stat.PopStdDev(columns[j], nil)
	}
	near(t, "coefficients and intercept", 1e-9, append(got.U, got.Intercept), append(want.U, want.Intercept)...)
}

func TestFitThroughTimestamps(t *testing.T) {
	for _, c := range [][2]int{{1.7e9, 3600}, {1.7e12, 1000}, {1.7e15, 1}, {45000, 1}} {
		table, sparse := "t,y\n", ""
		for i := range 50 {
			y := 0.1*float64(i) + math.Sin(float64(i))
			table += fmt.Sprintln(strconv.Itoa(c[0]+c[1]*i)+",", y)
			sparse += fmt.Sprintf("%v 1:%d\n", y, c[0]+c[1]*i)
		}
		for _, file := range []string{table, sparse} {
			a := sbsa(t, file, "fit - --target y --tau1 0 --tau2 0 --json").ends("optimal")
			near(t, fmt.Sprint(c), 1e-9, []float64{*a.Objective}, 12.438923834716)
		}
	}
}

func TestFitSkipsIncompleteRows(t *testing.T) {
	const fit = "fit - --target y --tau1 1 --tau2 1 --json "
	file := regression(false)
	sbsa(t, file+"1,,3,4,5\n", fit).refuses("line 62", "--skip-incomplete")
	got := sbsa(t, file+"1,,3,4,5\n1,2,3,4,NA\n", fit+"--skip-incomplete").tells("2 of 62 rows").ends("optimal")
	near(t, "u", 0, got.U, sbsa(t, file, fit).ends("optimal").U...)
}

func TestFitNamesARareClass(t *testing.T) {
	const fit = "fit testdata/fit/rare-class.csv --target y --loss logistic "
	r := sbsa(t, "", fit)
	r.refuses(`class "yes" has a single row`)
	lacks(t, r.stderr, "fold")
	sbsa(t, "", fit+"--tau1 0.1 --tau2 0.1").exits(0).tells("warning", "single row")
	sbsa(t, "2 1:1\n2 1:2\n1 1:0\n2 1:3\n", "fit - --loss logistic").refuses(`class "1" has a single row`)
}

func TestFitReadsLIBSVM(t *testing.T) {
	file, table := read(t, "testdata/fit/libsvm.txt"), "y,1,2,3,4,5,6\n"
	for line := range strings.Lines(file) {
		words, cells := strings.Fields(line), slices.Repeat([]string{"0"}, 7)
		cells[0] = words[0]
		for _, pair := range words[1:] {
			cells[pair[0]-'0'] = pair[2:]
		}
		table += strings.Join(cells, ",") + "\n"
	}
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(file)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for _, flags := range []string{"", "--loss logistic", "--standardize", "--drop 2", "--sum 1"} {
		fit := "fit - --tau1 1 --tau2 1 --json " + flags
		want := sbsa(t, table, fit+" --target y --header yes").ends("optimal")
		for _, input := range []string{file, packed.String()} {
			got := sbsa(t, input, fit).tells("LIBSVM").ends("optimal")
			near(t, flags, 1e-9, append(got.U, got.Intercept), append(want.U, want.Intercept)...)
		}
	}
	sbsa(t, "", "fit testdata/fit/libsvm.txt --loss logistic --report -").exits(0).prints("Accuracy")
	sbsa(t, file+"3 1:1\n", "fit - --loss logistic").refuses("two classes", "-1, 1")
	sbsa(t, file, "fit - --separator comma").refuses("--separator", "LIBSVM")
	sbsa(t, "1 1000000000:1\n", "fit - --max-memory 1").refuses("GiB")
}

func TestFitPath(t *testing.T) {
	file := regression(false)
	const fit = "fit - --target y --tau2 0 "
	rows := records(t, sbsa(t, file, fit+"--path --out -").exits(0).tells("largest useful").stdout)
	if len(rows) != 101 || !slices.Equal(rows[0], []string{"point", "tau1", "tau2", "(intercept)", "a", "b", "c", "d"}) {
		t.Fatalf("%d rows, headed %v", len(rows), rows[0])
	}
	first, second, last := parsed(t, rows[1]), parsed(t, rows[2]), parsed(t, rows[100])
	if floats.Norm(first[4:], 1) != 0 || floats.Norm(second[4:], 1) == 0 {
		t.Errorf("the path starts %v, %v", first, second)
	}
	near(t, "the depth", 1e-12, []float64{last[1] / first[1]}, 1e-4)
	alone := sbsa(t, file, fit+"--json --tau1 "+rows[100][1]).ends("optimal")
	near(t, "the last point", 1e-9, last[3:], append([]float64{alone.Intercept}, alone.U...)...)
	sbsa(t, file, fit+"--tau1 1 --path --json").exits(0).prints(`"path"`, `"nonzeros"`)
	sbsa(t, file, fit+"--tau1 1e6").exits(0).tells("every coefficient is zero", fmt.Sprint("--tau1 ", phrase.Rounded(first[1], 4)))
	sbsa(t, file, fit+"--tau1 0 --path").refuses("--path")
}
