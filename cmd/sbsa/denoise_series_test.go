package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// noisyColumn returns a table of n values of f under unit noise, in the given unit.
func noisyColumn(n int, unit float64, f func(i int) float64) string {
	rng := rand.New(rand.NewPCG(uint64(n), 16))
	var b strings.Builder
	for i := range n {
		fmt.Fprintln(&b, unit*(f(i)+rng.NormFloat64()))
	}
	return b.String()
}

func changeIndices(a answer) (indices []int) {
	for _, c := range a.ChangePoints {
		indices = append(indices, c.Index)
	}
	return indices
}

func TestNoiseHasNoChangePoint(t *testing.T) {
	for k, n := range []int{3, 8, 20, 100, 700, 5000} {
		file := noisyColumn(n, math.Pow(1e7, float64(k-3)), func(int) float64 { return 50 })
		for order := 1; order <= 4; order++ {
			if a := sbsa(t, file, fmt.Sprint("denoise - --json --order ", order)).ends("optimal"); len(a.ChangePoints) > 0 {
				t.Errorf("%d points, order %d: the change points are %v", n, order, a.ChangePoints)
			}
		}
	}
}

func TestStepsAreFoundOnceAndTheSettingsRepeatThem(t *testing.T) {
	file := noisyColumn(600, 1, func(i int) float64 { return 10 * float64(i/150) })
	a := sbsa(t, file, "denoise - --json").tells("--refit").ends("optimal")
	if got := changeIndices(a); !slices.Equal(got, []int{149, 299, 449}) {
		t.Errorf("the change points are %v", got)
	}
	means := make([]float64, 4)
	for i, y := range sbsa(t, file, "denoise - --json --tau2 0").ends("optimal").U {
		means[i/150] += y / 150
	}
	near(t, "the levels", 1e-9, slices.Compact(slices.Clone(a.U)), means...)
	again := sbsa(t, file, fmt.Sprint("denoise - --json --refit --tau2 ", a.Tau2)).ends("optimal")
	near(t, "the same fit", 0, again.U, a.U...)
	if plain := sbsa(t, file, fmt.Sprint("denoise - --json --tau2 ", a.Tau2)).ends("optimal"); len(plain.ChangePoints) <= 3 {
		t.Errorf("a given τ2 is refitted, to %v", plain.ChangePoints)
	}
	shrunk := sbsa(t, file, "denoise - --json --tau1 12").ends("optimal")
	near(t, "the levels under τ1", 1e-9, slices.Compact(shrunk.U), 0, means[2]-12, means[3]-12)
	if got := changeIndices(shrunk); !slices.Equal(got, []int{299, 449}) {
		t.Errorf("under τ1 the change points are %v", got)
	}
	sbsa(t, file, "denoise - --refit --order 2").refuses("--refit", "--order 2")
}

func TestDefaultTrendFollowsItsSignal(t *testing.T) {
	line := func(i int) float64 { return math.Abs(float64(i)-1000) / 50 }
	a := sbsa(t, noisyColumn(3000, 1, line), "denoise - --json --order 2").ends("optimal")
	near(t, "the fit", 0.7, []float64{a.U[300], a.U[1000], a.U[2000]}, line(300), line(1000), line(2000))
	if got := changeIndices(a); len(got) == 0 || len(got) > 4 || got[0] < 950 || got[len(got)-1] > 1050 {
		t.Errorf("the kinks are %v", got)
	}
}

func TestDefaultsOnRealSignals(t *testing.T) {
	folder := os.Getenv("SBSA_SHARED")
	if folder == "" {
		t.Skip("SBSA_SHARED is not set")
	}
	changes := func(name string) []int {
		return changeIndices(sbsa(t, read(t, filepath.Join(folder, "data", "signals", name)), "denoise - --json").ends("optimal"))
	}
	if got := changes("nile.csv"); !slices.Equal(got, []int{27}) {
		t.Errorf("the Nile changes after %v, not after 1898 alone", got)
	}
	// Three amplified runs, of which the first two are four probes apart.
	if got := changes("cgh_gbm.csv"); len(got) > 10 || !slices.Equal(got[:6], []int{80, 84, 88, 95, 122, 132}) {
		t.Errorf("the copy number changes after %v", got)
	}
}

