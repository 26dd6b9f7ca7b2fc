package trend_test

import (
	"math"
	"math/big"
)

// A trend is a problem by its positions, which the solver never sees.
type trend struct {
	order   int
	x, y, w []float64 // w may be nil
	tau     []float64 // a weight per row
}

// A solution is the minimiser over a face.
type solution struct {
	u         []float64
	objective float64
	// gap is the objective less the dual value of the multipliers, scaled to be feasible.
	gap float64
}

const precision = 640

func wide(x float64) *big.Float      { return new(big.Float).SetPrec(precision).SetFloat64(x) }
func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }
func round(a *big.Float) float64     { x, _ := a.Float64(); return x }

// rows returns those of D, each from its diagonal on.
func (p trend) rows() [][]*big.Float {
	d := make([][]*big.Float, len(p.tau))
	for j := range d {
		x := p.x[j : j+p.order+1]
		for i := range x {
			a := mul(wide(math.Gamma(float64(p.order))), sub(wide(x[p.order]), wide(x[0])))
			for l := range x {
				if l != i {
					a = quo(a, sub(wide(x[i]), wide(x[l])))
				}
			}
			d[j] = append(d[j], a)
		}
	}
	return d
}

// solveFace shares nothing with the solver. It holds the multipliers that are at their
// bounds in z, and solves the dual's banded equations for the others, with 190 digits.
func (p trend) solveFace(z []float64) solution {
	k, m, d := p.order, len(p.tau), p.rows()
	variance := make([]*big.Float, len(p.y))
	for i := range variance {
		if variance[i] = wide(1); p.w != nil {
			variance[i] = quo(variance[i], wide(max(p.w[i], 1e-70)))
		}
	}
	// Row j of the system has its entries in the columns j-k to j+k.
	system, b := make([][]*big.Float, m), make([]*big.Float, m)
	for j := range system {
		system[j], b[j] = make([]*big.Float, 2*k+1), wide(0)
		for c := range system[j] {
			system[j][c] = wide(0)
		}
		if math.Abs(z[j]) == p.tau[j] {
			system[j][k], b[j] = wide(1), wide(z[j])
			continue
		}
		for i := j; i <= j+k; i++ {
			b[j] = add(b[j], mul(d[j][i-j], wide(p.y[i])))
			a := mul(d[j][i-j], variance[i])
			for l := max(i-k, 0); l <= min(i, m-1); l++ {
				system[j][l-j+k].Add(system[j][l-j+k], mul(a, d[l][i-l]))
			}
		}
	}
	for j := range m {
		for l := j + 1; l <= min(j+k, m-1); l++ {
			factor := quo(system[l][j-l+k], system[j][k])
			b[l] = sub(b[l], mul(factor, b[j]))
			for c := j + 1; c <= j+k; c++ {
				system[l][c-l+k].Sub(system[l][c-l+k], mul(factor, system[j][c-j+k]))
			}
		}
	}
	scale := wide(1)
	for j := m - 1; j >= 0; j-- {
		for c := j + 1; c <= min(j+k, m-1); c++ {
			b[j] = sub(b[j], mul(system[j][c-j+k], b[c]))
		}
		b[j] = quo(b[j], system[j][k])
		if size := new(big.Float).Abs(b[j]); mul(scale, size).Cmp(wide(p.tau[j])) > 0 {
			scale = quo(wide(p.tau[j]), size)
		}
	}

	var s solution
	u, fit, penalty, paired := make([]*big.Float, len(p.y)), wide(0), wide(0), wide(0)
	for i := range u {
		dz := wide(0)
		for l := max(i-k, 0); l <= min(i, m-1); l++ {
			dz = add(dz, mul(d[l][i-l], b[l]))
		}
		residual := mul(dz, variance[i])
		u[i] = sub(wide(p.y[i]), residual)
		fit, paired = add(fit, mul(mul(dz, residual), wide(0.5))), add(paired, mul(dz, wide(p.y[i])))
		s.u = append(s.u, round(u[i]))
	}
	for j, row := range d {
		du := wide(0)
		for i, a := range row {
			du = add(du, mul(a, u[j+i]))
		}
		penalty = add(penalty, mul(wide(p.tau[j]), du.Abs(du)))
	}
	objective := add(fit, penalty)
	s.objective, s.gap = round(objective), round(sub(objective, mul(scale, sub(paired, mul(scale, fit)))))
	return s
}
