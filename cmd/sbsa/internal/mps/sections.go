package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

func (p *parser) readSense(fields []string) error {
	switch sense := strings.ToUpper(strings.Join(fields, " ")); sense {
	case "MAX", "MAXIMIZE", "MAXIMISE", "MIN", "MINIMIZE", "MINIMISE":
		p.maximize = strings.HasPrefix(sense, "MAX")
		return nil
	default:
		return fmt.Errorf("the sense is %.30q; it must be MIN or MAX", sense)
	}
}

func (p *parser) readObjectiveName(fields []string) error {
	p.objectiveName = strings.Join(fields, " ")
	return nil
}

func (p *parser) readRow(fields []string) error {
	kind := strings.ToUpper(fields[0])
	if fields = p.cutComment(fields, 2); len(fields) != 2 || !slices.Contains([]string{"N", "E", "L", "G"}, kind) {
		return errors.New("a line of ROWS must be a type (N, E, L or G) and a name")
	}
	r := &row{name: fields[1], kind: kind[0]}
	switch {
	case p.rowByName[r.name] != nil:
		return fmt.Errorf("there is a second row %s", r.name)
	case kind != "N":
	case p.objective == nil && (p.objectiveName == "" || p.objectiveName == r.name):
		p.objective = r
	}
	p.rows, p.rowByName[r.name] = append(p.rows, r), r
	return nil
}

// cutComment takes off what starts with a $, at or after a field, and names no row or column.
func (p *parser) cutComment(fields []string, from int) []string {
	for k := from; k < len(fields); k++ {
		if f := fields[k]; f[0] == '$' && p.rowByName[f] == nil {
			if _, isColumn := p.columnByName[f]; !isColumn {
				return fields[:k]
			}
		}
	}
	return fields
}

// eachPair passes one or two rows, each with its number, to use.
func (p *parser) eachPair(fields []string, parse func(string) (float64, error), use func(*row, float64) error) error {
	if len(fields) != 2 && len(fields) != 4 {
		return fmt.Errorf("a line of %s must be a name, and then one or two rows, each with a number", p.section)
	}
	for pair := range slices.Chunk(fields, 2) {
		r, err := p.row(pair[0])
		if err != nil {
			return err
		}
		v, err := parse(pair[1])
		if err != nil {
			return err
		}
		if err := use(r, v); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) readColumn(fields []string) error {
	if len(fields) == 3 && strings.EqualFold(strings.Trim(fields[1], `'"`), "MARKER") && p.rowByName[fields[1]] == nil {
		marker := strings.ToUpper(strings.Trim(fields[2], `'"`))
		if p.integers = marker == "INTORG"; !p.integers && marker != "INTEND" {
			return fmt.Errorf("the marker %.30s is not known", fields[2])
		}
		return nil
	}
	name := fields[0]
	j, known := p.columnByName[name]
	switch {
	case p.integers:
		return notContinuous(name, "an integer")
	case !known:
		j = len(p.columns)
		p.columns, p.columnByName[name] = append(p.columns, column{name: name, upper: math.Inf(1)}), j
	case j != len(p.columns)-1:
		return fmt.Errorf("the column %s comes again after another; its lines must be together", name)
	}
	return p.eachPair(p.cutComment(fields, 1)[1:], coefficient, func(r *row, v float64) error {
		if n := len(r.columns); n > 0 && r.columns[n-1] == j {
			return fmt.Errorf("the column %s has a second entry in the row %s", name, r.name)
		}
		if r.columns, r.values = append(r.columns, j), append(r.values, v); r == p.objective {
			p.columns[j].cost = v
		}
		return nil
	})
}

func notContinuous(column, what string) error {
	return fmt.Errorf("%s is %s, but only problems in continuous unknowns can be solved", column, what)
}

// eachEnd reads a line of RHS or RANGES, whose set may have no name.
func (p *parser) eachEnd(fields []string, use func(*row, float64) error) error {
	if fields = p.cutComment(fields, 1); len(fields)%2 == 1 && len(fields) > 1 {
		if !p.inUse(fields[0]) {
			use = func(*row, float64) error { return nil }
		}
		fields = fields[1:]
	}
	return p.eachPair(fields, end, use)
}

func (p *parser) readRHS(fields []string) error {
	return p.eachEnd(fields, func(r *row, v float64) error {
		switch {
		case r.hasRHS:
			return fmt.Errorf("the row %s has a second right-hand side", r.name)
		case math.IsInf(v, 0) && !(r.kind == 'L' && v > 0 || r.kind == 'G' && v < 0):
			return fmt.Errorf("the right-hand side of %s is infinite (%g or more in size)", r.name, infinity)
		}
		r.rhs, r.hasRHS = v, true
		return nil
	})
}

func (p *parser) readRange(fields []string) error {
	return p.eachEnd(fields, func(r *row, v float64) error {
		switch {
		case r.hasRange:
			return fmt.Errorf("the row %s has a second range", r.name)
		case r.kind == 'N':
			return fmt.Errorf("the row %s is of type N, which takes no range", r.name)
		}
		r.width, r.hasRange = v, true
		return nil
	})
}

func (p *parser) readBound(fields []string) error {
	kind := strings.ToUpper(fields[0])
	set, name, value, err := p.boundFields(kind, p.cutComment(fields, 2)[1:])
	if err != nil {
		return err
	}
	j, err := p.column(name)
	if err != nil || !p.inUse(set) {
		return err
	}
	c, inf := &p.columns[j], math.Inf(1)
	switch c.boundLine = p.line; kind {
	case "LO":
		c.lower, c.hasLower = value, true
	case "UP":
		c.upper = value
	case "FX":
		c.lower, c.upper, c.hasLower = value, value, true
	case "FR":
		c.lower, c.upper, c.hasLower = -inf, inf, true
	case "MI":
		c.lower, c.hasLower = -inf, true
	case "PL":
		c.upper = inf
	case "BV":
		return notContinuous(name, "binary")
	case "LI", "UI", "SI":
		return notContinuous(name, "an integer")
	case "SC":
		return notContinuous(name, "semicontinuous")
	default:
		return fmt.Errorf("the type of bound is %.30q; it must be LO, UP, FX, FR, MI or PL", kind)
	}
	if c.lower == inf || c.upper == -inf {
		return fmt.Errorf("no finite %s keeps to this bound", name)
	}
	return nil
}

// boundFields reads what follows the type of a bound. The set may have no name,
// and a type that needs no number may have one all the same.
func (p *parser) boundFields(kind string, fields []string) (set, name string, value float64, err error) {
	n := len(fields)
	needsNumber := slices.Contains([]string{"LO", "UP", "FX", "LI", "UI"}, kind)
	if n == 0 || n > 3 || needsNumber && n == 1 {
		return "", "", 0, errors.New("a line of BOUNDS must be a type, a set's name, a column and, for LO, UP and FX, a number")
	}
	_, firstIsColumn := p.columnByName[fields[0]]
	if _, lastIsColumn := p.columnByName[fields[n-1]]; needsNumber || n == 3 || n == 2 && firstIsColumn && !lastIsColumn {
		if value, err = end(fields[n-1]); err != nil {
			return "", "", 0, err
		}
		n--
	}
	if n == 2 {
		set = fields[0]
	}
	return set, fields[n-1], value, nil
}
