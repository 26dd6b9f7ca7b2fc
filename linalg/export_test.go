package linalg

// Routes returns copies of c that take each way to a product, whatever it costs.
func (c *Convolution) Routes() map[string]*Convolution {
	factors := centred(c.weights, tripleOf(c.kernelShape)).factors()
	for k, factor := range factors {
		factors[k] = factor.wrapped(c.boundary, c.size)
	}
	routes := map[string]*Convolution{}
	for name, stages := range map[string][]stage{
		"whole":    directStages([]stencil{c.kernel}, c.boundary, c.size),
		"factors":  directStages(factors, c.boundary, c.size),
		"spectral": {newSpectral(c.kernel, c.boundary, c.size)},
	} {
		routes[name] = &Convolution{boundary: c.boundary, size: c.size, kernel: c.kernel, symmetric: c.symmetric}
		routes[name].setStages(stages)
	}
	return routes
}

// Passes returns the number of direct stages, which is zero if c takes transforms.
func (c *Convolution) Passes() int {
	if _, ok := c.stages[0].(*spectral); ok {
		return 0
	}
	return len(c.stages)
}

// LeftFirst reports which factor Apply takes first.
func (k *Kronecker) LeftFirst() bool { return k.leftFirst }

// Shape returns the size of each axis of the array.
func (c *Convolution) Shape() []int { return c.shape }

// Kernel returns the kernel and its shape, as they were given.
func (c *Convolution) Kernel() (kernel []float64, shape []int) { return c.weights, c.kernelShape }

// Boundary returns how the array continues past its edges.
func (c *Convolution) Boundary() Boundary { return c.boundary }

// Basis returns the basis.
func (t *Transform) Basis() Basis { return t.basis }

// Shape returns the size of each axis.
func (t *Transform) Shape() []int { return t.shape }

// Kept returns the index of each row's coefficient, or nil if keep was nil.
func (t *Transform) Kept() []int {
	if t.kept == nil {
		return nil
	}
	return t.kept.keep
}
