package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// primalDual is the method of Chambolle and Pock, over-relaxed, as a careful user would write it.
// It is told the norms of the operators, its best steps and when to stop, and none of that is timed.
type primalDual struct {
	*inverse
	x linalg.Operator
	y []float64
	// ridge is 1 for least squares, and 0 for constraints.
	ridge, xNorm, dNorm float64
}

// primalDual returns that method, with the best steps that a search of a grid finds.
func (p *inverse) primalDual(optimum, accuracy float64) *entrant {
	m := &primalDual{inverse: p, x: p.A, y: p.B}
	if f, ok := p.F.(*loss.LeastSquares); ok {
		m.x, m.y, m.ridge = f.X, f.Y, 1
	}
	m.xNorm, m.dNorm = squaredNorm(m.x), squaredNorm(p.D)
	steps, iterations := m.search(func(u []float64) float64 {
		objective, violation := p.measure(u)
		return max(math.Abs(objective-optimum)/optimum, violation) / accuracy
	})
	name := fmt.Sprintf("τ %.2g, %.0f%% of the dual step for D, %d iterations", steps.tau, 100*steps.share, iterations)
	return &entrant{name: "primal-dual", ladders: []ladder{{rungs: []attempt{{name, func() run {
		return func(time.Duration) ([]float64, error) {
			return m.iterate(steps, func(k int, _ []float64) bool { return k == iterations }), nil
		}
	}}}}}}
}

type primalDualSteps struct{ tau, share float64 }

// search walks from the middle of a grid of steps to the point where no neighbour is accurate sooner,
// or is more accurate in the end. A point is accurate if its excess is at most one.
func (m *primalDual) search(excess func(u []float64) float64) (best primalDualSteps, fewest int) {
	const most, every = 5000, 10
	fewest, least := most, math.Inf(1)
	tried := map[[2]int]bool{}
	for queue := [][2]int{{0, 0}, {-4, 0}, {4, 0}}; len(queue) > 0; queue = queue[1:] {
		at := queue[0]
		if tried[at] {
			continue
		}
		tried[at] = true
		// τ goes by factors of 1.5, and the odds of the share by factors of three.
		odds, took := math.Pow(3, float64(at[1]+1)), fewest
		steps := primalDualSteps{math.Pow(1.5, float64(at[0])) / m.xNorm, odds / (1 + odds)}
		if m.ridge == 0 {
			steps.tau /= 50
		}
		u := m.iterate(steps, func(k int, u []float64) bool {
			if k%every == 0 && excess(u) <= 1 {
				took = k
			}
			return k >= took
		})
		if left := max(excess(u), 1); took < fewest || left < least {
			best, fewest, least = steps, took, left
			queue = append(queue, [2]int{at[0] - 1, at[1]}, [2]int{at[0] + 1, at[1]}, [2]int{at[0], at[1] - 1}, [2]int{at[0], at[1] + 1})
		}
	}
	return best, fewest
}

// iterate runs from zero until it is told that it is done.
func (m *primalDual) iterate(s primalDualSteps, done func(k int, u []float64) bool) []float64 {
	const relaxation = 1.8
	rows, n := m.D.Dims()
	u, next, ahead, dz := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	q, xu, z, du := make([]float64, len(m.y)), make([]float64, len(m.y)), make([]float64, rows), make([]float64, rows)
	xStep, dStep, limit := (1-s.share)/(s.tau*m.xNorm), s.share/(s.tau*m.dNorm), m.Tau2
	shrink := 1 / (1 + m.ridge*xStep)
	for k := 1; ; k++ {
		m.x.ApplyT(ahead, q)
		m.D.ApplyT(dz, z)
		for j, old := range u {
			v := old - s.tau*(ahead[j]+dz[j])
			if m.Lower != nil && v < m.Lower[j] {
				v = m.Lower[j]
			}
			next[j], ahead[j], u[j] = v, 2*v-old, old+relaxation*(v-old)
		}
		if done(k, next) {
			return next
		}
		m.x.Apply(xu, ahead)
		m.D.Apply(du, ahead)
		for i, old := range q {
			q[i] += relaxation * ((old+xStep*(xu[i]-m.y[i]))*shrink - old)
		}
		for i, old := range z {
			z[i] += relaxation * (simd.Clamp(old+dStep*du[i], -limit, limit) - old)
		}
	}
}

// squaredNorm returns a little more than the power method finds.
func squaredNorm(op linalg.Operator) float64 {
	rows, n := op.Dims()
	x, image := noise(n, rand.New(rand.NewPCG(1, 1))), make([]float64, rows)
	for range 50 {
		floats.Scale(1/floats.Norm(x, 2), x)
		op.Apply(image, x)
		op.ApplyT(x, image)
	}
	return 1.02 * floats.Norm(x, 2)
}
