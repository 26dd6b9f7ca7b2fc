package newton

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// certificates returns a proof that there is no solution, if it finds one. Without
// a feasible point the multipliers run off along a certificate, and without a minimiser
// u does, but seldom precisely enough. So once the iterates diverge or stall, it
// solves two problems that always have a solution, and whose solutions are the proofs.
func (e *engine) certificates(suspect bool) (farkas *model.Point, ray []float64) {
	m, g := e.model, &e.progress
	if e.auxiliary {
		return nil, nil
	}
	if f := m.Samples(); f != nil && f.Logistic && m.Ray(e.u) != nil {
		return nil, e.u
	}
	if g.diagnosed || !suspect {
		return nil, nil
	}
	g.diagnosed = true
	if m.Constraints() > 0 {
		farkas = e.solveAside(e.leastViolation(), true, func(p *model.Point) bool { return m.Farkas(p) != nil })
	}
	if farkas == nil && !e.ownLoss() {
		if p := e.solveAside(e.steepestRay(), false, func(p *model.Point) bool { return m.Ray(p.U) != nil }); p != nil {
			ray = p.U
		}
	}
	return farkas, ray
}

// diverges reports whether the iterate has left its typical sizes far behind.
func (e *engine) diverges() bool {
	s := &e.scales
	for i, y := range e.y {
		if math.Abs(y)*s.typical[i] > runaway*s.objective || i < len(e.u) && math.Abs(e.u[i]) > runaway*s.typical[i] {
			return true
		}
	}
	return false
}

// fades reports whether u may pass the check only because a logistic loss has faded
// on its way to infinity. Where there are penalties, the driver sees to that.
func (e *engine) fades(u []float64) bool {
	f := e.model.Samples()
	if f == nil || !f.Logistic || simd.MaxAbs(e.k.weight) > 0 {
		return false
	}
	margins := u
	if f.X != nil {
		margins = make([]float64, len(f.Y))
		f.X.Apply(margins, u)
	}
	return simd.MaxAbs(margins) > saturated
}

// solveAside returns the first of a problem's candidates that proves something, or nil.
func (e *engine) solveAside(d model.Data, elastic bool, proves func(*model.Point) bool) *model.Point {
	m, err := model.New(d)
	if err != nil {
		return nil
	}
	debugf("ASIDE elastic %t\n", elastic)
	defer debugf("END ASIDE\n")
	aside, run := &engine{model: m, auxiliary: true, elastic: elastic}, e.run.Sub(m)
	err = aside.Start(run, m.NewPoint())
	for failures := 0; err == nil && failures < asidePatience && run.Iterations < mostIterations; run.Iterations++ {
		var step model.Step
		if step, err = aside.Iterate(run); step.Candidate != nil && proves(step.Candidate) {
			return step.Candidate
		}
		if step.Candidate != nil || step.Setback {
			failures++
		}
	}
	return nil
}

// leastViolation returns the problem with no objective. When its constraints are
// elastic, it minimises the sum of their squared violations, and the multipliers are
// a certificate of infeasibility unless they vanish.
func (e *engine) leastViolation() model.Data {
	d, zeros := e.model.Data, make([]float64, e.model.N)
	flat, _ := linalg.NewDiagonal(zeros) // Any length will do.
	d.Loss, d.Linear, d.L1, d.L2 = &loss.Quadratic{Q: flat}, zeros, zeros, make([]float64, len(d.L2))
	return d
}

// steepestRay returns the problem of minimising ½‖d‖² plus the objective's slope far
// along d, among the directions that keep a point feasible and along which f does not
// curve. Its solution is a direction of endless descent unless it vanishes.
func (e *engine) steepestRay() model.Data {
	m, d := e.model, e.model.Data
	metric := make([]float64, m.N)
	for j := range metric {
		metric[j] = e.scales.objective / square(e.scales.typical[j])
	}
	q, _ := linalg.NewDiagonal(metric) // Any length will do.
	d.Loss = &loss.Quadratic{Q: q}
	d.Lower, d.Upper, d.GLower, d.GUpper = model.Cone(m.Lower), model.Cone(m.Upper), model.Cone(m.GLower), model.Cone(m.GUpper)
	d.Budgets.Limit, d.B = model.Cone(m.Budgets.Limit), model.Cone(m.B)
	f := m.Samples()
	if f == nil {
		d.A, d.B = newStacked(m.A, m.Loss.(*loss.Quadratic).Q), make([]float64, len(m.B)+m.N)
		return d
	}
	x, weights := f.X, make([]float64, len(f.Y))
	if x == nil {
		x, _ = linalg.NewDiagonal(slices.Repeat([]float64{1}, m.N))
	}
	for i := range weights {
		weights[i] = f.Weight(i)
	}
	if !f.Logistic {
		d.G = newStacked(m.G, x)
		for _, w := range weights {
			end := 0.0
			if w == 0 {
				end = math.Inf(1)
			}
			d.GLower, d.GUpper = append(d.GLower, -end), append(d.GUpper, end)
		}
		return d
	}
	// Far out, a sample with margin t costs (|t| - t)/2. A small reward for t brings out
	// the directions that separate samples at no cost.
	floats.Scale(0.5, weights)
	d.D, d.L2, d.Linear = newStacked(m.D, x), slices.Concat(m.L2, weights), slices.Clone(m.Linear)
	floats.Mul(weights, f.Y)
	x.ApplyT(e.k.work, weights)
	cblas.Axpy(-1-reward, e.k.work, d.Linear)
	return d
}

// stacked is one operator above another.
type stacked struct {
	top, bottom linalg.Operator
	split       int
	work        []float64
}

func newStacked(top, bottom linalg.Operator) *stacked {
	r, c := top.Dims()
	return &stacked{top, bottom, r, make([]float64, c)}
}

func (s *stacked) Dims() (r, c int) {
	r, c = s.bottom.Dims()
	return s.split + r, c
}

func (s *stacked) Apply(dst, x []float64) {
	s.top.Apply(dst[:s.split], x)
	s.bottom.Apply(dst[s.split:], x)
}

func (s *stacked) ApplyT(dst, x []float64) {
	s.top.ApplyT(dst, x[:s.split])
	s.bottom.ApplyT(s.work, x[s.split:])
	cblas.Axpy(1, s.work, dst)
}

// stackedRows gives the entries of a stacked operator.
type stackedRows struct {
	*stacked
	upper, lower matrix
}

func (s stackedRows) Row(i int) ([]int, []float64) {
	if i < s.split {
		return s.upper.Row(i)
	}
	return s.lower.Row(i - s.split)
}
