package bench

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// BenchmarkTrend shows how the time grows with the points. With -benchmem, the bytes that
// a solve allocates bound its memory.
func BenchmarkTrend(b *testing.B) {
	const sigma = 0.1
	for order := 2; order <= 4; order++ {
		for _, length := range []float64{1, 10, 100, 10_000} {
			for _, n := range []int{100_000, 1_000_000} {
				b.Run(fmt.Sprintf("order=%d/length=%g/n=%d", order, length, n), func(b *testing.B) {
					signal := fusedlasso.Signal{Y: reference.Trend(true, n, sigma, rand.New(rand.NewPCG(1, 14))), Order: order}
					penalty := fusedlasso.Penalty{Tau2: reference.TrendPenalty(order, sigma, length)}
					for b.Loop() {
						e, err := fusedlasso.Denoise(b.Context(), signal, penalty, &bregman.Settings{Threads: 1})
						if err != nil {
							b.Fatal(err)
						}
						b.ReportMetric(float64(e.Result.Iterations), "iterations")
					}
				})
			}
		}
	}
}
