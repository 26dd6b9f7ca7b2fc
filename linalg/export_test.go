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
