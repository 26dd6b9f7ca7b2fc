package newton

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
)

// A link is a row of D that is zero exactly when uᵢ = uⱼ or, if j is ground, when uᵢ = 0.
type link struct{ row, i, j int32 }

const ground = -1

// linksOf returns the links among the rows of d, which is nil if they are not known.
func linksOf(d matrix) (links []link) {
	if d == nil {
		return nil
	}
	rows, _ := d.Dims()
	for row := range rows {
		cols, vals := d.Row(row)
		l, sum, count := link{row: int32(row), j: ground}, 0.0, 0
		for at, v := range vals {
			if v != 0 {
				if count++; count > 1 {
					l.j = l.i
				}
				l.i, sum = int32(cols[at]), sum+v
			}
		}
		if count == 1 || count == 2 && sum == 0 {
			links = append(links, l)
		}
	}
	return links
}

// project sets p to the iterate, with the zeros, active bounds and ties of the
// working set made exact. An entry or multiplier that is all rounding becomes zero:
// an equation whose terms all vanish holds in no other way.
//
// With probe set, one more Newton step tells what is rounding. That finds more, but on
// a singular face it also takes small values that are merely not unique.
func (e *engine) project(p *model.Point, probe bool) {
	if clear(e.system.x); probe && e.system.current {
		e.system.solve(e.faceResidual()*forcing, 0)
	}
	k, w, u := e.k, &e.set, p.U
	copy(u, e.u)
	du, dy := e.system.split(e.system.x)
	e.ties.Reset(k.n)
	for _, l := range e.links {
		row := k.n + int(l.row)
		if l.j != ground && (w.held[row] || w.weight[row] > 0 && vanishes(e.t[row], 0, e.size(row))) {
			e.ties.Join(l.i, l.j)
		}
	}
	for j, v := range e.u {
		for _, exact := range [...]float64{0, k.lower[j], k.upper[j]} {
			if vanishes(v-exact, du[j], e.size(j)) {
				u[e.ties.Root(int32(j))] = exact
			}
		}
	}
	for _, l := range e.links {
		if w.held[k.n+int(l.row)] && l.j == ground {
			u[e.ties.Root(l.i)] = 0
		}
	}
	for j, held := range w.held[:k.n] {
		if held {
			u[e.ties.Root(int32(j))] = w.value[j]
		}
	}
	for j := range u {
		u[j] = u[e.ties.Root(int32(j))]
	}
	y := e.subgradients()
	for i := k.n; i < len(y); i++ {
		wrongSign := i >= k.g.first && !k.equality(i) && w.held[i] && (y[i] > 0) != (w.value[i] == k.upper[i])
		if wrongSign || w.held[i] && vanishes(y[i], dy[i], e.scales.multiplier[i]) {
			y[i] = 0
		}
	}
	e.export(p, y)
}

// export sets the multipliers of p from those of the rows of K.
func (e *engine) export(p *model.Point, y []float64) {
	k := e.k
	copy(p.Z, k.d.of(y))
	copy(p.Y, k.a.of(y))
	copy(p.V, k.g.of(y))
	copy(p.Lambda, k.b.of(y))
}

// vanishes reports whether x is all rounding: it is negligible beside its size, or
// it is small and one more Newton step would change its first digit.
func vanishes(x, step, size float64) bool {
	return math.Abs(x) <= max(negligible*size, min(vanishing*math.Abs(step), coarseTolerance*size))
}
