package bench

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// BenchmarkPath fits the default 20 penalties as one path and as 20 cold
// solves, on one thread. The metric path/cold is the ratio of their times.
func BenchmarkPath(b *testing.B) {
	for _, c := range []struct {
		name string
		data func(*testing.B) fusedlasso.Regression
	}{
		{"squared-400x200", func(*testing.B) fusedlasso.Regression { return bandRegression(400, 200, fusedlasso.Squared) }},
		{"squared-100x1000", func(*testing.B) fusedlasso.Regression { return bandRegression(100, 1000, fusedlasso.Squared) }},
		{"logistic-400x200", func(*testing.B) fusedlasso.Regression { return bandRegression(400, 200, fusedlasso.Logistic) }},
		{"gasoline", func(b *testing.B) fusedlasso.Regression {
			return realRegression(b, "signals/gasoline.csv", "octane", fusedlasso.Squared)
		}},
		{"phoneme", func(b *testing.B) fusedlasso.Regression {
			return realRegression(b, "signals/phoneme_aa_ao.csv", "g", fusedlasso.Logistic)
		}},
	} {
		b.Run(c.name, func(b *testing.B) { comparePath(b, c.data(b)) })
	}
}

func comparePath(b *testing.B, r fusedlasso.Regression) {
	penalties, err := r.Penalties(b.Context(), fusedlasso.Penalty{Tau1: 1, Tau2: 1}, 20)
	if err != nil {
		b.Fatal(err)
	}
	settings := &bregman.Settings{Threads: 1}
	var warm, cold time.Duration
	for b.Loop() {
		start := time.Now()
		path, err := fusedlasso.FitPath(b.Context(), r, penalties, settings)
		if err != nil {
			b.Fatal(err)
		}
		warm += time.Since(start)

		start = time.Now()
		for k, p := range penalties {
			m, err := fusedlasso.Fit(b.Context(), r, p, settings)
			if err != nil {
				b.Fatal(err)
			}
			if got, want := path[k].Result.Objective, m.Result.Objective; !(math.Abs(got-want) <= 1e-8*want) {
				b.Fatalf("penalty %d: the path reaches %v, and a cold solve %v", k, got, want)
			}
		}
		cold += time.Since(start)
	}
	b.ReportMetric(float64(warm.Nanoseconds())/float64(b.N), "ns/op")
	b.ReportMetric(float64(warm)/float64(cold), "path/cold")
}

// bandRegression returns synthetic data whose neighbouring columns are
// correlated, and whose true coefficients are constant on three bands.
func bandRegression(rows, cols int, loss fusedlasso.Loss) fusedlasso.Regression {
	rng := rand.New(rand.NewPCG(1, 1))
	truth := [10]float64{1: 1, 4: -0.5, 7: 0.25}
	x, y := mat.NewDense(rows, cols, nil), make([]float64, rows)
	for i := range y {
		v := 0.0
		for j := range cols {
			v = 0.5*v + rng.NormFloat64()
			x.Set(i, j, v)
			y[i] += truth[10*j/cols] * v
		}
		if y[i] += 3 * rng.NormFloat64(); loss == fusedlasso.Logistic {
			y[i] = math.Copysign(1, y[i])
		}
	}
	return fusedlasso.Regression{X: x, Y: y, Loss: loss}
}

func realRegression(b *testing.B, file, target string, loss fusedlasso.Loss) fusedlasso.Regression {
	x, y, err := reference.OpenOrSkip(b).Samples(file, target)
	if err != nil {
		b.Fatal(err)
	}
	return fusedlasso.Regression{X: x, Y: y, Loss: loss}
}
