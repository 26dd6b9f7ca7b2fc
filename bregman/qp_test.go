package bregman_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/linalg"
)

// worstRow returns the largest violation of a row, as a share of its own terms. An end
// below 1e-12 counts as zero: these files have such ends on rows that can only be zero.
func worstRow(op linalg.Operator, lower, upper, u []float64) (worst float64) {
	m := linalg.ToCSR(op)
	for i := range lower {
		var value, terms float64
		cols, vals := m.Row(i)
		for k, j := range cols {
			value, terms = value+vals[k]*u[j], terms+math.Abs(vals[k]*u[j])
		}
		end := min(max(value, lower[i]), upper[i])
		if miss := math.Abs(value - end); miss > 0 && (math.Abs(end) > 1e-12 || math.Abs(value) > 1e-6*terms) {
			worst = max(worst, miss/(terms+math.Abs(end)))
		}
	}
	return worst
}

func TestMarosMeszaros(t *testing.T) {
	folder, long := reference.OpenOrSkip(t), os.Getenv("SBSA_LONG") == "1"
	// These two have zero ends that are written as up to 9e-13.
	rounded := []reference.QP{{Name: "QBORE3D", N: 315, Objective: 3100.2008}, {Name: "QFORPLAN", N: 421, Objective: 7.4566315e9}}
	for _, c := range append(ok(folder.QPCases()), rounded...) {
		if c.N > 2500 && !long {
			continue
		}
		original := ok(folder.Program(c))
		seeds := uint64(2)
		if long {
			seeds = 4
		}
		for seed := range seeds {
			p, restore := original, slices.Clone[[]float64]
			if seed > 0 {
				p, restore = reference.Disguise(original, seed, 8)
			}
			res, err := bregman.Solve(t.Context(), p, nil)
			if err != nil {
				t.Errorf("%s, disguise %d: %v", c.Name, seed, err)
				continue
			}
			// The published values have eight digits, and some solvers' errors in the last.
			if math.Abs(res.Objective-c.Objective) > 1e-6*math.Abs(c.Objective+c.Constant)+1e-12 {
				t.Errorf("%s, disguise %d: the objective is %.10g, want %.10g", c.Name, seed, res.Objective, c.Objective)
			}
			u, o := restore(res.U), original
			if worst := max(worstRow(o.A, o.B, o.B, u), worstRow(o.G, o.GLower, o.GUpper, u)); worst > 1e-6 {
				t.Errorf("%s, disguise %d: a row is broken by %g of its terms", c.Name, seed, worst)
			}
		}
	}
}

// besideLargeRows is x + y = b with x, y ≥ 0, beside so many rows x - y + sₖ = large
// with sₖ ≥ large/2.
func besideLargeRows(b, most, large float64, rows int) bregman.Problem {
	n := 2 + rows
	entries := make([]float64, (1+rows)*n)
	entries[0], entries[1] = 1, 1
	for k := 1; k <= rows; k++ {
		entries[k*n], entries[k*n+1], entries[k*n+1+k] = 1, -1, 1
	}
	upper := slices.Repeat([]float64{math.Inf(1)}, n)
	upper[0], upper[1] = most, most
	lower := append([]float64{0, 0}, slices.Repeat([]float64{large / 2}, rows)...)
	return bregman.Problem{
		F: diagonalQ(append([]float64{1, 1}, make([]float64, rows)...)...), Lower: lower, Upper: upper,
		A: denseRows(n, entries...), B: append([]float64{b}, slices.Repeat([]float64{large}, rows)...),
	}
}

func TestOnlyARoundingErrorOfZeroCountsAsZero(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		b, most, large float64
		rows           int
		want           bregman.Status
	}{
		{-1e-16, inf, 1, 20, bregman.Optimal},
		{-1e-16, inf, 1, 1, bregman.Optimal}, // however few rows there are
		{1e-16, 0, 1, 1, bregman.Optimal},
		{-1e-10, inf, 1, 20, bregman.Infeasible},
		{-1e-10, inf, 1, 1, bregman.Infeasible},
		{-1e-16, inf, 1e-12, 20, bregman.Infeasible}, // in small units
		{-1, inf, 1e18, 50, bregman.Infeasible},      // too large to be rounding
		{1, 0.4, 1e15, 10, bregman.Infeasible},       // the bounds give the size
		{1, 0.4, 1e18, 100, bregman.Infeasible},      // however many rows there are
		{1, 0.6, 1e15, 10, bregman.Optimal},
	} {
		for seed := range uint64(3) {
			p := besideLargeRows(c.b, c.most, c.large, c.rows)
			p.G = ok(linalg.NewTriplets(0, 2+c.rows, nil, nil, nil))
			p, restore := reference.Disguise(p, seed, 4*float64(seed)*min(1, 1e15/c.large))
			res, err := byGeneral.solve(t.Context(), p, nil)
			if u := restore(res.U); res.Status != c.want || err == nil && math.Abs(u[0]+u[1]-c.b) > 1e-9 {
				t.Errorf("%v, disguise %d: %v at %v: %v", c, seed, res.Status, u[:2], err)
			}
		}
	}
}

func TestASmallEndThatCanBeMetIsMet(t *testing.T) {
	u := byGeneral.certified(t, "a small end", besideLargeRows(1e-9, math.Inf(1), 1e6, 1)).U
	if math.Abs(u[0]+u[1]-1e-9) > 1e-18 {
		t.Errorf("%v + %v is not 1e-9", u[0], u[1])
	}
}
