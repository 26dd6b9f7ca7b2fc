package spline

import (
	"math"
	"math/bits"
	"slices"
)

const (
	// missingWeight is the weight of a missing sample in the triangles, as a share
	// of the lightest other one. It makes every face strictly convex, and is far above
	// the ε² that rounding leaves there. The multipliers take the true weights.
	missingWeight = 0x1p-80
	// spreadOfSizes is the most that the typical size may exceed the samples' geometric mean,
	// so that the rounding of one vast sample excuses no error in the others.
	spreadOfSizes = 16
	// leafBits sets the smallest block of samples whose triangle is kept. Halving
	// the blocks doubles their memory, and shortens the ragged ends of a segment.
	leafBits = 5
	// remembered is the length from which a segment's triangle is kept from one face to the
	// next. No two such segments begin that close together, so each has its own place.
	remembered = 16
)

// Series is the problem: minimise ½ Σ wᵢ(uᵢ - yᵢ)² + Σ limitⱼ|jumpⱼ|, where jump j is
// the change from sample j to j+1 in u's divided difference of degree Order - 1.
type Series struct {
	*Differences
	// Limit has the weight of each jump, which bounds its multiplier.
	Limit []float64

	// Y holds the samples and W their weights.
	Y, W []float64

	missing float64 // the weight that stands for zero
	size    float64 // of a typical sample
	total   float64 // Σ wᵢ

	blocks [][]triangle // level l has one for each aligned run of 2^(l+leafBits) samples
	memos  []memo
	origin int // the first sample, as blocks and memos count them

	// The workspace of the faces.
	residual, z, spare []float64
	certificate        *Certificate // nil unless the workspace is as Certify left it
}

type memo struct {
	from, to int
	triangle
}

// NewSeries returns the series of the samples y with the weights w, of which
// at least d.Order are positive. It only reads them.
func NewSeries(d *Differences, y, w []float64) *Series {
	n := len(y)
	s := &Series{Differences: d, Y: y, W: w, missing: math.Inf(1)}
	s.Limit, s.residual = make([]float64, n-d.Order), make([]float64, n)
	s.z, s.spare = make([]float64, n), make([]float64, n)
	var squares, exponents, nonzero float64
	for i, weight := range w {
		if weight > 0 {
			s.missing = min(s.missing, missingWeight*weight)
			s.total, squares = s.total+weight, squares+weight*y[i]*y[i]
		}
		if _, exponent := math.Frexp(y[i]); weight > 0 && y[i] != 0 {
			exponents, nonzero = exponents+float64(exponent), nonzero+1
		}
	}
	s.size = min(math.Sqrt(squares/s.total), spreadOfSizes*math.Exp2(exponents/max(nonzero, 1)))
	if slices.Contains(w, 0) {
		s.fillMissing()
	}
	s.memos = make([]memo, n/remembered)
	for length := 1 << leafBits; length <= n; length *= 2 {
		level := make([]triangle, n/length)
		for i := range level {
			s.reduce(&level[i], i*length, (i+1)*length)
		}
		s.blocks = append(s.blocks, level)
	}
	return s
}

// fillMissing gives each missing sample the value before it, as it may hold anything.
// It also lightens them: over a long gap a polynomial grows as a power of the length.
func (s *Series) fillMissing() {
	s.Y = slices.Clone(s.Y)
	known, longest := slices.IndexFunc(s.W, func(w float64) bool { return w > 0 }), 1
	for i, w := range s.W {
		if w > 0 {
			known = i
		}
		s.Y[i], longest = s.Y[known], max(longest, i-known, known-i)
	}
	s.missing /= math.Pow(float64(longest), float64(2*s.Order-1))
}

func (s *Series) weight(i int) float64 {
	if w := s.W[i]; w > 0 {
		return w
	}
	return s.missing
}

// Part returns the problem on the samples in [from, to) alone. It shares all of s's storage,
// so it ends what s's faces have priced.
func (s *Series) Part(from, to int) *Series {
	s.certificate = nil
	part := *s
	part.Differences = &Differences{Order: s.Order, X: s.X[from:]}
	part.Limit, part.Y, part.W, part.origin = s.Limit[from:to-s.Order], s.Y[from:to], s.W[from:to], s.origin+from
	part.residual, part.z, part.spare = s.residual[from:to], s.z[from:to], s.spare[from:to]
	return &part
}

// Spare returns workspace with an entry per sample, which holds until the next Certify.
func (s *Series) Spare() []float64 { return s.spare }

// squares returns Σ wᵢyᵢ², but for outliers.
func (s *Series) squares() float64 { return s.total * s.size * s.size }

// Underflows reports whether the samples are so small that a gap of zero would prove nothing.
func (s *Series) Underflows() bool {
	const least = 0x1p-1022 / (epsilon * epsilon)
	return s.squares() < least && slices.ContainsFunc(s.Y, func(y float64) bool { return y != 0 })
}

// SetPenalty sets the limits from the weight of each row of D.
func (s *Series) SetPenalty(weights []float64) {
	for j, w := range weights {
		if limit := w * math.Abs(s.Scale(j)); limit != s.Limit[j] {
			s.Limit[j], s.certificate = limit, nil
		}
	}
}

// reduce sets t to the triangle of the samples in [from, to), in time that grows
// with the logarithm of their number.
func (s *Series) reduce(t *triangle, from, to int) {
	*t = triangle{}
	x := s.X[from : from+3]
	for i := from; i < to; {
		level := min(bits.TrailingZeros(uint(s.origin+i)), bits.Len(uint(to-i))-1, len(s.blocks)-1+leafBits) - leafBits
		if level < 0 {
			x1 := s.X[i] - x[0]
			x2 := x1 * (s.X[i] - x[1])
			t.add(min(s.Order, i-from+1), s.weight(i), 1, x1, x2, x2*(s.X[i]-x[2]), s.Y[i])
			i++
			continue
		}
		if block := &s.blocks[level][(s.origin+i)>>(level+leafBits)]; i == from {
			*t = *block
		} else {
			h := newShift(s.X, from, i)
			t.join(s.Order, block, s.Order, &h)
		}
		i += 1 << (level + leafBits)
	}
}

// recall is reduce for a segment, most of which the last face had too.
func (s *Series) recall(t *triangle, from, to int) {
	if to-from < remembered {
		s.reduce(t, from, to)
		return
	}
	m := &s.memos[(s.origin+from)/remembered]
	if m.from != s.origin+from || m.to != s.origin+to {
		m.from, m.to = s.origin+from, s.origin+to
		s.reduce(&m.triangle, from, to)
	}
	*t = m.triangle
}
