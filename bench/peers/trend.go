package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

func init() {
	declarePeers("l1tf", "glmgen")
	suiteMakers["trend"] = func(o *options, _ *reference.Folder) ([]suite, error) {
		return []suite{trendSuite(o.seeds[0])}, nil
	}
}

// trendPeers are those of this build. One that cannot take a trend returns nil.
var trendPeers []func(*trend) *entrant

// trend is the problem: minimise ½‖u − y‖² + tau·‖Du‖₁, with differences of the given order.
type trend struct {
	y     []float64
	order int
	tau   float64
}

// trendSuite has knots from two samples apart to several hundred. Beyond that the
// rounding of tau·‖Du‖₁ would hide the accuracy that is asked for.
func trendSuite(seed uint64) suite {
	const n, sigma = 50_000, 0.1
	s := suite{title: "Synthetic trends: sbsa is fusedlasso.Denoise", mixed: true}
	for order := 2; order <= 4; order++ {
		for _, c := range []struct {
			shape  string
			length float64
		}{{"smooth", 1}, {"broken", 3}, {"smooth", 10}, {"broken", 100}} {
			s.entries = append(s.entries, entry{fmt.Sprintf("order%d-%s-%g", order, c.shape, c.length), func() (*problem, error) {
				y := reference.Trend(c.shape == "smooth", n, sigma, rand.New(rand.NewPCG(seed, 14)))
				return (&trend{y, order, reference.TrendPenalty(order, sigma, c.length)}).problem(), nil
			}})
		}
	}
	return s
}

func (t *trend) problem() *problem {
	p := &problem{size: fmt.Sprintf("%d, τ %.2g", len(t.y), t.tau), optimum: math.NaN(), measure: t.measure}
	p.ours = ours(func(settings *bregman.Settings) ([]float64, error) {
		signal := fusedlasso.Signal{Y: t.y, Order: t.order}
		estimate, err := fusedlasso.Denoise(context.Background(), signal, fusedlasso.Penalty{Tau2: t.tau}, settings)
		if err != nil {
			return nil, err
		}
		return estimate.Values, nil
	}, 0)
	for _, peer := range trendPeers {
		p.peers = append(p.peers, linked(peer(t))...)
	}
	return p
}

func (t *trend) measure(u []float64) (objective, violation float64) {
	d := slices.Clone(u)
	for range t.order {
		for i := range d[1:] {
			d[i] = d[i+1] - d[i]
		}
		d = d[:len(d)-1]
	}
	for i, x := range u {
		objective += (x - t.y[i]) * (x - t.y[i]) / 2
	}
	for _, x := range d {
		objective += t.tau * math.Abs(x)
	}
	return objective, 0
}
