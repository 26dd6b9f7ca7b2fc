package job

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// A Matrix is the numbers of a kernel or a mask, row by row.
type Matrix struct {
	Source
	Rows, Cols int
	Values     []float64
}

// String gives the size in words, since an image's is written the other way round.
func (m *Matrix) String() string {
	return phrase.Tallied(m.Rows, "row") + " and " + phrase.Tallied(m.Cols, "column")
}

func (m *Matrix) check(flag string) error {
	if m.Rows < 1 || m.Cols < 1 || len(m.Values) != m.Rows*m.Cols || !simd.Finite(m.Values) {
		return fmt.Errorf("--%s %s: it needs a finite number in each of its %v", flag, m.Name, m)
	}
	return nil
}

// A Blur is what happened to the data before the noise was added.
type Blur struct {
	// Width is the standard deviation of a Gaussian, in samples.
	Width float64
	// Kernel, unless nil, is the image of a point, at any scale. It takes the Gaussian's place.
	Kernel *Matrix
}

const (
	// MaxKernel is the most entries of a blur's kernel.
	MaxKernel = 1 << 20
	// gaussianReach is where a Gaussian is cut off, in standard deviations.
	gaussianReach = 4
	// leastGain is the share of Σ|h| below which Σh is taken for zero, as it is in a
	// filter that finds edges and whose entries were rounded.
	leastGain = 0.01
)

func (b *Blur) setting() string {
	if b.Kernel != nil {
		return b.Kernel.setting()
	}
	return phrase.Exact(b.Width)
}

// A blurring is a Blur on data of a known shape.
type blurring struct {
	*linalg.Convolution
	// spread is ‖h‖₂ for the kernel h: the share of independent noise that is left after it.
	spread float64
}

// on returns the blur of a series {points} or an image {height, width}. A nil Blur gives nil.
func (b *Blur) on(env *Env, shape ...int) (*blurring, error) {
	if b == nil {
		return nil, nil
	}
	build := b.gaussian
	if b.Kernel != nil {
		build = b.given
	}
	kernel, size, err := build(env, shape)
	if err != nil {
		return nil, err
	}
	sum := floats.Sum(kernel)
	for k := range kernel {
		kernel[k] /= sum
	}
	c, err := linalg.NewConvolution(shape, kernel, size, linalg.Reflected)
	return &blurring{c, floats.Norm(kernel, 2)}, err
}

// gaussian returns a kernel of any scale, and its shape.
func (b *Blur) gaussian(env *Env, shape []int) (kernel []float64, size []int, err error) {
	radius := math.Round(gaussianReach * b.Width)
	switch longest := slices.Max(shape); {
	case !(b.Width > 0):
		return nil, nil, fmt.Errorf("--blur %s: a width must be above 0", b.setting())
	case b.Width > float64(longest):
		return nil, nil, fmt.Errorf("--blur %s: the width is in samples, and the data are only %s across", b.setting(), phrase.Tallied(longest, "sample"))
	case math.Pow(2*radius+1, float64(len(shape))) > MaxKernel:
		return nil, nil, fmt.Errorf("--blur %s: so wide a kernel is above the limit of %d entries", b.setting(), MaxKernel)
	case radius == 0:
		env.warn("--blur %s is too narrow to reach a neighbour, so nothing is sharpened; the width is in samples", b.setting())
	}
	kernel = []float64{1}
	for range shape {
		var wider []float64
		for _, v := range kernel {
			for d := -radius; d <= radius; d++ {
				wider = append(wider, v*math.Exp(-(d/b.Width)*(d/b.Width)/2))
			}
		}
		kernel, size = wider, append(size, 2*int(radius)+1)
	}
	return kernel, size, nil
}

// given returns a copy of the kernel, at any scale, and its shape.
func (b *Blur) given(env *Env, shape []int) (kernel []float64, size []int, err error) {
	m := b.Kernel
	if err := m.check("blur"); err != nil {
		return nil, nil, err
	}
	if size = []int{m.Rows, m.Cols}; len(shape) == 1 {
		size = []int{len(m.Values)}
	}
	kernel = slices.Clone(m.Values)
	if largest := simd.MaxAbs(kernel); largest > 0 { // Its sums must not overflow.
		for k := range kernel {
			kernel[k] /= largest
		}
	}
	switch {
	case len(shape) == 1 && min(m.Rows, m.Cols) > 1:
		return nil, nil, fmt.Errorf("--blur %s: the kernel has %v, but that of a series is one row or one column", m.Name, m)
	case len(kernel) > MaxKernel:
		return nil, nil, fmt.Errorf("--blur %s: the kernel has %v, and the limit is %d entries in all", m.Name, m, MaxKernel)
	case !(floats.Sum(kernel) > leastGain*floats.Norm(kernel, 1)):
		return nil, nil, fmt.Errorf("--blur %s: the kernel adds up to %s, but a blur's sum is clearly above 0", m.Name, phrase.Number(floats.Sum(m.Values)))
	case len(kernel) == 1:
		env.warn("the kernel in %s is a single number, so nothing is sharpened; for a Gaussian, give its width as in --blur 1.5", m.Name)
	case size[0] > shape[0] || size[len(size)-1] > shape[len(size)-1]:
		env.warn("the kernel in %s is larger than the data; check that the two files are not swapped", m.Name)
	}
	env.note("the kernel has %v, with its centre in row %d, column %d", m, m.Rows/2+1, m.Cols/2+1)
	if sum := floats.Sum(m.Values); math.Abs(sum-1) > 1e-6 {
		env.note("the kernel adds up to %s, and is scaled to add up to 1", phrase.Number(sum))
	}
	return kernel, size, nil
}

// of returns u blurred. With no blur it is u itself.
func (b *blurring) of(u []float64) []float64 {
	if b == nil {
		return u
	}
	blurred := make([]float64, len(u))
	b.Apply(blurred, u)
	return blurred
}
