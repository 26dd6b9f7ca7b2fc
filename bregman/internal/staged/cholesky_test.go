package staged

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
)

// rowValues returns the value of each row at u, from the model's own operators.
func rowValues(p *problem, u []float64) []float64 {
	m := p.model
	apply := func(op linalg.Operator, x []float64, abs bool) []float64 {
		n, _ := op.Dims()
		dst := make([]float64, n)
		op.Apply(dst, x)
		for i := range dst {
			if abs {
				dst[i] = math.Abs(dst[i])
			}
		}
		return dst
	}
	size := make([]float64, len(u))
	for i, v := range u {
		size[i] = math.Abs(v)
	}
	budgets := apply(m.Budgets.Linear, u, false)
	floats.Add(budgets, apply(m.Budgets.Abs, size, false))
	floats.Add(budgets, apply(m.Budgets.AbsD, apply(m.D, u, true), false))
	byKind := [][]float64{equality: apply(m.A, u, false), inequality: apply(m.G, u, false), budget: budgets}
	values := make([]float64, len(p.rows))
	for k, r := range p.rows {
		values[k] = byKind[r.kind][r.index]
	}
	return values
}

// denseSystem is the plain twin of a system: the matrix over the free runs alone,
// with no links. The rows are linear on the face, so differences give their gradients.
func denseSystem(d *descent) (free []int, h *mat.Dense) {
	for k, r := range d.set.runs {
		if !r.fixed {
			free = append(free, k)
		}
	}
	if len(free) < 3 {
		return nil, nil
	}
	const step = 0x1p-5
	m, at := d.p.model, rowValues(d.p, d.x.u)
	basis, images := mat.NewDense(len(free), m.N, nil), mat.NewDense(len(free), m.N, nil)
	normals := mat.NewDense(len(free), len(d.set.rows)+1, nil)
	for k, place := range free {
		x, r := basis.RawRowView(k), d.set.runs[place]
		r.value = 1
		runs{r}.write(x, d.p.width)
		m.F.Hessian(x).Apply(images.RawRowView(k), x)
		moved := rowValues(d.p, floats.AddScaledTo(make([]float64, m.N), d.x.u, step, x))
		for i, c := range d.set.rows {
			if c.side != 0 {
				normals.Set(k, i, math.Sqrt(c.weight)*(moved[c.row]-at[c.row])/step)
			}
		}
	}
	var penalty mat.Dense
	h = new(mat.Dense)
	h.Mul(basis, images.T())
	penalty.Mul(normals, normals.T())
	h.Add(h, &penalty)
	return free, h
}

// descentAt returns a descent whose working set is that of u, with every other row active.
func descentAt(m *model.Model, u []float64) *descent {
	e, pt := must(New(m)).(*engine), m.NewPoint()
	if err := e.Start(newRun(m, 1), pt); err != nil {
		panic(err)
	}
	copy(pt.U, u)
	for k := range e.x.y {
		e.x.y[k] = float64(k % 2)
	}
	e.descent.sigma.value, e.descent.history.undamped = 0.5, true
	e.descent.loadIterate()
	return e.descent
}

func TestFrontsMatchADenseSolve(t *testing.T) {
	var condensed, paired int
	for seed := range uint64(200) {
		s := shape{stages: 1 + int(seed%8), width: 3 + int(seed%17), limits: seed%4 > 1, band: seed%3 == 0}
		if seed%10 == 0 {
			s.stages, s.width = 3, 120
		}
		m, u := plant(seed, s)
		if s.width > 100 {
			clear(m.L1)
			clear(m.L2[:len(m.L2)*3/4])
		}
		if s.limits { // The twin's differences must not reach a kink.
			for i := range u {
				u[i] = math.Round(4*u[i]) / 4
			}
		}
		d := descentAt(m, u)
		free, h := denseSystem(d)
		if free == nil {
			continue
		}
		if err := d.factorize(); err != nil {
			t.Fatal(err)
		}
		paired += len(d.system.pairs)
		for _, fr := range d.system.fronts {
			condensed += fr.local
		}
		rhs := normals(rand.New(rand.NewPCG(seed, 3)), len(free))
		x := make([]float64, len(d.system.unknowns))
		id := func(k int) int32 { return d.set.runs[free[k]].id }
		for k := range free {
			x[id(k)] = rhs[k]
		}
		residual := func() []float64 {
			got := mat.NewVecDense(len(free), nil)
			for k := range free {
				got.SetVec(k, x[id(k)])
			}
			var image mat.VecDense
			image.MulVec(h, got)
			return floats.SubTo(make([]float64, len(free)), image.RawVector().Data, rhs)
		}
		d.system.solve(column(x))
		if r := floats.Norm(residual(), 2); !(r < 1e-7) {
			t.Errorf("seed %d: residual %g", seed, r)
		}

		// Several right-hand sides at once get the same solutions.
		const cols = 5
		sides := normals(rand.New(rand.NewPCG(seed, 4)), cols*len(x))
		clear(sides[:len(x)/2*cols])
		together := mat.NewDense(len(x), cols, sides)
		apart := mat.DenseCopyOf(together.T())
		d.system.solve(together.RawMatrix())
		for k := range cols {
			d.system.solve(column(apart.RawRowView(k)))
		}
		if !mat.EqualApprox(together.T(), apart, 1e-9) {
			t.Errorf("seed %d: a batch differs from its columns", seed)
		}

		// With two runs held back, only their multipliers remain. A repeated edge changes nothing.
		against := func(k int) edge {
			if x[id(k)] > 0 {
				return edge{kind: runHigh, index: int32(free[k])}
			}
			return edge{kind: runLow, index: int32(free[k])}
		}
		d.closed.add([]edge{against(0)}, &d.set, &d.system)
		d.closed.add([]edge{against(1), against(0)}, &d.set, &d.system)
		if !d.closed.confine(x, &d.system) {
			t.Fatalf("seed %d: the step was not confined", seed)
		}
		r, holding := residual(), d.closed.holding(nil)
		for _, e := range holding {
			k := slices.Index(free, int(e.index))
			if pushesUp := r[k] > 0; pushesUp != (e.kind == runLow) {
				t.Errorf("seed %d: edge %v has the multiplier %g", seed, e, r[k])
			}
			r[k] = x[id(k)]
		}
		if len(holding) == 0 || len(holding) > 2 || !(floats.Norm(r, 2) < 1e-7) {
			t.Errorf("seed %d: residual %g under %d closings", seed, floats.Norm(r, 2), len(holding))
		}
	}
	if condensed == 0 || paired == 0 {
		t.Errorf("the cases have %d local unknowns and %d pairs", condensed, paired)
	}
}
