package simd

import "math"

// MaxChains is the number of chains that [Reach] takes side by side: one per bit of a mask.
const MaxChains = 64

// A Link is one entry of each of several chains, on which the objective is
//
//	Scale·Grad·x + L1·|x| + Tie·|the next entry - x|,  Lower ≤ x ≤ Upper.
//
// All its slices are as long as Grad, or longer.
type Link struct {
	Grad, L1, Tie, Lower, Upper []float64
	X, Next                     []float64 // the point: this entry and the next
	Scale                       float64
	// Slack is how much a move must gain to count.
	Slack float64
}

// A Range holds an interval for each chain.
type Range struct{ Lo, Hi [MaxChains]float64 }

// Moves has a bit for each chain. Up says that the objective falls if a stretch
// that ends with this entry rises, and UpWith that it does so if the next entry
// rises too. Down and DownWith are their mirror images.
type Moves struct{ Up, UpWith, Down, DownWith uint64 }

// Reach takes one step along the chains. On entry r holds the multipliers of the
// last tie that the entries before can balance, which is zero at the start. Reach
// adds this entry's subdifferential, compares the result with that of its own tie,
// and leaves in r the nearest part of the latter. Beyond a bound, the only
// subgradient is the infinite one that leads back.
func Reach(r *Range, l *Link) Moves {
	n := len(l.Grad)
	if n > MaxChains || min(len(l.L1), len(l.Tie), len(l.Lower), len(l.Upper), len(l.X), len(l.Next)) < n {
		panic("simd: a link is too long, or its slices too short")
	}
	return reach(r, l)
}

// reachGo is Reach for the chains from the given one on.
func reachGo(r *Range, l *Link, from int) (m Moves) {
	for i := from; i < len(l.Grad); i++ {
		x, lo, hi, tieLo, tieHi := l.X[i], -l.L1[i], l.L1[i], -l.Tie[i], l.Tie[i]
		if x > 0 {
			lo = hi
		} else if x < 0 {
			hi = lo
		}
		if x <= l.Lower[i] {
			if lo = math.Inf(-1); x < l.Lower[i] {
				hi = lo
			}
		}
		if x >= l.Upper[i] {
			if hi = math.Inf(1); x > l.Upper[i] {
				lo = hi
			}
		}
		if l.Next[i] > x {
			tieLo = tieHi
		} else if l.Next[i] < x {
			tieHi = tieLo
		}
		g := float64(l.Scale * l.Grad[i])
		lo, hi = r.Lo[i]+(g+lo), r.Hi[i]+(g+hi)
		m.Up |= bit(hi+l.Slack < tieLo) << i
		m.UpWith |= bit(hi < tieHi) << i
		m.Down |= bit(lo-l.Slack > tieHi) << i
		m.DownWith |= bit(lo > tieLo) << i
		r.Lo[i], r.Hi[i] = Clamp(lo, tieLo, tieHi), Clamp(hi, tieLo, tieHi)
	}
	return m
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// Distance returns Σ |w_i·(x_i - y_i)|. x and y are as long as w, or longer.
func Distance(w, x, y []float64) float64 { return distance(w, x[:len(w)], y[:len(w)]) }

func distanceGo(w, x, y []float64) (sum float64) {
	for i, weight := range w {
		sum += math.Abs(weight * (x[i] - y[i]))
	}
	return sum
}
