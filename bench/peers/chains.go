package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sbsa/sbsa/prox"
)

// chainMethod is a peer's direct method for the total variation of a chain.
type chainMethod struct {
	peer, name string
	solve      func(x, y []float64, tau float64)
}

// chainMethods holds those of the peers in this build.
var chainMethods []chainMethod

const (
	longChain = 1_000_000
	// shortChain is small enough for a method that takes quadratic time.
	shortChain = 20_000
)

func chainSuite(seed uint64) suite {
	s := suite{title: "Synthetic chains: sbsa is prox.Chain alone, into the caller's storage"}
	add := func(name string, points func(n int, rng *rand.Rand) []float64, tau float64) {
		draw := func(n int) *signal { return &signal{points(n, rand.New(rand.NewPCG(seed, 1))), []int{n}, tau} }
		s.entries = append(s.entries, entry{fmt.Sprintf("%s-%g", name, tau), func() (*problem, error) {
			return chainProblem(draw(longChain), draw(shortChain)), nil
		}})
	}
	for _, kind := range []struct {
		name   string
		points func(int, *rand.Rand) []float64
	}{{"noise", noise}, {"steps", steps}, {"ramps", ramps}, {"sine", sine}, {"noisy-sine", noisySine}, {"walk", walk}} {
		for _, tau := range []float64{0.01, 1, 100} {
			add(kind.name, kind.points, tau)
		}
	}
	add("sine", sine, 10_000)
	add("slow-ramp", slowRamp, 1)
	return s
}

// noise is standard normal.
func noise(n int, rng *rand.Rand) []float64 {
	y := make([]float64, n)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	return y
}

// steps is noise on a level that jumps every thousand points or so.
func steps(n int, rng *rand.Rand) []float64 {
	y, level := noise(n, rng), 0.0
	for i := range y {
		if rng.IntN(1000) == 0 {
			level = 3 * rng.NormFloat64()
		}
		y[i] += level
	}
	return y
}

// ramps is a line with no noise, whose slope changes every ten thousand points or so.
func ramps(n int, rng *rand.Rand) []float64 {
	y, slope := make([]float64, n), 1e-3
	for i := 1; i < n; i++ {
		if rng.IntN(10_000) == 0 {
			slope = 1e-3 * rng.NormFloat64()
		}
		y[i] = y[i-1] + slope
	}
	return y
}

// sine has ten periods, and no noise.
func sine(n int, rng *rand.Rand) []float64 {
	y, phase := make([]float64, n), rng.Float64()
	for i := range y {
		y[i] = math.Sin(2 * math.Pi * (phase + 10*float64(i)/float64(n)))
	}
	return y
}

func noisySine(n int, rng *rand.Rand) []float64 {
	y := sine(n, rng)
	for i := range y {
		y[i] += 0.01 * rng.NormFloat64()
	}
	return y
}

// walk is the running sum of noise.
func walk(n int, rng *rand.Rand) []float64 {
	y := noise(n, rng)
	for i := 1; i < n; i++ {
		y[i] += y[i-1]
	}
	return y
}

// slowRamp rises so gently between two outliers that, for tau = 1, Condat's first
// algorithm rescans the whole signal for each entry.
func slowRamp(n int, _ *rand.Rand) []float64 {
	slope := 4 / (float64(n-2) * float64(n-3))
	y := make([]float64, n)
	for i := range y {
		y[i] = slope * float64(i-1)
	}
	y[0], y[n-1] = -2, y[n-2]+2
	return y
}

// chainProblem enters the proximal map alone, which is the job that the peers do,
// and beside it fusedlasso.Denoise, which also checks its input and certifies its
// answer. short is a signal of the same kind.
func chainProblem(s, short *signal) *problem {
	bare := chainMethod{name: "prox.Chain.TotalVariation", solve: func(x, y []float64, tau float64) {
		new(prox.Chain).TotalVariation(x, y, tau)
	}}
	certified := s.denoiser(0)
	certified.name = "Denoise"
	return &problem{
		size: s.size(), optimum: math.NaN(), measure: s.measure,
		ours:  &entrant{name: "sbsa", ladders: []ladder{bare.ladder(s)}},
		also:  []*entrant{certified},
		peers: chainPeers(s, short),
	}
}

func (m chainMethod) ladder(s *signal) ladder {
	return ladder{rungs: []attempt{{m.name, func() run { return m.on(s) }}}}
}

func (m chainMethod) on(s *signal) run {
	x := make([]float64, len(s.y))
	return func(time.Duration) ([]float64, error) {
		m.solve(x, s.y, s.tau)
		return x, nil
	}
}

// chainPeers enters the peers' methods. They cannot be interrupted, so those that
// are far behind on the short signal, with tau as it is or shrunk in proportion, are
// left out: they are quadratic on it, and would take hours.
func chainPeers(s, short *signal) []*entrant {
	const farBehind = 8
	hopeless := make([]bool, len(chainMethods))
	for _, tau := range []float64{short.tau, short.tau * shortChain / longChain} {
		times := make([]time.Duration, len(chainMethods))
		for i, m := range chainMethods {
			solve := m.on(&signal{short.y, short.shape, tau})
			times[i] = min(timeRun(solve, 0, processTime).time, timeRun(solve, 0, processTime).time)
		}
		for i, t := range times {
			hopeless[i] = hopeless[i] || t > farBehind*slices.Min(times)
		}
	}
	var peers []*entrant
	for i, m := range chainMethods {
		if hopeless[i] {
			continue
		}
		if len(peers) == 0 || peers[len(peers)-1].name != m.peer {
			peers = append(peers, &entrant{name: m.peer})
		}
		e := peers[len(peers)-1]
		e.ladders = append(e.ladders, m.ladder(s))
		e.always++
	}
	return peers
}
