package staged

import (
	"math"

	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/prox"
)

// A piece is a part of a stretch, with the multipliers of the ties at its two ends.
type piece struct {
	first, end    int // among the stretch's entries
	before, after float64
}

// proxStretch sets dst to the exact prox of a stretch, on which the first penalty and the
// ties at both ends are linear.
//
// A sweep changes few ties. So it guesses that each step of the last z keeps its sign, which
// gives that tie's multiplier and cuts the stretch into pieces that are solved apart. Where
// two then step the other way they are pooled, as adjacent violators are in isotonic regression.
func (w *sweeper) proxStretch(dst []float64, s stretch, work *workspace) {
	width, z, way := w.p.width, w.x.u, float64(s.way)
	i := int(s.first)*width + int(s.chain)
	pieces, next := work.pieces[:0], piece{after: way * w.x.weights.tieAfter(i-width)}
	for pooled := 0; next.end < len(dst); pieces = append(pieces, next) {
		next.first, next.before = next.end, next.after
		old, guessing := z[i], pooled <= mostPooled*len(dst)
		for next.end, i = next.end+1, i+width; next.end < len(dst) && (z[i] == old || !guessing); i += width {
			next.end++
		}
		if next.after = -way * w.x.weights.tieAfter(i-width); next.end < len(dst) {
			next.after = math.Copysign(next.after, z[i]-old)
		}
		w.proxPiece(dst, s, &next, work)
		for next.first > 0 && (dst[next.first]-dst[next.first-1])*next.before < 0 {
			last := len(pieces) - 1
			if pooled > mostPooled*len(dst) {
				last = 0
			}
			next.first, next.before, pieces = pieces[last].first, pieces[last].before, pieces[:last]
			w.proxPiece(dst, s, &next, work)
			pooled += next.end - next.first
		}
	}
	work.pieces = pieces
}

// proxPiece sets a piece of dst. Most are one run, whose value is a weighted mean.
func (w *sweeper) proxPiece(dst []float64, s stretch, c *piece, work *workspace) {
	width, l1, tie, v, way := w.p.width, w.x.weights.l1, w.x.weights.tie, w.v, float64(s.way)
	y, stage := dst[c.first:c.end], int(s.first)+c.first
	n, rho, first := len(y), w.rho[stage:][:len(y)], stage*width+int(s.chain)
	sum, mass := c.after-c.before, 0.0
	for k, i := 0, first; k < n; k, i = k+1, i+width {
		sum, mass = sum+(rho[k]*v[i]-way*l1[i]), mass+rho[k]
	}
	mean := sum / mass
	if n == 1 && w.lower != nil {
		mean = simd.Clamp(mean, w.lower[first], w.upper[first])
	}
	for k, i, multiplier := 0, first, c.before; w.lower == nil || w.lower[i] <= mean && mean <= w.upper[i]; k, i = k+1, i+width {
		if y[k] = mean; k == n-1 {
			return
		}
		if multiplier += rho[k]*(mean-v[i]) + way*l1[i]; math.Abs(multiplier) > tie[i] {
			break
		}
	}

	data := work.vector(0, 3*n)
	penalty := prox.ChainPenalty{Rho: rho, L2: data[:n]}
	for k, i := 0, first; k < n; k, i = k+1, i+width {
		y[k], data[k] = v[i]-way*l1[i]/rho[k], w.x.weights.tieAfter(i)
	}
	y[0] -= c.before / rho[0]
	y[n-1] += c.after / rho[n-1]
	if w.lower != nil {
		penalty.Lower, penalty.Upper = data[n:2*n], data[2*n:]
		for k, i := 0, first; k < n; k, i = k+1, i+width {
			penalty.Lower[k], penalty.Upper[k] = w.lower[i], w.upper[i]
		}
	}
	work.chain.Weighted(y, y, penalty)
}
