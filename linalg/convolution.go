package linalg

import (
	"fmt"
	"math"
	"slices"
)

// Convolution blurs or filters an array of one to three dimensions, whose cells are
// in row-major order, as for [Grid]. For a kernel h, the result has the same shape:
//
//	y[i] = Σₖ h[k]·x[i + c - k],
//
// where the centre c is ⌊size/2⌋ along each axis of the kernel, counting from 0. So the
// image of a point is the kernel, with its centre on that point. A [Boundary] gives x
// outside the array. This is scipy.ndimage.convolve, in the mode wrap, reflect or constant.
//
// A kernel that is an outer product, to within rounding, is applied axis by axis, and
// a large one by fast transforms, whichever should be quickest. Transforms round each
// entry of y relative to the largest, so they do not keep zeros exact.
type Convolution struct {
	shape, kernelShape []int
	weights            []float64 // the kernel as it was given
	boundary           Boundary

	size      triple
	kernel    stencil // wrapped to the array
	symmetric bool
	stages    []stage // They commute, and their product is the convolution.
	spare     workspace
}

// A stage is a square matrix that can work in place: dst may be x.
type stage interface {
	apply(dst, x, work []float64)
	applyT(dst, x, work []float64)
	// work returns the length of the workspace.
	work() int
}

// NewConvolution returns the convolution of an array of the given shape with a kernel
// that has as many axes, and is also in row-major order. The kernel may have any size,
// even or larger than the array, and is not scaled. Its entries must be finite.
func NewConvolution(shape []int, kernel []float64, kernelShape []int, boundary Boundary) (*Convolution, error) {
	if err := checkConvolution(shape, kernel, kernelShape, boundary); err != nil {
		return nil, err
	}
	c := &Convolution{
		shape: slices.Clone(shape), kernelShape: slices.Clone(kernelShape), weights: slices.Clone(kernel),
		boundary: boundary, size: tripleOf(shape),
	}
	given := centred(c.weights, tripleOf(kernelShape))
	c.kernel, c.symmetric = given.wrapped(boundary, c.size), given.isEven()
	c.setStages(c.quickest(given.factors()))
	return c, nil
}

func checkConvolution(shape []int, kernel []float64, kernelShape []int, boundary Boundary) error {
	if _, err := countCells("array", shape); err != nil {
		return err
	}
	cells, err := countCells("kernel", kernelShape)
	switch {
	case err != nil:
		return err
	case len(shape) > len(triple{}):
		return fmt.Errorf("linalg: the array has %d axes, and a convolution takes at most 3", len(shape))
	case len(kernelShape) != len(shape):
		return fmt.Errorf("linalg: the kernel's shape %v and the array's %v differ in their number of axes", kernelShape, shape)
	case len(kernel) != cells:
		return fmt.Errorf("linalg: the kernel has %d entries but its shape is %v", len(kernel), kernelShape)
	case boundary < Periodic || boundary > ZeroPadded:
		return fmt.Errorf("linalg: the boundary %d is not Periodic, Reflected or ZeroPadded", boundary)
	}
	for k, v := range kernel {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("linalg: entry %d of the kernel is %v", k, v)
		}
	}
	return nil
}

// quickest returns the stages of the least estimated cost: a direct sum with the whole
// kernel, one with each of its factors, or a product of transforms.
func (c *Convolution) quickest(factors []stencil) []stage {
	cost := 0.0
	for k, factor := range factors {
		factors[k] = factor.wrapped(c.boundary, c.size)
		cost += directCost(factors[k], c.size)
	}
	if whole := directCost(c.kernel, c.size); whole <= cost {
		factors, cost = []stencil{c.kernel}, whole
	}
	if spectralCost(c.kernel, c.boundary, c.size) < cost {
		return []stage{newSpectral(c.kernel, c.boundary, c.size)}
	}
	return directStages(factors, c.boundary, c.size)
}

func (c *Convolution) setStages(stages []stage) {
	c.stages = stages
	for _, s := range stages {
		c.spare.length = max(c.spare.length, s.work())
	}
}

// Dims returns the number of rows and columns.
func (c *Convolution) Dims() (rows, cols int) { return c.size.cells(), c.size.cells() }

// Apply sets dst = Mx.
func (c *Convolution) Apply(dst, x []float64) { c.run(stage.apply, dst, x) }

// ApplyT sets dst = Mᵀx.
func (c *Convolution) ApplyT(dst, x []float64) {
	if c.symmetric {
		c.run(stage.apply, dst, x)
	} else {
		c.run(stage.applyT, dst, x)
	}
}

func (c *Convolution) run(product func(s stage, dst, x, work []float64), dst, x []float64) {
	mustFit(c, dst, x)
	work := c.spare.get()
	defer c.spare.put(work)
	for _, s := range c.stages {
		product(s, dst, x, *work)
		x = dst
	}
}

func (c *Convolution) appendRows(s *CSR, shift int) {
	taps, sum := c.kernel.nonzeros(), newRowSum(c.size.cells())
	s.grow(int(mostEntries(c)))
	for _, at := range c.size.positions() {
		for _, t := range taps {
			var from triple
			for axis, n := range c.size {
				from[axis] = c.boundary.source(at[axis]+t.offset[axis], n)
			}
			if min(from[0], from[1], from[2]) >= 0 {
				sum.add(c.size.index(from), t.weight)
			}
		}
		sum.moveTo(s, shift)
	}
}
