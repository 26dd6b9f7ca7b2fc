package fusedlasso_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
)

func denoised(t *testing.T, signal fusedlasso.Signal, tau2 float64, engine string) *fusedlasso.Estimate {
	t.Helper()
	e, err := fusedlasso.Denoise(t.Context(), signal, fusedlasso.Penalty{Tau2: tau2}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if e.Result.Engine != engine {
		t.Fatalf("the engine is %s, after %v %v", e.Result.Engine, e.Result.Declined, e.Result.Handovers)
	}
	return e
}

// gappy returns a noisy wave at random positions, with a fifth of it missing.
func gappy(n, order int) fusedlasso.Signal {
	rng, x := rand.New(rand.NewPCG(3, 4)), 1.7e9
	s := fusedlasso.Signal{Order: order}
	for i := range n {
		x += float64(1 + rng.IntN(100))
		y, w := math.Sin(9*float64(i)/float64(n))+rng.NormFloat64()/10, 0.5+rng.Float64()
		if rng.IntN(5) == 0 {
			y, w = math.NaN(), 0
		}
		s.Positions, s.Y, s.Weights = append(s.Positions, x), append(s.Y, y), append(s.Weights, w)
	}
	return s
}

// On the samples that are there, a line or a level does not need those that are missing.
func TestMissingSamplesAreLeftOut(t *testing.T) {
	for order, engine := range map[int]string{1: "graph", 2: "trend"} {
		full, short := gappy(2000, order), fusedlasso.Signal{Order: order}
		for i, w := range full.Weights {
			if w > 0 {
				short.Positions, short.Y = append(short.Positions, full.Positions[i]), append(short.Y, full.Y[i])
				short.Weights = append(short.Weights, w)
			}
		}
		tau := math.Pow(1000, float64(order-1))
		got, want := denoised(t, full, tau, engine).Result.Objective, denoised(t, short, tau, engine).Result.Objective
		// A kink in a gap can only gain.
		if got > want*(1+1e-9) || got < want*(1-1e-9-1e-3*float64(order-1)) {
			t.Errorf("order %d: the objective is %v, and %v without the missing samples", order, got, want)
		}
	}
	image := gappy(40*50, 0)
	image.Positions, image.Shape = nil, []int{40, 50}
	if u := denoised(t, image, 0.1, "graph").Values; floats.HasNaN(u) || floats.Norm(u, math.Inf(1)) > 1.3 {
		t.Error("the image's missing pixels are not filled in")
	}
}

func TestLargestPenaltyOnUnevenPositions(t *testing.T) {
	for order := 2; order <= 4; order++ {
		signal := gappy(20_000, order)
		penalties, err := signal.Penalties(t.Context(), fusedlasso.Penalty{Tau2: 1}, 1)
		if err != nil {
			t.Fatal(err)
		}
		// At order 4 that kink is far smaller than the rounding of the values.
		above, below := denoised(t, signal, penalties[0].Tau2, "trend"), denoised(t, signal, 0.97*penalties[0].Tau2, "trend")
		if len(above.ChangePoints()) != 0 || len(below.ChangePoints()) == 0 {
			t.Errorf("order %d: the kinks are %v at the largest penalty, and %v just below", order, above.ChangePoints(), below.ChangePoints())
		}
	}
}

// Between two corners that bend the same way, every multiplier is at its bound, and still
// there is no kink. The penalty moves a little of each corner to a sample nearby.
func TestNoiselessLineKinksOnlyAtItsCorners(t *testing.T) {
	for _, n := range []int{100, 1000, 20_000} {
		corners, y := []int{n / 7, n / 3, n / 2, 4 * n / 5}, make([]float64, n)
		for i := range y {
			for k, bend := range []float64{0.1, 0.3, 0.2, -0.7} {
				y[i] += bend * math.Abs(float64(i-corners[k]))
			}
		}
		for _, tau := range []float64{1e-6, 1e-3, 0.1, 1} {
			got := denoised(t, fusedlasso.Signal{Y: y, Order: 2}, tau, "trend").ChangePoints()
			nearby := func(a, b int) bool { return max(a-b, b-a) <= 1+n/1000 }
			if !slices.EqualFunc(slices.CompactFunc(slices.Clone(got), nearby), corners, nearby) {
				t.Errorf("%d points, τ2 = %v: the kinks are %v", n, tau, got)
			}
		}
	}
}

func TestBadPositions(t *testing.T) {
	y := []float64{1, 2, 3, 4}
	for name, signal := range map[string]fusedlasso.Signal{
		"too few":           {Y: y, Order: 2, Positions: y[1:]},
		"repeated":          {Y: y, Positions: []float64{0, 1, 1, 2}},
		"in an image":       {Y: y, Shape: []int{2, 2}, Positions: y},
		"NaN with a weight": {Y: []float64{1, math.NaN(), 3, math.NaN()}, Order: 2, Weights: []float64{1, 0, 1, 1}},
	} {
		if _, err := fusedlasso.Denoise(t.Context(), signal, fusedlasso.Penalty{Tau2: 1}, nil); !errors.Is(err, bregman.ErrInput) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