func TestMissingValuesGetFittedOnes(t *testing.T) {
	const file = "t,y\n1,\n2,2\n3,NA\n4,4\n5,5\n6,\n7,7\n8,8\n"
	a := sbsa(t, file, "denoise - --column y --order 2 --tau2 1 --json").tells("3 missing values").ends("optimal")
	near(t, "the line", 1e-12, a.U, 1, 2, 3, 4, 5, 6, 7, 8)
	a = sbsa(t, file, "denoise - --column y --tau2 100 --json").ends("optimal")
	near(t, "the level", 1e-9, a.U, slices.Repeat([]float64{5.2}, 8)...)
	if rows := records(t, sbsa(t, file, "denoise - --column y --order 2 --out -").exits(0).stdout); rows[3][1] != "" || rows[3][2] == "" {
		t.Errorf("a missing value's row is %q", rows[3])
	}
	if page := sbsa(t, file, "denoise - --column y --report -").exits(0).stdout; strings.Contains(page, "NaN") {
		t.Error("the report shows NaN")
	}

	rows := strings.Split(noisyColumn(400, 1, func(i int) float64 { return 10 * float64(i/200) }), "\n")
	for _, i := range []int{0, 1, 77, 198, 199, 200, 399} {
		rows[i] = "NA"
	}
	a = sbsa(t, "y\n"+strings.Join(rows, "\n"), "denoise - --json").ends("optimal")
	if near(t, "the levels", 0.25, slices.Compact(a.U), 0, 10); !slices.Equal(changeIndices(a), []int{197}) {
		t.Errorf("the change points are %v", a.ChangePoints)
	}
}

// datedLine returns a table that rises by one a day, on the days that it keeps.
func datedLine(days int, keep func(day int, date time.Time) bool) string {
	file := "date,y\n"
	for day := range days {
		if date := time.Date(2020, 1, 1+day, 0, 0, 0, 0, time.UTC); keep(day, date) {
			file += fmt.Sprintf("%s,%d\n", date.Format(time.DateOnly), day)
		}
	}
	return file
}

func TestSpacing(t *testing.T) {
	file := datedLine(200, func(day int, _ time.Time) bool { return day < 60 || day >= 140 })
	const flags = " --order 2 --tau2 5 --json"
	if a := sbsa(t, file, "denoise -"+flags).tells("warning", "2020-02-29 to 2020-05-20", "--spacing dates").ends("optimal"); len(a.ChangePoints) == 0 {
		t.Error("without --spacing the gap leaves no kink")
	}
	inFolder(t, "in.csv", file)
	for _, line := range []string{"- --spacing", "- --spacing dates", "--spacing=DATE -", "--spacing -", "--spacing in.csv"} {
		r := sbsa(t, file, "denoise "+line+flags)
		if a := r.ends("optimal"); len(a.ChangePoints) > 0 || math.Abs(a.U[60]-140) > 1e-9 || strings.Contains(r.stderr, "warning") {
			t.Errorf("%s: the kinks are %v\n%s", line, a.ChangePoints, r.stderr)
		}
	}
	sbsa(t, file, "denoise - --order 2 --report - --spacing").exits(0).prints("Days from 2020-01-01", "--spacing")

	const vee = "depth,y\n10,10\n0,20\n4,16\n11,12\n15,20\n40,70\n"
	sbsa(t, vee, "denoise - --spacing depth --order 2 --tau2 1e-6").exits(0).prints("-1.000", "2.000", "--spacing depth")
	sbsa(t, vee, "denoise - --column y --order 2 --spacing").refuses("name a column")
	sbsa(t, vee+"4,1\n", "denoise - --spacing depth --order 2").refuses("same position")
}

func TestEvenEnoughDatesGetNoWarning(t *testing.T) {
	weekday := func(_ int, d time.Time) bool { return d.Weekday() != time.Saturday && d.Weekday() != time.Sunday }
	for name, c := range map[string]struct {
		file, order string
		warns       bool
	}{
		"months":          {datedLine(900, func(_ int, d time.Time) bool { return d.Day() == 1 }), "2", false},
		"trading days":    {datedLine(90, func(day int, d time.Time) bool { return weekday(day, d) && day != 19 }), "2", false},
		"a missing month": {datedLine(900, func(day int, d time.Time) bool { return d.Day() == 1 && day != 60 }), "2", true},
		"scattered days":  {datedLine(90, func(day int, _ time.Time) bool { return day%7 < 2 || day%7 == 5 }), "3", true},
		"levels":          {datedLine(90, func(day int, _ time.Time) bool { return day < 9 || day > 70 }), "1", false},
		"seconds":         {"time,y\n0,1\n0.5,2\n1,1\n9,4\n9.5,3\n", "2", true},
	} {
		if r := sbsa(t, c.file, "denoise - --tau2 1 --order "+c.order).exits(0); strings.Contains(r.stderr, "--spacing") != c.warns {
			t.Errorf("%s:\n%s", name, r.stderr)
		}
	}
}
