package staged

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
	"github.com/sbsa/sbsa/internal/simd"
)

// closings keep a Newton step x within some edges, by the Schur complement method: with
// the edges' normals as the columns of N, the step becomes x + K⁻¹Nλ, where K is the
// system. So one factor serves larger working sets, and an edge costs a right-hand side.
type closings struct {
	edges   []edge
	normals []entry // those of edge k end at ends[k+1]
	ends    []int32
	images  []blas64.General // K⁻¹N, in batches of columns
	known   []uint8          // per run, and then per row: a bit for each kind of edge
	runs    int
	tableau tableau

	gaps []float64
}

// reset forgets the edges, as the working set has a new factor.
func (c *closings) reset() {
	c.edges, c.normals, c.ends, c.images, c.known = c.edges[:0], c.normals[:0], append(c.ends[:0], 0), c.images[:0], c.known[:0]
	c.tableau.reset()
}

func (c *closings) mark(e *edge) *uint8 {
	if e.isRow() {
		return &c.known[c.runs+int(e.index)]
	}
	return &c.known[e.index]
}

func (c *closings) has(e edge) bool { return len(c.known) > 0 && *c.mark(&e)>>e.kind&1 != 0 }

func (c *closings) normal(k int) []entry { return c.normals[c.ends[k]:c.ends[k+1]] }

// of returns the change that a step x makes in the gap of edge k.
func (c *closings) of(k int, x []float64) (sum float64) {
	for _, e := range c.normal(k) {
		sum += e.value * x[e.unknown]
	}
	return sum
}

// add takes a batch of w's edges, in one solve.
func (c *closings) add(batch []edge, w *workingSet, s *system) {
	old := len(c.edges)
	if old == 0 {
		c.known, c.runs = scratch.Zeroed(c.known, len(w.runs)+len(w.rows)), len(w.runs)
	}
	c.edges, c.images = append(c.edges, batch...), extended(c.images, 1)
	images := &c.images[len(c.images)-1] // An old batch lends its storage.
	*images = matrix(len(s.unknowns), len(batch), scratch.Zeroed(images.Data, len(s.unknowns)*len(batch)))
	for k, e := range batch {
		*c.mark(&e) |= 1 << e.kind
		c.normals = e.normal(c.normals, w, s)
		c.ends = append(c.ends, int32(len(c.normals)))
		for _, e := range c.normal(old + k) {
			images.Data[int(e.unknown)*len(batch)+k] += e.value
		}
	}
	s.solve(*images)

	columns := s.p.workspaces[0].matrix(0, len(c.edges), len(batch))
	clear(columns.Data)
	for i, e := range c.edges {
		row := cblas.Row(columns, i)
		for _, e := range c.normal(i) {
			cblas.Axpy(e.value, cblas.Row(*images, int(e.unknown)), row)
		}
		if i >= old && e.isRow() { // A row gives way, as its penalty is finite.
			row[i-old] += 1 / w.rows[e.index].weight
		}
	}
	c.tableau.extend(columns)
}

// confine changes the Newton step x into the best one within the edges. It reports
// whether x keeps within them, which rounding or edges that depend on each other may prevent.
func (c *closings) confine(x []float64, s *system) bool {
	c.gaps = scratch.Resize(c.gaps, len(c.edges))
	for k, e := range c.edges {
		c.gaps[k] = e.gap + c.of(k, x)
	}
	free := s.largest(x)
	c.correct(x, c.tableau.minimise(c.gaps))
	allowed := overshoot*s.largest(x) + nearlyExact*free
	for k, e := range c.edges {
		var size float64
		for _, e := range c.normal(k) {
			size += math.Abs(e.value)
		}
		gap, active := e.gap+c.of(k, x), c.tableau.active[k]
		if !(active && e.isRow() || math.Abs(gap) <= allowed*size || !active && gap > 0) {
			return false
		}
	}
	return simd.IsFinite(allowed)
}

// project changes a further Newton step x into that along the edges which held the last.
func (c *closings) project(x []float64) {
	if len(c.edges) == 0 {
		return
	}
	for k := range c.edges {
		c.gaps[k] = c.of(k, x)
	}
	c.correct(x, c.tableau.solve(c.gaps))
}

// correct adds K⁻¹Nλ to x.
func (c *closings) correct(x, lambda []float64) {
	for _, images := range c.images {
		cblas.Gemv(blas.NoTrans, 1, images, lambda, 1, x)
		lambda = lambda[images.Cols:]
	}
}

// holding returns the edges that hold the step back, in the storage of found.
func (c *closings) holding(found []edge) []edge {
	found = found[:0]
	for k, active := range c.tableau.active {
		if active {
			found = append(found, c.edges[k])
		}
	}
	return found
}
