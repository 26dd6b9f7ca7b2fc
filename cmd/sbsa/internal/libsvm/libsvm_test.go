package libsvm_test

import (
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/libsvm"
)

func TestDetect(t *testing.T) {
	for head, want := range map[string]bool{
		"+1 1:0.5 7:2\n": true, "\ufeff# made by hand\n\n0\r\n2.5\tqid:3 0:1e-3": true, "1,4 2:1\n": true,
		"y,x\n1,2\n": false, "1 2 3\n": false, "1\n2\n": false, "1 12:30:00 4\n": false, "2020-01-02 12:30,4,5\n": false,
		"2020-01-02 12:30 4 5\n": false, "7 12:30 4 5\n": false, "7 12:30 4\n": false, "7 12:30 4": true, "": false,
	} {
		if libsvm.Detect([]byte(head)) != want {
			t.Errorf("%q: want %v", head, want)
		}
	}
}

func TestParse(t *testing.T) {
	s, err := libsvm.Parse("# comment\n2 qid:1 3:4 0:-1 # 9:9\n\n5 1:nan 8:1\n-1.5\n7 2:0 1:6\n", true)
	if err != nil {
		t.Fatal(err)
	}
	x, names, err := s.Matrix([]string{"2"})
	if err != nil {
		t.Fatal(err)
	}
	want := mat.NewDense(3, 3, []float64{-1, 0, 4, 0, 0, 0, 0, 6, 0})
	if !mat.Equal(x, want) || !slices.Equal(names, []string{"0", "1", "3"}) || !slices.Equal(s.Labels, []float64{2, -1.5, 7}) || s.Skipped != 1 {
		t.Errorf("columns %v, labels %v, %d skipped:\n%v", names, s.Labels, s.Skipped, mat.Formatted(x))
	}
	if _, _, err := s.Matrix([]string{"4"}); err == nil || !strings.Contains(err.Error(), "0 to 3") {
		t.Errorf("dropping a column that is not there: %v", err)
	}
}

func TestParseNamesTheLineAndCause(t *testing.T) {
	for line, cause := range map[string]string{
		"1 2:1 2:3": "index 2 occurs twice", "1 2": "not index:value", "1 -2:1": "not index:value", "1 2:x": "index 2",
		"1 2:inf": "finite", "1,2 1:1": "the label", "1 2:": "--skip-incomplete", "NA 2:1": "--skip-incomplete",
	} {
		_, err := libsvm.Parse("1 1:1\n"+line, false)
		if err == nil || !strings.Contains(err.Error(), "line 2") || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v", line, err)
		}
	}
}
