package bench

import (
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

// BenchmarkQP solves the quadratic programmes of Maros and Mészáros, setup included.
func BenchmarkQP(b *testing.B) {
	folder := reference.OpenOrSkip(b)
	cases, err := folder.QPCases()
	if err != nil {
		b.Fatal(err)
	}
	for _, c := range cases {
		b.Run(c.Name, func(b *testing.B) {
			p, err := folder.Program(c)
			if err != nil {
				b.Fatal(err)
			}
			for b.Loop() {
				res, err := bregman.Solve(b.Context(), p, nil)
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(float64(res.Factorizations), "factorisations")
			}
		})
	}
}
