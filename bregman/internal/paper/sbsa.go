package paper

import (
	"math"

	"github.com/sbsa/sbsa/accel"
	"github.com/sbsa/sbsa/bregman/internal/driver"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
)

// Variant says when Algorithm 1 accelerates.
type Variant int

// The variants, by their names in the paper.
const (
	SBSA    Variant = iota // when the switching rule says so
	SBSALSA                // and also in the last step
	SB                     // never
)

// splitBregman is the engine for Algorithm 1.
type splitBregman struct {
	Settings
	*split
	variant Variant
	fista   *fista
	face    *faceStep // nil for SB

	x         []float64
	beta, phi []float64

	// The state of one solve.
	run        *driver.Run
	p          *model.Point
	k          int // the iteration, from zero
	rule       accel.Switch
	violated   float64 // ‖Mx - s‖
	feasible   bool    // x meets the paper's stopping rule
	onFace     bool    // x came from an acceleration
	forceFISTA bool    // the safeguard has claimed the next iteration
	allowance  float64 // the error that the strict safeguard lets a step leave
}

// NewBregman returns the engine for a variant of Algorithm 1.
func NewBregman(m *model.Model, v Variant, s Settings) (driver.Engine, error) {
	sub := newSplit(m, m.D, s.Lambda, 0)
	e := &splitBregman{Settings: s, split: sub, variant: v}
	sub.reserve(sub.size, &e.x)
	e.fista = newFISTA(sub, &e.Settings, func(x []float64) {
		if e.run.Progress != nil {
			e.run.Progress(e.export(e.p, x))
		}
	})
	if v == SB {
		return e, nil
	}
	sub.reserve(sub.size, &e.beta, &e.phi)
	var err error
	e.face, err = newFaceStep(sub, &e.Settings)
	return e, err
}

func (e *splitBregman) Traits() driver.Traits { return traits(bregmanLimit) }

// Start is line 1 of the paper's box: x⁰ = 0, s⁰ = 0. A warm start takes both from
// the earlier solution.
func (e *splitBregman) Start(run *driver.Run, p *model.Point) error {
	if err := e.allocate(run); err != nil {
		return err
	}
	e.run, e.p, e.k = run, p, 0
	if e.face != nil {
		e.face.cg.Stop = run.Err
	}
	e.loadPenalty()
	clear(e.sk)
	if run.Warm {
		e.setMultipliers(p)
	}
	copy(e.x, p.U)
	e.shrinkD(e.x)
	e.rule = accel.Switch{Gamma: e.Gamma, Shrink: e.GammaShrink, Grow: e.GammaGrow}
	e.fista.lipschitz, e.allowance = 0, math.Inf(1)
	return nil
}

// Iterate is line 3: it goes on until x is feasible and, for SBSA-LSA, on a face.
func (e *splitBregman) Iterate(*driver.Run) (driver.Step, error) {
	err := e.step()
	e.k++
	if err != nil || !e.feasible || e.variant == SBSALSA && !e.onFace {
		return driver.Step{}, e.explain(err)
	}
	return driver.Step{Candidate: e.Point(), Final: true}, nil
}

func (e *splitBregman) Point() *model.Point { return e.export(e.p, e.x) }

// step carries the other line numbers of the box.
func (e *splitBregman) step() error {
	if e.k == 0 {
		return e.minimize() // 2: x¹ ≈ argmin H⁰
	}
	e.addBack(e.x)                        // 4: sᵏ = sᵏ⁻¹ + s - Mxᵏ
	promising, err := e.faceIsPromising() // 5: ‖βᵏ‖ ≤ γ‖φᵏ‖
	if err != nil {
		return err
	}
	if !promising {
		return e.minimize() // 12: xᵏ⁺¹ ≈ argmin Hᵏ
	}
	accurate, err := e.accelerate() // 6, 7: minimise on the face, and search
	if err != nil || accurate {     // 8
		return err
	}
	return e.safeguard() // 9: xᵏ⁺¹ ≈ argmin Hᵏ, now or at the next k
}

// minimize is a standard Bregman step.
func (e *splitBregman) minimize() error {
	e.onFace, e.forceFISTA = false, false
	if err := e.fista.minimize(e.run, e.x); err != nil {
		return err
	}
	e.measure()
	return nil
}

// measure tests a new x against ‖Au - b‖ ≤ tol and ‖Du - d‖ ≤ tol.
func (e *splitBregman) measure() {
	r, rows := e.violation(e.x), len(e.m.B)
	constraints, differences := cblas.Norm(r[:rows]), cblas.Norm(r[rows:])
	e.violated = math.Hypot(constraints, differences)
	e.feasible = max(constraints, differences) <= e.FeasibilityTol
}

// faceIsPromising is the switching rule, and the exceptions to it.
func (e *splitBregman) faceIsPromising() (bool, error) {
	closing := e.feasible // Only SBSA-LSA goes on from a feasible point.
	if !closing && (e.variant == SB || e.k < e.FirstAcceleration || e.forceFISTA) {
		return false, nil
	}
	if err := e.face.moveTo(e.x); err != nil {
		return false, err
	}
	e.penalty.Violations(e.beta, e.phi, e.x, e.face.grad)
	return closing || e.rule.Accelerate(e.beta, e.phi), nil
}

// accelerate takes a subspace step. It counts as accurate if it ends the solve.
// Otherwise it must have moved x, without a rise in ‖Mx - s‖.
func (e *splitBregman) accelerate() (accurate bool, err error) {
	e.run.Accelerations++
	before := e.violated
	moved, err := e.face.step(e.run, e.x)
	e.measure()
	e.onFace = true
	accurate = moved && e.violated <= before && (!e.StrictSafeguard || e.summable())
	return accurate || e.feasible, err
}

// allowanceDecay is the ratio of the geometric series that bounds the errors of
// the steps that the strict safeguard keeps.
const allowanceDecay = 0.9

// summable reports whether the step just taken solved its subproblem well enough
// for the convergence theorem, which needs errors with a finite sum. A falling
// ‖Mx - s‖ alone does not ensure that: the iterates can still diverge.
func (e *splitBregman) summable() bool {
	optimality := func() float64 { return math.Hypot(cblas.Norm(e.beta), cblas.Norm(e.phi)) }
	if math.IsInf(e.allowance, 1) {
		e.allowance = optimality() // still that of xᵏ
	}
	e.penalty.Violations(e.beta, e.phi, e.x, e.face.trial.grad)
	if !(optimality() <= e.allowance) {
		return false
	}
	e.allowance *= allowanceDecay
	return true
}

// safeguard redoes the iteration, as the algorithm box has it, or keeps the
// step and makes the next one standard, as the paper's experiments do.
func (e *splitBregman) safeguard() error {
	e.run.Safeguards++
	if e.StrictSafeguard {
		return e.minimize()
	}
	e.forceFISTA = true
	return nil
}
