package mps

import (
	"errors"
	"fmt"
	"slices"
)

// quadratic is the section that gives Q, as the file has it.
type quadratic struct {
	section string
	entries
	lines []int
	index map[[2]int]int // of the entry in each place
}

func (p *parser) readQuadratic(fields []string) error {
	if fields = p.cutComment(fields, 3); len(fields) != 3 && len(fields) != 5 {
		return errors.New("a line of " + p.section + " must be two columns and a number")
	}
	q := &p.quadratic
	if q.index == nil {
		q.index = map[[2]int]int{}
	}
	i, err := p.column(fields[0])
	if err != nil {
		return err
	}
	for pair := range slices.Chunk(fields[1:], 2) {
		j, err := p.column(pair[0])
		if err != nil {
			return err
		}
		v, err := coefficient(pair[1])
		if err != nil {
			return err
		}
		if k, again := q.index[[2]int{i, j}]; again {
			return fmt.Errorf("the entry of %s and %s is on line %d too", fields[0], pair[0], q.lines[k])
		}
		q.index[[2]int{i, j}], q.lines = len(q.lines), append(q.lines, p.line)
		q.add(i, j, v)
	}
	return nil
}

// hessian returns both triangles of Q. QUADOBJ lists one of each pair of entries
// and QMATRIX both. Writers of QSECTION do either, so its first pair decides.
func (p *parser) hessian() (full entries, err error) {
	q := &p.quadratic
	decided, both := q.section != "QSECTION", q.section == "QMATRIX"
	for k, v := range q.values {
		i, j := q.rows[k], q.columns[k]
		mirror, mirrored := q.index[[2]int{j, i}]
		if i != j && v != 0 && !decided {
			decided, both = true, mirrored
		}
		switch first, second := p.columns[i].name, p.columns[j].name; {
		case i == j:
			full.add(i, i, v)
			continue
		case v == 0:
			continue
		case mirrored && !both:
			return full, fmt.Errorf("line %d: the entry of %s and %s is on line %d too; %s lists one triangle, and QMATRIX both",
				q.lines[k], first, second, q.lines[mirror], q.section)
		case !mirrored && both:
			return full, fmt.Errorf("line %d: there is no entry of %s and %s to match this one; %s lists both triangles, and QUADOBJ one",
				q.lines[k], second, first, q.section)
		case both:
			v /= 2 // only the sum of the two enters uᵀQu
		}
		full.add(i, j, v)
		full.add(j, i, v)
	}
	return full, nil
}
