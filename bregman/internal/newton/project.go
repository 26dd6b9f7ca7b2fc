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
func (a *activeSet) project(p *model.Point) {
	k, w, u := a.k, &a.set, p.U
	copy(u, a.u)
	a.ties.Reset(k.n)
	for _, l := range a.links {
		row := k.n + int(l.row)
		if l.j != ground && (w.held[row] || w.weight[row] > 0 && vanishes(a.t[row], a.size(row))) {
			a.ties.Join(l.i, l.j)
		}
	}
	for j, v := range a.u {
		for _, exact := range [...]float64{0, k.lower[j], k.upper[j]} {
			if vanishes(v-exact, a.size(j)) {
				u[a.ties.Root(int32(j))] = exact
			}
		}
	}
	for _, l := range a.links {
		if w.held[k.n+int(l.row)] && l.j == ground {
			u[a.ties.Root(l.i)] = 0
		}
	}
	for j, held := range w.held[:k.n] {
		if held {
			u[a.ties.Root(int32(j))] = w.value[j]
		}
	}
	for j := range u {
		u[j] = u[a.ties.Root(int32(j))]
	}
	y := a.subgradients()
	for i := k.n; i < len(y); i++ {
		wrongSign := i >= k.g.first && !k.equality(i) && w.held[i] && (y[i] > 0) != (w.value[i] == k.upper[i])
		if wrongSign || w.held[i] && vanishes(y[i], a.scales.multiplier[i]) {
			y[i] = 0
		}
	}
	a.export(p, y)
}

// vanishes reports whether x is all rounding, beside its size.
func vanishes(x, size float64) bool { return math.Abs(x) <= negligible*size }
