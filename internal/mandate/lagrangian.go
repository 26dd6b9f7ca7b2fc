package mandate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// negligible is the share of the terms that make up a cost, below which it is taken for rounding.
const negligible = 1e-8

// lagrangian is a problem's Lagrangian near its solution u, with the rows and budgets
// priced by their multipliers, and the bounds left out.
type lagrangian struct {
	Layout
	u []float64
	// slope is the gradient of the smooth terms.
	slope []float64
	// noise is, for each period, the multiplier that rounding in those terms could explain.
	noise []float64
	// hold and trade are the weights of each |u_k| and |(Du)_k|, which the budgets' multipliers raise.
	hold, trade []float64
}

func newLagrangian(layout Layout, periods int, p *bregman.Problem, r *bregman.Result) *lagrangian {
	size := len(r.U)
	l := &lagrangian{
		Layout: layout, u: r.U, slope: make([]float64, size), noise: make([]float64, periods),
		hold: penalty(size, p.Tau1, p.Weights1), trade: penalty(size-layout.Stride(), p.Tau2, p.Weights2),
	}
	f, term := p.F.(*loss.Quadratic), make([]float64, size)
	f.Q.ApplyT(term, r.U)
	l.addSmooth(f.Scale, term)
	if p.Linear != nil {
		l.addSmooth(1, p.Linear)
	}
	for k, rows := range []linalg.Operator{p.A, p.G} {
		if rows != nil {
			rows.ApplyT(term, [][]float64{r.Y, r.V}[k])
			l.addSmooth(1, term)
		}
	}
	for k, b := range p.Budgets {
		scatter(l.slope, b.Entries, r.Lambda[k], b.Linear)
		scatter(l.hold, b.Entries, r.Lambda[k], b.Abs)
		scatter(l.trade, b.Rows, r.Lambda[k], b.AbsD)
	}
	return l
}

func penalty(size int, tau float64, weights []float64) []float64 {
	if weights == nil {
		return filled(size, tau)
	}
	return floats.ScaleTo(make([]float64, size), tau, weights)
}

// scatter adds scale·values to dst at the given indices.
func scatter(dst []float64, indices []int, scale float64, values []float64) {
	for k, v := range values {
		dst[indices[k]] += scale * v
	}
}

func (l *lagrangian) addSmooth(scale float64, gradient []float64) {
	floats.AddScaled(l.slope, scale, gradient)
	for j := range l.noise {
		l.noise[j] += negligible * scale * floats.Norm(gradient[l.At(j, 0):][:l.Assets], math.Inf(1))
	}
}

func (l *lagrangian) wealth(period int) float64 {
	if !l.Wealth {
		return 1
	}
	return l.u[l.WealthAt(period)]
}

// steepestFall returns the rate at which the Lagrangian falls when an asset's
// holdings move one way, on the best subset of some periods. The solver's
// multipliers cannot tell, since they are not unique along a run of equal
// holdings. So this follows the best subset that ends with a holding that moves,
// and with one that stays.
func (l *lagrangian) steepestFall(asset int, periods []int, way float64) float64 {
	// rate is the slope of |x| as x moves by step.
	rate := func(x, step float64) float64 {
		if x*step < 0 {
			return -1
		}
		return 1
	}
	stays, moves := 0.0, math.Inf(1)
	for j := range l.noise {
		k := l.At(j, asset)
		begin, end := 0.0, 0.0
		if before := k - l.Stride(); before >= 0 {
			trade := l.u[k] - l.u[before]
			begin, end = l.trade[before]*rate(trade, way), l.trade[before]*rate(trade, -way)
		}
		stays, moves = min(stays, moves+end), min(moves, stays+begin)+way*l.slope[k]+l.hold[k]*rate(l.u[k], way)
		if _, may := slices.BinarySearch(periods, j); !may {
			moves = math.Inf(1)
		}
	}
	return -min(stays, moves)
}
