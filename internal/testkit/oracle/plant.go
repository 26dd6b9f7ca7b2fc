package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sbsa/sbsa/bregman"
)

// Spec says what kind of problem to plant.
type Spec struct {
	// N is the length of u, at least 1.
	N int
	// F, D and A are entries of Losses or ScalarLosses, Penalties and Constraints.
	F, D, A string
	// Weights gives each entry of both penalties its own weight, some of them
	// zero. Bounds adds bounds on u, some of them active.
	Weights, Bounds bool
	// Degenerate puts subgradients on the ends of their intervals, so that
	// zeros and ties hold with nothing to spare.
	Degenerate bool
	// Zero makes the solution zero.
	Zero bool
	// Limits adds rows of G and budgets, some of them active. RandomSpec leaves it unset.
	Limits bool
	// MatrixFree hides the types of all operators.
	MatrixFree bool
}

// RandomSpec draws a kind of problem with up to maxN unknowns.
func RandomSpec(seed uint64, maxN int) Spec {
	g := newGenerator(^seed, Spec{})
	return Spec{
		N: 1 + int(float64(maxN)*g.Float64()*g.Float64()),
		F: pick(g, Losses...), D: pick(g, Penalties...), A: pick(g, Constraints...),
		Weights: g.chance(0.4), Bounds: g.chance(0.4),
		Degenerate: g.chance(0.2), Zero: g.chance(0.04), MatrixFree: g.chance(0.15),
	}
}

// Case is a problem with a known solution, which need not be the only one.
type Case struct {
	Name    string
	Problem bregman.Problem
	U       []float64

	spec   Spec
	period int
}

// Plant returns a problem of the given kind. It chooses u and the subgradients
// and multipliers at u, and then the linear term that makes them optimal.
func Plant(seed uint64, spec Spec) Case {
	g := newGenerator(seed, spec)
	u := g.solution()
	p := bregman.Problem{F: g.loss(u), D: g.hide(g.penalty(u)), A: g.hide(g.constraints())}
	p.Tau1, p.Tau2 = g.tau(), g.tau()
	if p.D == nil {
		p.Tau2 = 0
	}
	_, gradient := smooth(p.F, u)
	p.Weights1 = g.weights(len(u))
	add(gradient, g.subgradient(u, p.Tau1, p.Weights1))
	if p.D != nil {
		du := apply(p.D, u)
		p.Weights2 = g.weights(len(du))
		add(gradient, applyT(p.D, g.subgradient(du, p.Tau2, p.Weights2)))
	}
	if p.A != nil {
		p.B = apply(p.A, u)
		y := g.normals(len(p.B))
		for i, norm := range rowNorms(p.A) {
			if norm > 0 {
				y[i] /= norm
			}
		}
		add(gradient, applyT(p.A, y))
	}
	if spec.Bounds {
		p.Lower, p.Upper = g.bounds(u, gradient)
	}
	if spec.Limits {
		g.limit(&p, u, gradient)
	}
	p.Linear = scaled(-1, gradient)
	return Case{Name: fmt.Sprintf("seed %d %+v", seed, spec), Problem: p, U: u, spec: spec, period: g.period}
}

type generator struct {
	*rand.Rand
	Spec
	// period is the size of the blocks of Q and A, and the stride of chains.
	period int
}

func newGenerator(seed uint64, spec Spec) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x5b5a)), Spec: spec}
	divisors := []int{1}
	for d := 2; d <= spec.N; d++ {
		if spec.N%d == 0 {
			divisors = append(divisors, d, d)
		}
	}
	g.period = pick(g, divisors...)
	return g
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func (g *generator) chance(p float64) bool { return g.Float64() < p }

func (g *generator) normals(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = g.NormFloat64()
	}
	return v
}

// dyadic returns a small multiple of 1/16, never zero. Sums and products of
// such numbers are exact, and so are the zeros of Du.
func (g *generator) dyadic() float64 { return pick(g, -1.0, 1) * float64(1+g.IntN(32)) / 16 }

func (g *generator) tau() float64 {
	if g.chance(0.15) {
		return 0
	}
	return math.Pow(10, 0.5-3*g.Float64())
}

// solution returns a u with zeros, and with runs along the rows of D.
func (g *generator) solution() []float64 {
	u := make([]float64, g.N)
	if g.Zero {
		return u
	}
	stride := 1
	if g.D == "chains" {
		stride = g.period
	}
	for i := range u {
		switch {
		case g.D == "trend" && i >= 2 && g.chance(0.7):
			u[i] = u[i-1] + math.Max(-0.25, math.Min(0.25, u[i-1]-u[i-2]))
		case i >= stride && g.chance(0.6):
			u[i] = u[i-stride]
		case g.chance(0.65):
			u[i] = g.dyadic()
		}
	}
	return u
}

func (g *generator) weights(n int) []float64 {
	if !g.Weights {
		return nil
	}
	w := make([]float64, n)
	for i := range w {
		if g.chance(0.8) {
			w[i] = math.Exp(g.NormFloat64())
		}
	}
	return w
}

// subgradient returns a subgradient of τΣwᵢ|tᵢ|.
func (g *generator) subgradient(t []float64, tau float64, w []float64) []float64 {
	s := make([]float64, len(t))
	for i := range s {
		switch {
		case t[i] != 0:
			s[i] = math.Copysign(1, t[i])
		case g.Degenerate && g.chance(0.5):
			s[i] = pick(g, -1.0, 1)
		default:
			s[i] = 0.9 * (2*g.Float64() - 1)
		}
		s[i] *= tau * entry(w, i, 1)
	}
	return s
}

// bounds returns bounds that hold at u, and adds their multipliers to gradient.
func (g *generator) bounds(u, gradient []float64) (lower, upper []float64) {
	side := func(i int, sign float64) float64 {
		switch {
		case g.chance(0.4):
			return sign * math.Inf(1)
		case g.chance(0.6):
			return u[i] + sign*math.Abs(g.dyadic())
		case !g.Degenerate || g.chance(0.5):
			gradient[i] += sign * (0.1 + g.Float64())
		}
		return u[i]
	}
	lower, upper = make([]float64, len(u)), make([]float64, len(u))
	for i := range u {
		lower[i], upper[i] = side(i, -1), side(i, 1)
	}
	return lower, upper
}

// Steps returns a signal of eight steps among -1, 0 and 1, with noise of the given deviation.
func Steps(n int, noise float64) []float64 {
	r := rand.New(rand.NewPCG(uint64(n), 1))
	y := make([]float64, n)
	for i := range y {
		y[i] = float64(i*8/n%3-1) + noise*r.NormFloat64()
	}
	return y
}
