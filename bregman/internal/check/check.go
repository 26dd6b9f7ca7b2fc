package check

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// Check measures p against the optimality conditions, after it has moved p.U
// within the bounds and the multipliers within theirs. It takes zeros and active
// bounds at their word: an entry of 1e-20 is positive, and a multiplier of 1e-20
// makes its row active.
//
// Each row and entry is judged by its own terms alone, as in the backward error
// of Oettli and Prager. So no change of units alters the verdict, and a large
// unknown excuses no error in another. A residual may be Tol times its terms. A
// point that fails that is also granted the rounding in those terms (rounding.go),
// and then a floor for the equations whose terms all vanish (floor.go). Last, nearly
// parallel columns get a sharper test than the gradient's (collinear.go).
func (c *Checker) Check(p *model.Point) Report {
	if c.m.WhyNotTrend() == nil {
		return c.Measure(p) // Its rounding can exceed its objective, and would excuse anything.
	}
	report := c.checkRounded(p)
	if !report.Optimal() && report.Finite() && !c.canceled() {
		report = c.checkFloored(p, report)
	}
	if report.Optimal() {
		c.judgeCollinear(&report, p.U)
	}
	return report
}

// Measure is the first pass of Check, which also moves p within its bounds. It is the
// cheap way to the objective and the residuals, and may overstate Excess. One chain and
// a trend each have a pass of their own.
func (c *Checker) Measure(p *model.Point) Report {
	if report, ok := c.checkChain(p); ok {
		return report
	}
	if report, ok := c.checkTrend(p); ok && c.isAsCallerHasIt() {
		return report
	}
	return c.begin().measure(p)
}

// checkFloored judges a point that has just failed once more, with the floor. If it
// passes, its entries below the floor become zeros, as long as it then passes without.
func (c *Checker) checkFloored(p *model.Point, failed Report) Report {
	floor := c.floor(p)
	if floor == nil {
		return failed
	}
	report := c.withRounding(p, failed, floor)
	if !report.Optimal() {
		return report
	}
	c.snapped.Set(p)
	floor.snap(&c.snapped)
	if exact := c.checkRounded(&c.snapped); exact.Optimal() {
		p.Set(&c.snapped)
		return exact
	}
	return report
}

// checkRounded is the first pass and, if that fails, the one that grants rounding.
func (c *Checker) checkRounded(p *model.Point) Report {
	if report, ok := c.checkChain(p); ok {
		return report
	}
	report := c.begin().measure(p)
	if report.Optimal() {
		c.judgeObjectiveRoughly(&report, p.U)
	}
	if report.Optimal() || !report.Finite() || c.canceled() {
		return report
	}
	return c.withRounding(p, report, &noFloor)
}

func (c *Checker) canceled() bool {
	select {
	case <-c.Done:
		return true
	default:
		return false
	}
}

// A Checker judges points and certificates for one model. It holds the residuals of the
// last point, and their terms.
type Checker struct {
	// Leeway is what the check grants once the engines can do no better.
	Leeway Leeway
	// Done, once it is closed, has the check grant nothing for rounding, which is its dearest part.
	Done <-chan struct{}

	m *model.Model
	// rows holds those of A, G, the budgets and D, by their Condition.
	rows   [4]rows
	smooth smooth
	scales *scales // nil until a floor is needed

	forced    forced
	collinear collinear

	du     []float64
	l1, l2 []float64 // the weights of the penalties in the Lagrangian
	// dual is the residual of stationarity. Its terms are those from f, c and the
	// penalties, but not Aᵀy and its like, which can cancel the bounds' multipliers
	// at any size.
	dual, terms []float64
	multiplied  []float64 // |Aᵀy| + |Gᵀv| + |Linearᵀλ|; nil without constraints
	objective   float64   // the size of the terms of the objective
	slack       float64   // the ties' part of the duality gap
	provenGap   bool
	spare       [4][]float64

	snapped model.Point
	farkas  model.Point // the certificates, while they are trimmed
	ray     []float64
}

// New returns the checker of m. It holds what it learns of m's matrices and f, so those must
// not change. Its workspace is made on first use, which a chain or a trend never comes to.
func New(m *model.Model) *Checker { return &Checker{m: m} }

// Model returns the problem that c checks.
func (c *Checker) Model() *model.Model { return c.m }

// begin starts a check, and returns c.
func (c *Checker) begin() *Checker {
	if m := c.m; c.dual == nil {
		c.rows, c.smooth = newRows(c), newSmooth(c)
		c.du, c.dual, c.terms = make([]float64, len(m.L2)), make([]float64, m.N), make([]float64, m.N)
	}
	c.forced.current = false
	return c
}

// vector returns spare vector k, with an entry per entry of u, which any other method
// may overwrite. It is made on first use, as fresh memory is most of the cost of a first check.
func (c *Checker) vector(k int) []float64 {
	c.spare[k] = scratch.Resize(c.spare[k], c.m.N)
	return c.spare[k]
}

// measure finds the residuals of p, and holds each against Tol times its terms.
func (c *Checker) measure(p *model.Point) Report {
	m := c.m
	m.Clip(p.U)
	c.adopt(p)
	c.weigh(p)
	c.differences(p.U)
	var r Report
	r.Primal, r.Gap = c.feasibility(p)
	penalty2, slack := c.ties(p)
	f, linear, penalty1 := c.stationarity(p)
	r.Objective, r.Dual = f+linear.sum+penalty1+penalty2, simd.MaxAbs(c.dual)
	c.slack, r.Penalty = slack, penalty1+penalty2
	r.Gap += slack + c.dualGap(p.U)
	c.objective = math.Abs(f) + linear.terms + penalty1 + penalty2
	if !r.Finite() {
		r.Excess = math.Inf(1)
		return r
	}
	c.judgeRows(&r, nil)
	c.judgeStationarity(&r, p.U)
	r.judge(Gap, 0, r.Gap, m.Tol*c.objective)
	return r
}
