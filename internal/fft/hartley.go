package fft

import "math"

// mirror returns the index of the cell whose coordinates are minus those of cell
// i, each modulo its size.
func mirror(i int, shape []int) (opposite int) {
	for axis, stride := len(shape)-1, 1; axis >= 0; axis-- {
		n := shape[axis]
		opposite += (n - i%n) % n * stride
		i, stride = i/n, stride*n
	}
	return opposite
}

// joinAxes turns Hartley transforms along each axis into the transform of the whole
// array. With cas = cos + sin, the first have the kernel cas α·cas β, and
//
//	2 cas(α+β) = cas α·cas β + cas -α·cas β + cas α·cas -β - cas -α·cas -β.
//
// Here α belongs to the first axis and β to all the others.
func joinAxes(x []float64, shape []int) {
	if len(shape) < 2 {
		return
	}
	n, slab, width := shape[0], len(x)/shape[0], shape[len(shape)-1]
	for i := range n {
		joinAxes(x[i*slab:][:slab], shape[1:])
	}
	for row := range slab / width {
		opposite := mirror(row, shape[1:len(shape)-1])
		if opposite < row {
			continue
		}
		end := width
		if opposite == row {
			end = (width + 1) / 2
		}
		for i := 1; 2*i < n; i++ {
			top, bottom := x[i*slab:], x[(n-i)*slab:]
			a, b := top[row*width:][:width], top[opposite*width:][:width]
			c, d := bottom[row*width:][:width], bottom[opposite*width:][:width]
			for j, k := 0, 0; j < end; j, k = j+1, width-j-1 {
				aj, bk, cj, dk := a[j], b[k], c[j], d[k]
				excess := ((aj - bk) + (dk - cj)) / 2
				a[j], b[k], c[j], d[k] = aj-excess, bk+excess, cj+excess, dk-excess
			}
		}
	}
}

// A Filter is a circular convolution, applied between two Hartley transforms.
type Filter struct {
	plan *Plan
	// The parts of the kernel's transform, without its scaling, that are even and odd in k.
	even, odd []float64
}

// NewFilter returns the convolution with a kernel of the array's own shape, whose
// centre is its first entry.
func NewFilter(shape []int, kernel []float64) *Filter {
	p := NewHartley(shape)
	f := &Filter{p, make([]float64, p.cells), make([]float64, p.cells)}
	h := make([]float64, p.cells)
	p.Apply(h, kernel, make([]float64, p.Work()))
	scale := math.Sqrt(float64(p.cells)) / 2
	for k, v := range h {
		opposite := h[mirror(k, p.shape)]
		f.even[k], f.odd[k] = scale*(v+opposite), scale*(v-opposite)
	}
	return f
}

// Work returns the length of the workspace of [Filter.Apply].
func (f *Filter) Work() int { return f.plan.Work() }

// Apply convolves x in place, or correlates it if transposed is set. Between the
// transforms, Xₖ becomes evenₖ·Xₖ ± oddₖ·X₋ₖ.
func (f *Filter) Apply(x, work []float64, transposed bool) {
	p, width, sign := f.plan, 1, 1.0
	if transposed {
		sign = -1
	}
	var leading []int
	if last := len(p.shape) - 1; last >= 0 {
		leading, width = p.shape[:last], p.shape[last]
	}
	p.Apply(x, x, work)
	for row := range p.cells / width {
		opposite := mirror(row, leading)
		if opposite < row {
			continue
		}
		end := width
		if opposite == row {
			end = width/2 + 1
		}
		a, b := x[row*width:][:width], x[opposite*width:][:width]
		even, odd := f.even[row*width:][:width], f.odd[row*width:][:width]
		for j, k := 0, 0; j < end; j, k = j+1, width-j-1 {
			e, o := even[j], sign*odd[j]
			a[j], b[k] = e*a[j]+o*b[k], e*b[k]-o*a[j]
		}
	}
	p.Apply(x, x, work)
}
