package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/mtx"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// matrixFiles are the files of a problem, in the order in which they are read.
var matrixFiles = [...]string{"Q.mtx", "c.mtx", "D.mtx", "A.mtx", "b.mtx"}

// solveCommand is sbsa solve.
type solveCommand struct {
	tau1, tau2 float64
	present    []string // those of matrixFiles that the folder has
	unknown    []string // its other .mtx files
	bytes      int64    // of the former
}

func (*solveCommand) about() manual {
	return manual{
		name: "solve", usage: "DIR", summary: "solve a problem given as Matrix Market files",
		details: `Minimises ½u'Qu + c'u + τ1‖u‖₁ + τ2‖Du‖₁ subject to Au = b. DIR holds Q.mtx, and any of c.mtx,
D.mtx, and A.mtx with b.mtx, as SciPy's mmwrite or MATLAB write them.`,
		out: "write u as CSV, or as Matrix Market if FILE ends in .mtx",
		examples: `  sbsa solve problem --tau1 0.1 --tau2 0.5
  sbsa solve problem --tau1 0.1 --json
  sbsa solve problem --tau1 0.1 --method sbsa --out u.mtx`,
	}
}

func (c *solveCommand) declare(f *flags) {
	f.section("Model")
	f.real(&c.tau1, "tau1", nonNegative, "the weight of ‖u‖₁ (default 0)")
	f.real(&c.tau2, "tau2", nonNegative, "the weight of ‖Du‖₁ (default 0)")
}

func (c *solveCommand) check(o *options) ([]string, error) {
	_, err := o.needInput("solve", "a folder that holds Q.mtx")
	if err = cmp.Or(err, o.checkFormat("CSV", "Matrix Market")); err != nil {
		return nil, err
	}
	if info, err := os.Stat(o.input); o.input == "-" || err == nil && !info.IsDir() {
		return nil, fmt.Errorf("%s is not a folder; give the folder that holds Q.mtx", o.inputName())
	}
	if err := c.list(o.input); err != nil {
		return nil, err
	}
	switch {
	case !c.has("Q.mtx"):
		err = errors.New("there is no Q.mtx")
	case c.has("A.mtx") && !c.has("b.mtx"):
		err = errors.New("there is an A.mtx but no b.mtx")
	case c.has("b.mtx") && !c.has("A.mtx"):
		err = errors.New("there is a b.mtx but no A.mtx")
	}
	if err != nil && c.unknown != nil {
		err = fmt.Errorf("%w (names are exact, and the folder also has %s)", err, listed(c.unknown))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", o.input, err)
	}
	var inputs []string
	for _, name := range c.present {
		inputs = append(inputs, filepath.Join(o.input, name))
	}
	return inputs, nil
}

func (c *solveCommand) list(dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return cannotRead(dir, err)
	}
	for _, e := range entries {
		switch name := e.Name(); {
		case slices.Contains(matrixFiles[:], name):
			c.present = append(c.present, name)
			if info, err := os.Stat(filepath.Join(dir, name)); err == nil {
				c.bytes += info.Size()
			}
		case strings.Contains(strings.ToLower(name), ".mtx"):
			c.unknown = append(c.unknown, name)
		}
	}
	return nil
}

func (c *solveCommand) has(name string) bool { return slices.Contains(c.present, name) }

func (c *solveCommand) load(s *invocation) (job, error) {
	if c.unknown != nil {
		s.warn("not read: %s; the files of a problem are %s", listed(c.unknown), listed(matrixFiles[:]))
	}
	// An entry takes some 20 bytes of text, and about 10 numbers while it is sorted and factorised.
	if err := s.admit("the matrices", float64(c.bytes)/2); err != nil {
		return nil, err
	}
	files := folder{}
	for _, name := range matrixFiles {
		if !c.has(name) {
			continue
		}
		m, err := mtx.ReadFile(filepath.Join(s.input, name))
		if err != nil {
			return nil, err
		}
		files[name] = m
		rows, columns := m.Dims()
		s.note("%s is %d × %d", name, rows, columns)
	}
	n := files.rows("Q.mtx")
	if err := s.admit(counted(n, "unknown"), 60*float64(n+files.rows("D.mtx")+files.rows("A.mtx"))); err != nil {
		return nil, err
	}
	p, err := files.problem()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.input, err)
	}
	p.Tau1, p.Tau2 = c.tau1, c.tau2
	if p.D == nil && p.Tau2 > 0 {
		s.note("there is no D.mtx, so there is no second penalty and --tau2 has no effect")
	} else if p.D != nil && !s.given("tau2") {
		s.warn("D.mtx has no effect without --tau2")
	}
	return &matrixJob{problem: p, matrixMarket: formatOf(s.out) == "Matrix Market"}, nil
}

// A folder holds the matrices of a problem by the names of their files.
type folder map[string]*mtx.Matrix

func (f folder) rows(name string) (rows int) {
	if f[name] != nil {
		rows, _ = f[name].Dims()
	}
	return rows
}

// problem checks the sizes, so that a message names the file and not a field of the library.
func (f folder) problem() (p bregman.Problem, err error) {
	n, columns := f["Q.mtx"].Dims()
	if n != columns || n == 0 {
		return p, fmt.Errorf("the matrix in Q.mtx is %d × %d; it must be square, and not empty", n, columns)
	}
	p.F = &loss.Quadratic{Q: f["Q.mtx"].Operator()}
	var errs [4]error
	p.Linear, errs[0] = f.vector("c.mtx", "Q.mtx")
	p.D, errs[1] = f.operator("D.mtx", n)
	p.A, errs[2] = f.operator("A.mtx", n)
	p.B, errs[3] = f.vector("b.mtx", "A.mtx")
	return p, cmp.Or(errs[:]...)
}

// operator returns a matrix with n columns, or nil if it is absent or has no rows.
func (f folder) operator(name string, n int) (op linalg.Operator, err error) {
	if f.rows(name) == 0 {
		return op, nil
	}
	if _, columns := f[name].Dims(); columns != n {
		return nil, fmt.Errorf("%s has %s, but Q.mtx has %d", name, counted(columns, "column"), n)
	}
	return f[name].Operator(), nil
}

// vector returns a vector with an entry for each row of a matrix, or nil if it is absent.
func (f folder) vector(name, matrix string) (v []float64, err error) {
	if f[name] == nil {
		return v, nil
	}
	if rows, columns := f[name].Dims(); rows*columns != f.rows(matrix) || min(rows, columns) > 1 {
		return nil, fmt.Errorf("%s is %d × %d, but must be one row or column of %d, as %s has that many rows",
			name, rows, columns, f.rows(matrix), matrix)
	} else if rows*columns == 0 {
		return v, nil
	}
	return f[name].Vector()
}
