package staged

import (
	"math/bits"

	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// A stretch is a part of a chain that is to move as one.
type stretch struct {
	chain, first, last int32
	way                int8 // +1 for up, -1 for down
}

func (s stretch) size() int { return int(s.last-s.first) + 1 }

// groups returns the number of groups of chains, which are scanned side by side.
func (p *problem) groups() int { return (p.width + simd.MaxChains - 1) / simd.MaxChains }

// stretches returns the parts of group g of the chains that gain more than slack
// by moving from x, where the smooth part has the gradient scale[j]·grad in stage
// j. A nil x is zero, and a nil scale one. They are in the order of their first stages.
//
// Along a chain, optimality asks for multipliers of the ties with
//
//	zⱼ = zⱼ₋₁ + gradⱼ + sⱼ,
//
// where sⱼ is a subgradient of the first penalty and the bounds, zⱼ is one of the
// second penalty, and z is zero before the chain and at its end. A forward pass
// finds the range of zⱼ that the entries so far can reach. Where that misses the
// range that the tie allows, a stretch that ends there gains by moving, and a
// backward pass finds where it begins.
func (p *problem) stretches(work *workspace, g int, x, grad, scale, lower, upper []float64, w *weights, slack float64) []stretch {
	from := g * simd.MaxChains
	count := min(simd.MaxChains, p.width-from)
	moves := scratch.Resize(work.moves, len(p.stages)+1)
	var reach simd.Range
	link := simd.Link{Lower: p.noLower, Upper: p.noUpper, Scale: 1, Slack: slack}
	for j := range p.stages {
		link.Grad, link.L1, link.Tie = p.at(grad, j)[from:][:count], p.at(w.l1, j)[from:], p.at(w.tie, j)[from:]
		link.X, link.Next = p.at(x, j)[from:], p.at(x, j+1)[from:]
		if lower != nil {
			link.Lower, link.Upper = p.at(lower, j)[from:], p.at(upper, j)[from:]
		}
		if scale != nil {
			link.Scale = scale[j]
		}
		moves[j] = simd.Reach(&reach, &link)
	}
	moves[len(p.stages)] = simd.Moves{}
	for j := len(p.stages) - 1; j >= 0; j-- {
		moves[j].Up |= moves[j].UpWith & moves[j+1].Up
		moves[j].Down = (moves[j].Down | moves[j].DownWith&moves[j+1].Down) &^ moves[j].Up
	}

	found := work.stretches[:0]
	var open [simd.MaxChains]int32 // the place in found of each chain's stretch
	var last simd.Moves
	for j, now := range moves {
		for ended := last.Up&^now.Up | last.Down&^now.Down; ended != 0; ended &= ended - 1 {
			found[open[bits.TrailingZeros64(ended)]].last = int32(j - 1)
		}
		for begun := now.Up&^last.Up | now.Down&^last.Down; begun != 0; begun &= begun - 1 {
			k := bits.TrailingZeros64(begun)
			open[k] = int32(len(found))
			found = append(found, stretch{chain: int32(from + k), first: int32(j), way: int8(now.Up>>k&1)*2 - 1})
		}
		last = now
	}
	work.moves, work.stretches = moves, found
	return found
}
