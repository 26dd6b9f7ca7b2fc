package mtx

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/internal/simd"
)

const banner = "%%MatrixMarket matrix "

func rowsOf(m *Matrix) (rows [][]float64) {
	r, c := m.Dims()
	for i := range r {
		unit, row := make([]float64, r), make([]float64, c)
		unit[i] = 1
		m.Operator().ApplyT(row, unit)
		rows = append(rows, row)
	}
	return rows
}

var good = []struct{ name, text, want string }{
	{"coordinate", "coordinate real general\n%\n2 3 3\n1 1 1.5E0\n2 3 -2\n1 2 .25\n", "[[1.5 0.25 0] [0 0 -2]]"},
	{"as MATLAB", "coordinate real symmetric\n% Generated 01-Jan-2024\n2 2 2\n1 1  4\n2 1 -1\n", "[[4 -1] [-1 0]]"},
	{"upper triangle", "coordinate real symmetric\n2 2 2\n1 2 3\n2 2 1\n", "[[0 3] [3 1]]"},
	{"skew", "coordinate integer skew-symmetric\n2 2 2\n2 1 3\n1 1 0\n", "[[0 -3] [3 0]]"},
	{"pattern", "coordinate pattern symmetric\n2 2 2\n1 1\n2 1\n", "[[1 1] [1 0]]"},
	{"repeats add", "coordinate real general\n1 1 2\n1 1 1\n1 1 2", "[[3]]"},
	{"array", "array real general\n2 3\n1\n2\n3\n4\n5\n6\n", "[[1 3 5] [2 4 6]]"},
	{"symmetric array", "array real symmetric\n3 3\n1\n2\n3\n4\n5\n6\n", "[[1 2 3] [2 4 5] [3 5 6]]"},
	{"skew array", "array real skew-symmetric\n3 3\n1\n2\n3\n", "[[0 -1 -2] [1 0 -3] [2 3 0]]"},
	{"unsigned", "array unsigned-integer general\n1 2\n7\n8\n", "[[7 8]]"},
	{"loose", "Array REAL General \r\n\r\n  1\t2 \r\n1.5D+01\r\n% between\r\n+2\r\n\r\n", "[[15 2]]"},
	{"no rows", "array real general\n0 3\n", "[]"},
	{"no entries", "coordinate real general\n1 2 0\n", "[[0 0]]"},
}

func TestRead(t *testing.T) {
	for _, c := range good {
		for _, mark := range []string{"", "\ufeff"} {
			m, err := Read(strings.NewReader(mark+banner+c.text), "M.mtx")
			if err != nil {
				t.Errorf("%s: %v", c.name, err)
			} else if got := fmt.Sprint(rowsOf(m)); got != c.want {
				t.Errorf("%s: %s, want %s", c.name, got, c.want)
			}
		}
	}
}

func TestVector(t *testing.T) {
	for text, want := range map[string][]float64{
		"array real general\n2 1\n3\n4\n":         {3, 4},
		"array real general\n1 2\n3\n4\n":         {3, 4},
		"array real symmetric\n1 1\n3\n":          {3}, // as SciPy writes a 1×1 array
		"array real general\n0 1\n":               {},
		"coordinate real general\n3 1 1\n2 1 5\n": {0, 5, 0},
		"coordinate real general\n2 2 0\n":        nil,
	} {
		m, err := Read(strings.NewReader(banner+text), "b.mtx")
		if err != nil {
			t.Fatal(err)
		}
		if got, err := m.Vector(); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q: %v, %v; want %v", text, got, err, want)
		}
	}
}

var bad = []struct{ text, want string }{
	{"coordinate real\n", "line 1: a Matrix Market file starts"},
	{"coordinate complex general\n1 1 1\n1 1 1 0\n", `line 1: the field is "complex"`},
	{"array pattern general\n1 1\n", "line 1: a pattern"},
	{"array real general\n% only\n", "line 2: the file ends before"},
	{"array real general\n2 2 4\n", "line 2: the size line"},
	{"array real general\n-1 2\n", "line 2: the number of rows"},
	{"array real symmetric\n2 3\n", "line 2: the matrix is 2×3"},
	{"array real general\n2 2\n1.0 2.0\n3.0 4.0\n", "line 3: an entry must be one value"},
	{"array real symmetric\n2 2\n1\n2\n2\n1\n", "line 6: there are more than the 3"},
	{"array real general\n2 1\n1.00000\n", "line 3: the file ends after 1 of its 2"},
	{"array real general\n1 1\nnan\n", `line 3: "nan" is not a finite`},
	{"array real general\n1 1\n1e999\n", `line 3: "1e999" is not a finite`},
	{"array real general\n1 1\n1,5\n", `line 3: "1,5" is not a finite`},
	{"array real general\n1 1\n0x1p2\n", `line 3: "0x1p2" is not a finite`},
	{"array integer general\n1 1\n1.5\n", `line 3: "1.5" is not an integer`},
	{"coordinate real general\n2 2 1\n0 1 1\n", `line 3: the row is "0"`},
	{"coordinate real general\n2 2 1\n1 3 1\n", `line 3: the column is "3"`},
	{"coordinate real general\n2 2 1\n1 1\n", "line 3: an entry must be a row, a column and a value"},
	{"coordinate real symmetric\n2 2 2\n2 1 1\n1 2 1\n", "line 4: this entry and that on line 3"},
	{"coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "line 3: the diagonal"},
	{"coordinate real general\n1 1 2\n1 1 1e308\n1 1 1e308\n", "row 1, column 1 add up to +Inf"},
	{"coordinate real general\n99999999999999999999999 1 0\n", "the limit is 10000000"},
	{"coordinate real general\n9 9 50000001\n", "the limit is 50000000"},
	{"array real general\n100000 100000\n", "the limit is 50000000"},
	{"array real general\n7000 7000\n1\n", "too short for the 49000000 entries"},
}

func TestErrorsNameTheLineAndAllocateLittle(t *testing.T) {
	for _, c := range bad {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Read(strings.NewReader(banner+c.text), "M.mtx")
		runtime.ReadMemStats(&after)
		if err == nil || !strings.HasPrefix(err.Error(), "M.mtx: ") || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v, want %s", c.text, err, c.want)
		}
		if bytes := after.TotalAlloc - before.TotalAlloc; bytes > 1<<20 {
			t.Errorf("%q: allocated %d bytes", c.text, bytes)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, c := range good {
		f.Add(banner + c.text)
	}
	for _, c := range bad {
		f.Add(banner + c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Read(strings.NewReader(text), "M.mtx")
		if err != nil {
			return
		}
		if r, c := m.Dims(); r < 100 && c < 100 && !simd.Finite(slices.Concat(rowsOf(m)...)) {
			t.Error("an entry is not finite")
		}
	})
}

func BenchmarkRead(b *testing.B) {
	for _, n := range []int{20_000, 200_000} {
		var text strings.Builder
		fmt.Fprintf(&text, "%scoordinate real general\n%d %d %d\n", banner, n, n, n)
		for i := range n {
			fmt.Fprintf(&text, "%d %d %.15e\n", i*7%n+1, i+1, 1/float64(i+1))
		}
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			b.ReportAllocs()
			b.SetBytes(int64(text.Len()))
			for b.Loop() {
				if _, err := Read(strings.NewReader(text.String()), "M.mtx"); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
