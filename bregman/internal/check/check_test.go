package check_test

import (
	"math"
	"testing"

	"github.com/sbsa/sbsa/bregman/internal/check"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// byHand is a problem with a known solution and multipliers, scaled by s:
// ½‖u‖² + cᵀu + ‖u‖₁ + ‖Du‖₁ on one chain, with Σu = 7 and u₃ ≤ 3.
func byHand(t *testing.T, s float64) (*model.Model, *model.Point) {
	t.Helper()
	q, _ := linalg.NewDiagonal([]float64{s, s, s, s})
	d, _ := linalg.NewDifference(4, 1)
	a, _ := linalg.NewCSR(1, 4, []int{0, 4}, []int{0, 1, 2, 3}, []float64{1, 1, 1, 1})
	inf := math.Inf(1)
	m, err := model.New(model.Data{
		Loss: &loss.Quadratic{Q: q}, Linear: []float64{-1.5 * s, -5.5 * s, -4.5 * s, -9 * s},
		L1: []float64{s, s, s, s}, L2: []float64{s, s, s}, D: d, A: a, B: []float64{7},
		Lower: []float64{-inf, -inf, -inf, -inf}, Upper: []float64{inf, inf, inf, 3}, Tol: 1e-9,
	})
	if err != nil {
		t.Fatal(err)
	}
	return m, &model.Point{U: []float64{0, 2, 2, 3}, Y: []float64{2 * s}, Z: []float64{s, 0.5 * s, s}}
}

func TestCheckPassesTheSolutionAndNothingNearIt(t *testing.T) {
	faults := map[string]func(p *model.Point){
		"an inexact zero":     func(p *model.Point) { p.U[0] = 1e-20 },
		"an inexact tie":      func(p *model.Point) { p.U[1], p.U[2] = 2+1e-6, 2-1e-6 },
		"an inexact bound":    func(p *model.Point) { p.U[3] = math.Nextafter(3, 0) },
		"a broken constraint": func(p *model.Point) { p.U[1], p.U[2] = 2+1e-7, 2+1e-7 },
		"a wrong y":           func(p *model.Point) { p.Y[0] *= 1 + 1e-7 },
		"a wrong z":           func(p *model.Point) { p.Z[1] *= 1 + 1e-6 },
		"a huge y":            func(p *model.Point) { p.Y[0] *= 1e18 },
		"NaN in u":            func(p *model.Point) { p.U[0] = math.NaN() },
		"NaN in y":            func(p *model.Point) { p.Y[0] = math.NaN() },
		"NaN in z":            func(p *model.Point) { p.Z[0] = math.NaN() },
	}
	for _, s := range []float64{1e-8, 1, 1e8} {
		m, p := byHand(t, s)
		if r := check.New(m).Check(p); !r.Optimal() || math.Abs(r.Objective/s+28.5) > 1e-13 {
			t.Errorf("scale %g: the solution gives %+v", s, r)
		}
		for name, fault := range faults {
			m, p := byHand(t, s)
			fault(p)
			if check.New(m).Check(p).Optimal() {
				t.Errorf("scale %g: %s passes", s, name)
			}
		}
	}
}

func TestFalseCertificatesAreRefused(t *testing.T) {
	m, p := byHand(t, 1)
	for _, y := range []float64{1, -1, 0} {
		if p.Y[0] = y; check.New(m).Farkas(p) != nil {
			t.Error("a feasible problem was proved infeasible")
		}
	}
	if check.New(m).Ray([]float64{-1, 1, 0, 0}) != nil || check.New(m).Ray(make([]float64, 4)) != nil {
		t.Error("a strictly convex problem was proved unbounded")
	}
}
