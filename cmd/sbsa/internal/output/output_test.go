package output

import (
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func text(s string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, s)
		return err
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestWriteIsWholeOrNothing(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "plan.csv")
	must(t, Check(path))
	must(t, Write(path, text("old")))
	full := errors.New("the disk is full")
	err := Write(path, func(w io.Writer) error { return errors.Join(text(strings.Repeat("new", 9999))(w), full) })
	if !errors.Is(err, full) {
		t.Errorf("got %v", err)
	}
	if got, _ := os.ReadFile(path); string(got) != "old" {
		t.Errorf("the file has %d bytes after a failed write", len(got))
	}
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

func TestWriteKeepsLinksAndPermissions(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "plan.csv"), filepath.Join(dir, "latest.csv")
	must(t, os.WriteFile(path, nil, 0o600))
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	must(t, Write(link, text("new")))
	info, err := os.Stat(path)
	must(t, err)
	if info.Size() != 3 || info.Mode().Perm() != 0o600 || !Same(path, link) {
		t.Errorf("the target has size %d and mode %v", info.Size(), info.Mode())
	}
}

func TestCheckRefuses(t *testing.T) {
	dir := t.TempDir()
	for _, path := range []string{dir, filepath.Join(dir, "missing", "plan.csv")} {
		if err := Check(path); err == nil || !strings.Contains(err.Error(), path) || strings.Contains(err.Error(), ".sbsa-") {
			t.Errorf("%s: got %v", path, err)
		}
	}
	if !Same(dir+"/a", dir+"/./a") || Same(dir+"/a", dir+"/b") {
		t.Error("Same is wrong on files that do not exist yet")
	}
}

func TestCSVCellsAreNotFormulas(t *testing.T) {
	var b strings.Builder
	must(t, CSV(&b, []string{"=1+1", "+A", "-B", "@C", " =D", "-1.5", "a,b"}, 1, func(int) (string, []float64) {
		return "-2+3", []float64{-0.1, math.Copysign(0, -1), 1e-9, 1234567.5, 1.0 / 3, 2}
	}))
	want := "'=1+1,'+A,'-B,'@C,' =D,-1.5,\"a,b\"\n'-2+3,-0.1,0,1e-09,1234567.5,0.3333333333333333,2\n"
	if b.String() != want {
		t.Errorf("got\n%swant\n%s", b.String(), want)
	}
}

func TestTextAlignsAndWraps(t *testing.T) {
	var text Text
	text.Table("l", [][]string{{"€uro", "1.5"}, {"a\x1b", "-10.5"}})
	if want := "  €uro    1.5\n  a     -10.5\n"; text.String() != want {
		t.Errorf("got\n%swant\n%s", text.String(), want)
	}
	text.Fact("name", strings.Repeat("word ", 60))
	for line := range strings.Lines(text.String()) {
		if len(line) > Width+1 {
			t.Errorf("a line has %d characters", len(line))
		}
	}
}
