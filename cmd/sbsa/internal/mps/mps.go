// Package mps reads linear and quadratic programs in the MPS format and its
// extension QPS, both free and fixed.
//
// Where dialects differ it follows CPLEX: an unknown is not negative unless
// BOUNDS says so, the objective's right-hand side is minus its constant, and a
// negative upper bound with no lower one frees the lower.
package mps

import (
	"errors"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/linalg"
)

// Problem is to minimise ½uᵀQu + Linearᵀu + Constant subject to
// Au = B, GLower ≤ Gu ≤ GUpper and Lower ≤ u ≤ Upper. An absent end is infinite.
type Problem struct {
	// Maximize reports that the file asks for a maximum, so this objective is minus the file's.
	Maximize bool
	Q        *linalg.CSR // with both triangles
	Linear   []float64
	Constant float64

	A, G           *linalg.CSR // either may have no rows
	B              []float64
	GLower, GUpper []float64
	Lower, Upper   []float64

	// The names of the unknowns, and of the rows of A and G, in the file's order.
	Columns, Equalities, Inequalities []string
	// Warnings tell of what the file holds and the problem does not.
	Warnings []string
}

// Read reads a problem from r. Errors start with name, and give the line.
func Read(r io.Reader, name string) (*Problem, error) {
	p, err := read(r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return p, nil
}

// read tries the free format, which covers every fixed file with no blank in a name, and then the fixed.
func read(r io.Reader) (*Problem, error) {
	text, err := textfile.ReadPlain(r)
	if err != nil {
		return nil, err
	}
	p := newParser(freeFields)
	if err = p.parse(text); err != nil {
		fixed := newParser(fixedFields)
		if errFixed := fixed.parse(text); errFixed == nil || fixed.line > p.line {
			p, err = fixed, errFixed
		}
	}
	if err != nil {
		return nil, fmt.Errorf("line %d: %w", max(p.line, 1), err)
	}
	return p.problem()
}

func (p *parser) problem() (*Problem, error) {
	n := len(p.columns)
	if n == 0 {
		return nil, errors.New("there are no COLUMNS, and so no unknowns")
	}
	out := &Problem{Maximize: p.maximize, Linear: make([]float64, n), Warnings: p.warnings}
	var freed, unused []string
	for j, c := range p.columns {
		if c.upper < 0 && !c.hasLower {
			c.lower, freed = math.Inf(-1), append(freed, c.name)
		}
		if c.lower > c.upper {
			return nil, fmt.Errorf("line %d: the lower bound of %s, %v, is above its upper bound, %v", c.boundLine, c.name, c.lower, c.upper)
		}
		out.Columns, out.Lower, out.Upper = append(out.Columns, c.name), append(out.Lower, c.lower), append(out.Upper, c.upper)
		out.Linear[j] = c.cost
	}
	var a, g entries
	for _, r := range p.rows {
		switch lower, upper := r.ends(); {
		case r == p.objective:
			out.Constant = 0 - r.rhs
		case r.kind == 'N':
			unused = append(unused, r.name)
		case lower == upper:
			a.addRow(len(out.B), r)
			out.Equalities, out.B = append(out.Equalities, r.name), append(out.B, lower)
		default:
			g.addRow(len(out.GLower), r)
			out.Inequalities, out.GLower, out.GUpper = append(out.Inequalities, r.name), append(out.GLower, lower), append(out.GUpper, upper)
		}
	}
	out.warnOf(freed, "a negative upper bound and no lower one, so the lower is taken as −∞ and not 0")
	out.warnOf(unused, "the type N but is not the objective, so it is not used")
	q, err := p.hessian()
	if err != nil {
		return nil, err
	}
	if p.maximize {
		out.Constant = 0 - out.Constant
		floats.Scale(-1, out.Linear)
		floats.Scale(-1, q.values)
	}
	var errs [3]error
	out.Q, errs[0] = q.matrix(n, n)
	out.A, errs[1] = a.matrix(len(out.B), n)
	out.G, errs[2] = g.matrix(len(out.GLower), n)
	return out, errors.Join(errs[:]...)
}

func (p *Problem) warnOf(names []string, what string) {
	if len(names) == 1 {
		p.Warnings = append(p.Warnings, names[0]+" has "+what)
	} else if len(names) > 1 {
		p.Warnings = append(p.Warnings, fmt.Sprintf("%s has %s; so with %d more", names[0], what, len(names)-1))
	}
}

// ends returns the least and the greatest value of a row.
func (r *row) ends() (lower, upper float64) {
	width := math.Inf(1)
	if r.hasRange || r.kind == 'E' {
		width = math.Abs(r.width)
	}
	lower, upper = r.rhs, r.rhs
	below := r.kind == 'L' || r.kind == 'E' && r.width < 0
	switch {
	case math.IsInf(r.rhs, 0):
		return math.Inf(-1), math.Inf(1)
	case below:
		lower -= width
	default:
		upper += width
	}
	return lower, upper
}

type entries struct {
	rows, columns []int
	values        []float64
}

func (e *entries) add(i, j int, v float64) {
	e.rows, e.columns, e.values = append(e.rows, i), append(e.columns, j), append(e.values, v)
}

func (e *entries) addRow(i int, r *row) {
	for k, j := range r.columns {
		e.add(i, j, r.values[k])
	}
}

func (e *entries) matrix(rows, columns int) (*linalg.CSR, error) {
	return linalg.NewTriplets(rows, columns, e.rows, e.columns, e.values)
}
