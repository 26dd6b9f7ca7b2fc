package staged

import (
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
)

// A closing is an edge that has joined the working set since its system was
// factorised: a condition nᵀx = 0 on a step x, or for a row the penalty on nᵀx.
type closing struct {
	index  []int32 // n, by the entries that are not zero
	normal []float64
	// image is the change in a Newton step for each unit of nᵀx that it had. It
	// keeps the closings before it.
	image []float64
}

func (c *closing) of(x []float64) float64 {
	var sum float64
	for k, i := range c.index {
		sum += c.normal[k] * x[i]
	}
	return sum
}

// closings let one factor serve larger working sets, by the Schur complement
// method: one more zero, tie or active row costs a solve, not a factorisation.
type closings []closing

// add appends the closing at an edge of w, and reports whether it is accurate.
func (s *closings) add(e edge, w *workingSet, sys *system) bool {
	earlier := *s
	*s = extended(*s, 1) // The old closings lend their storage.
	c := &(*s)[len(earlier)]
	c.image = scratch.Zeroed(c.image, len(sys.unknowns))
	var give float64 // the reciprocal of the penalty
	if e.kind == rowEnd {
		sys.addNormal(c.image, e.index, 1)
		give = 1 / w.rows[e.index].weight
	} else if r := &w.runs[e.index]; !r.fixed {
		c.image[r.id] = 1
	}
	if e.kind == runTie && !w.runs[e.index+1].fixed {
		c.image[w.runs[e.index+1].id] = -1
	}
	c.index, c.normal = c.index[:0], c.normal[:0]
	for i, v := range c.image {
		if v != 0 {
			c.index, c.normal = append(c.index, int32(i)), append(c.normal, v)
		}
	}
	sys.solve(c.image)
	whole := c.of(c.image)
	earlier.project(c.image)
	left := c.of(c.image) + give
	cblas.Scale(1/left, c.image)
	return left > dependent*whole
}

// project changes a Newton step x into that of the working set with the closings.
func (s closings) project(x []float64) {
	for k := range s {
		cblas.Axpy(-s[k].of(x), s[k].image, x)
	}
}
