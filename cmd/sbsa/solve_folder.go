package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/mtx"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// matrixNames are the parts of a problem, in the order in which they are read.
var matrixNames = []string{"Q", "c", "D", "A", "b", "G", "g_lower", "g_upper", "lower", "upper"}

// A matrixFolder is a problem as Matrix Market files.
type matrixFolder struct {
	dir      string
	files    map[string]string // of each part that is present
	unused   []string          // the folder's other .mtx files
	matrices map[string]*mtx.Matrix
}

// listMatrices finds the files of a problem, and checks that none lacks its partner.
func listMatrices(dir string) (*matrixFolder, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, cannotRead(dir, err)
	}
	f := &matrixFolder{dir: dir, files: map[string]string{}, matrices: map[string]*mtx.Matrix{}}
	for _, e := range entries { // by name, so that Q.mtx goes before Q.mtx.gz
		file := e.Name()
		name, isMatrix := strings.CutSuffix(strings.TrimSuffix(file, ".gz"), ".mtx")
		if isMatrix && slices.Contains(matrixNames, name) && !f.has(name) {
			f.files[name] = file
		} else if strings.Contains(strings.ToLower(file), ".mtx") {
			f.unused = append(f.unused, file)
		}
	}
	var fault string
	for _, pair := range [][2]string{{"A", "b"}, {"b", "A"}, {"g_lower", "G"}, {"g_upper", "G"}} {
		if f.has(pair[0]) && !f.has(pair[1]) {
			fault = fmt.Sprintf("there is %s but no %s.mtx", f.files[pair[0]], pair[1])
		}
	}
	if !f.has("Q") {
		fault = "there is no Q.mtx"
	}
	switch {
	case fault == "":
		return f, nil
	case f.unused != nil:
		fault += " (names are exact, and the folder also has " + phrase.Listed(f.unused) + ")"
	}
	return nil, fmt.Errorf("%s: %s", dir, fault)
}

func (f *matrixFolder) has(name string) bool { return f.files[name] != "" }

func (f *matrixFolder) path(name string) string { return filepath.Join(f.dir, f.files[name]) }

func (f *matrixFolder) paths() (paths []string) {
	for _, name := range matrixNames {
		if f.has(name) {
			paths = append(paths, f.path(name))
		}
	}
	return paths
}

func (f *matrixFolder) read(s *invocation) (p bregman.Problem, err error) {
	if f.unused != nil {
		s.warn("not read: %s; a problem has one file, NAME.mtx or else NAME.mtx.gz, for each of %s",
			strings.Join(f.unused, ", "), strings.Join(matrixNames, ", "))
	}
	if f.has("G") && !f.has("g_lower") && !f.has("g_upper") {
		s.warn("%s has no effect without g_lower.mtx or g_upper.mtx", f.files["G"])
	}
	bytes := 0.0
	for _, path := range f.paths() {
		if info, err := os.Stat(path); err == nil {
			bytes += float64(info.Size())
		}
	}
	if err := s.admit("the matrices", floatsPerByte*bytes); err != nil {
		return p, err
	}
	for _, name := range matrixNames {
		if err := f.readMatrix(s, name); err != nil {
			return p, err
		}
	}
	n := f.rows("Q")
	if err := s.admit(phrase.Tallied(n, "unknown"), floatsPerRow*float64(n+f.rows("D")+f.rows("A")+f.rows("G"))); err != nil {
		return p, err
	}
	if p, err = f.problem(); err != nil {
		return p, fmt.Errorf("%s: %w", f.dir, err)
	}
	return p, nil
}

func (f *matrixFolder) readMatrix(s *invocation, name string) error {
	if !f.has(name) {
		return nil
	}
	r, err := s.open(f.path(name))
	if err != nil {
		return err
	}
	defer r.Close() //nolint:errcheck // it was only read
	read := mtx.Read
	if strings.HasSuffix(name, "lower") || strings.HasSuffix(name, "upper") {
		read = mtx.ReadBounds
	}
	if f.matrices[name], err = read(r, f.path(name)); err != nil {
		return err
	}
	rows, columns := f.matrices[name].Dims()
	s.note("%s is %d × %d", f.files[name], rows, columns)
	return nil
}

func (f *matrixFolder) rows(name string) (rows int) {
	if f.has(name) {
		rows, _ = f.matrices[name].Dims()
	}
	return rows
}

// problem checks the sizes, so that a message names the file and not a field of the library.
func (f *matrixFolder) problem() (p bregman.Problem, err error) {
	n, columns := f.matrices["Q"].Dims()
	if n != columns || n == 0 {
		return p, fmt.Errorf("the matrix in %s is %d × %d; it must be square, and not empty", f.files["Q"], n, columns)
	}
	p.F = &loss.Quadratic{Q: f.matrices["Q"].Operator()}
	var errs [7]error
	p.Linear, errs[0] = f.vector("c", "Q")
	p.D, errs[1] = f.operator("D", n)
	p.A, errs[2] = f.operator("A", n)
	p.B, errs[3] = f.vector("b", "A")
	p.G, errs[4] = f.operator("G", n)
	p.GLower, p.GUpper, errs[5] = f.ends("g_lower", "g_upper", "G")
	p.Lower, p.Upper, errs[6] = f.ends("lower", "upper", "Q")
	return p, cmp.Or(errs[:]...)
}

// operator returns a matrix with n columns, or nil if it is absent or has no rows.
func (f *matrixFolder) operator(name string, n int) (op linalg.Operator, err error) {
	if f.rows(name) == 0 {
		return op, nil
	}
	if _, columns := f.matrices[name].Dims(); columns != n {
		return nil, fmt.Errorf("%s has %s, but %s has %d", f.files[name], phrase.Tallied(columns, "column"), f.files["Q"], n)
	}
	return f.matrices[name].Operator(), nil
}

// vector returns a vector with an entry for each row of a matrix, or nil if it is absent.
func (f *matrixFolder) vector(name, matrix string) (v []float64, err error) {
	if !f.has(name) {
		return v, nil
	}
	if rows, columns := f.matrices[name].Dims(); rows*columns != f.rows(matrix) || min(rows, columns) > 1 {
		return nil, fmt.Errorf("%s is %d × %d, but must be one row or column of %d, as %s has that many rows",
			f.files[name], rows, columns, f.rows(matrix), f.files[matrix])
	} else if rows*columns == 0 {
		return v, nil
	}
	return f.matrices[name].Vector()
}

// ends returns the two ends of each row of a matrix, and checks that some number lies between them.
func (f *matrixFolder) ends(lowerName, upperName, matrix string) (lower, upper []float64, err error) {
	lower, errLower := f.vector(lowerName, matrix)
	upper, errUpper := f.vector(upperName, matrix)
	if err := cmp.Or(errLower, errUpper); err != nil {
		return nil, nil, err
	}
	for i := range max(len(lower), len(upper)) {
		switch {
		case lower != nil && math.IsInf(lower[i], 1):
			return nil, nil, fmt.Errorf("entry %d of %s is +∞ (1e20 or more), which no number reaches", i+1, f.files[lowerName])
		case upper != nil && math.IsInf(upper[i], -1):
			return nil, nil, fmt.Errorf("entry %d of %s is −∞ (-1e20 or less), which no number reaches", i+1, f.files[upperName])
		case lower != nil && upper != nil && lower[i] > upper[i]:
			return nil, nil, fmt.Errorf("entry %d of %s, %v, is above that of %s, %v", i+1, f.files[lowerName], lower[i], f.files[upperName], upper[i])
		}
	}
	return lower, upper, nil
}
