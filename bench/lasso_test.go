package bench

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// eachRegression runs a benchmark on every synthetic design, with both losses.
func eachRegression(b *testing.B, run func(b *testing.B, r fusedlasso.Regression)) {
	for _, d := range slices.Concat(reference.Designs()) {
		for _, loss := range []fusedlasso.Loss{fusedlasso.Squared, fusedlasso.Logistic} {
			b.Run(fmt.Sprintf("%s/%v", d.Name, loss), func(b *testing.B) {
				x, y := d.Draw(1, loss == fusedlasso.Logistic)
				run(b, fusedlasso.Regression{X: x, Y: y, Loss: loss})
			})
		}
	}
}

func defaultPath(b *testing.B, r fusedlasso.Regression, ratio fusedlasso.Penalty) []fusedlasso.Penalty {
	penalties, err := r.DefaultPath(b.Context(), ratio)
	if err != nil {
		b.Fatal(err)
	}
	return penalties
}

// timePath fits a path on one thread.
func timePath(b *testing.B, r fusedlasso.Regression, penalties []fusedlasso.Penalty) time.Duration {
	start := time.Now()
	if _, err := fusedlasso.FitPath(b.Context(), r, penalties, &bregman.Settings{Threads: 1}); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}

// BenchmarkFusedPath fits the default paths of the lasso and of τ1 = τ2. The metric
// fused/lasso is the ratio of their times.
func BenchmarkFusedPath(b *testing.B) {
	eachRegression(b, func(b *testing.B, r fusedlasso.Regression) {
		plain, fused := defaultPath(b, r, fusedlasso.Penalty{Tau1: 1}), defaultPath(b, r, fusedlasso.Penalty{Tau1: 1, Tau2: 1})
		var plainTime, fusedTime time.Duration
		for b.Loop() {
			plainTime += timePath(b, r, plain)
			fusedTime += timePath(b, r, fused)
		}
		b.ReportMetric(plainTime.Seconds()/float64(b.N), "lasso-s")
		b.ReportMetric(float64(fusedTime)/float64(plainTime), "fused/lasso")
	})
}

// BenchmarkCrossValidate runs five folds of the lasso's default path on all cores. The
// metric folds/path is the ratio of that time to one path's on one thread.
func BenchmarkCrossValidate(b *testing.B) {
	eachRegression(b, func(b *testing.B, r fusedlasso.Regression) {
		penalties := defaultPath(b, r, fusedlasso.Penalty{Tau1: 1})
		var pathTime, foldsTime time.Duration
		for b.Loop() {
			pathTime += timePath(b, r, penalties)
			start := time.Now()
			if _, err := fusedlasso.CrossValidate(b.Context(), r, penalties, fusedlasso.Folds{}, nil); err != nil {
				b.Fatal(err)
			}
			foldsTime += time.Since(start)
		}
		b.ReportMetric(float64(foldsTime)/float64(pathTime), "folds/path")
	})
}
