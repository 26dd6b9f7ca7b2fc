package staged

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A row is a constraint lo ≤ value ≤ hi. On a face a budget is a linear row too.
type row struct {
	kind        kind
	index       int32 // among the model's constraints of its kind
	first, last int32 // its stages
	entries     int32 // that are not zero
	meanSquare  float64
	lo, hi      float64
}

type kind uint8

const (
	equality kind = iota
	inequality
	budget
)

func (k kind) String() string { return [...]string{"row %d of A", "row %d of G", "budget %d"}[k] }

// A term is the part of a long row that falls in one stage.
type term struct {
	row int
	// side is -1 if the row goes on in the next stage, +1 if it began in the
	// last one, and 0 if this is all of it.
	side int
	coef []float64
	// A budget also weighs the entries' sizes, and their differences to the other
	// of its stages. Both of its terms hold the second weights. Nil means none.
	abs, absD []float64

	// value passes the term's share of its row from a parallel loop to the sum after it.
	value float64
}

// equalityTerms returns the terms of stage j that belong to rows of A.
func (p *problem) equalityTerms(j int) []term { return p.stages[j].terms[:p.stages[j].equalities] }

// readLimits takes the ends of the rows from the model, where they may change.
func (p *problem) readLimits() {
	m := p.model
	for k := range p.rows {
		switch r := &p.rows[k]; r.kind {
		case equality:
			r.lo, r.hi = m.B[r.index], m.B[r.index]
		case inequality:
			r.lo, r.hi = m.GLower[r.index], m.GUpper[r.index]
		case budget:
			r.lo, r.hi = math.Inf(-1), m.Budgets.Limit[r.index]
		}
	}
	p.guards = scratch.Resize(p.guards, len(p.rows)-p.long)
	for k, r := range p.rows[p.long:] {
		if p.guards[k] = -1; r.entries == 2 && r.lo != r.hi && (r.lo == 0 || r.hi == 0) {
			cols, _ := p.g.Row(int(r.index))
			p.guards[k] = int32(cols[0])
		}
	}
}

// multiplier returns the place of r's multiplier in pt.
func (r *row) multiplier(pt *model.Point) *float64 {
	switch r.kind {
	case equality:
		return &pt.Y[r.index]
	case inequality:
		return &pt.V[r.index]
	}
	return &pt.Lambda[r.index]
}

// admissible returns y, or zero if r has no end on the side that y acts from.
func (r *row) admissible(y float64) float64 {
	if y > 0 && math.IsInf(r.hi, 1) || y < 0 && math.IsInf(r.lo, -1) {
		return 0
	}
	return y
}

// value returns the share of term t of stage j in its row's value at u.
func (p *problem) value(t *term, u []float64, j int) float64 {
	own := p.at(u, j)
	sum := cblas.Dot(t.coef, own) + simd.Distance(t.abs, own, p.zeros)
	if t.side > 0 {
		sum += simd.Distance(t.absD, own, p.at(u, j-1))
	}
	return sum
}

// shortValue returns the value at u of a short row.
func (p *problem) shortValue(r *row, u []float64) (value float64) {
	cols, vals := p.g.Row(int(r.index))
	for k, i := range cols {
		value += vals[k] * u[i]
	}
	return value
}
