package reference

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Phantom returns a synthetic square image of a few overlapping ellipses, with values from 0 to about 1.
func Phantom(side int, seed uint64) []float64 {
	rng, u := rand.New(rand.NewPCG(seed, 11)), make([]float64, side*side)
	for k := range 8 {
		x, y, a, b, level := rng.Float64()-0.5, rng.Float64()-0.5, 0.05+0.3*rng.Float64(), 0.05+0.3*rng.Float64(), 0.1+0.2*rng.Float64()
		if k == 0 {
			x, y, a, b = 0, 0, 0.75, 0.9
		}
		for i := range u {
			if math.Hypot((2*float64(i%side)/float64(side)-1-x)/a, (2*float64(i/side)/float64(side)-1-y)/b) < 1 {
				u[i] += level
			}
		}
	}
	return u
}

// InverseProblems names the kinds of [Inverse].
var InverseProblems = []string{"deblur", "motion", "mri", "mri-exact", "ct"}

// Inverse returns the problem of restoring a square image by total variation, from synthetic measurements:
//
//	deblur     a Gaussian blur of 1.5 pixels
//	motion     a blur along a diagonal of 9 pixels
//	mri        about a quarter of the frequencies, and most of the low ones
//	mri-exact  the same without noise, as constraints
//	ct         30 parallel projections, as a CSR, and u ≥ 0
func Inverse(kind string, image []float64, seed uint64) bregman.Problem {
	rng, side := rand.New(rand.NewPCG(seed, 12)), int(math.Sqrt(float64(len(image))))
	shape, noise := []int{side, side}, 0.01
	var p bregman.Problem
	var op linalg.Operator
	// The sizes and indices below are valid by construction.
	p.D, _ = linalg.NewGrid(shape, nil)
	switch kind {
	case "deblur", "motion":
		kernel := make([]float64, 81)
		for k := range kernel {
			if i, j := float64(k/9-4), float64(k%9-4); kind == "deblur" {
				kernel[k] = math.Exp(-(i*i + j*j) / 4.5)
			} else if i == j {
				kernel[k] = 1
			}
		}
		floats.Scale(1/floats.Sum(kernel), kernel)
		op, _ = linalg.NewConvolution(shape, kernel, []int{9, 9}, linalg.Periodic)
		p.Tau2 = 0.002
	case "ct":
		op, noise, p.Tau2, p.Lower = projections(side, 30), float64(side)/500, float64(side)/128, make([]float64, len(image))
	default:
		op, _ = linalg.NewTransform(linalg.Hartley, shape, frequencies(side, rng))
		p.Tau2 = 0.005
	}
	rows, _ := op.Dims()
	y := make([]float64, rows)
	if op.Apply(y, image); kind == "mri-exact" {
		flat, _ := linalg.NewDiagonal(make([]float64, len(image)))
		p.F, p.A, p.B, p.Tau2 = &loss.Quadratic{Q: flat}, op, y, 1
		return p
	}
	for i := range y {
		y[i] += noise * rng.NormFloat64()
	}
	p.F = &loss.LeastSquares{X: op, Y: y}
	return p
}

// frequencies draws some of those of a square image, each along with its opposite.
func frequencies(side int, rng *rand.Rand) (keep []int) {
	for k := range side * side {
		a, b := k/side, k%side
		opposite, radius := (side-a)%side*side+(side-b)%side, math.Hypot(float64(min(a, side-a)), float64(min(b, side-b)))
		if opposite >= k && rng.Float64() < 0.1+math.Exp(-6*radius/float64(side)) {
			if keep = append(keep, k); opposite > k {
				keep = append(keep, opposite)
			}
		}
	}
	return keep
}

// projections shares each pixel between the two nearest bins of each view.
func projections(side, views int) *linalg.CSR {
	bins, middle := 3*side/2+2, float64(side-1)/2
	var rows, cols []int
	var values []float64
	for view := range views {
		sin, cos := math.Sincos(math.Pi * float64(view) / float64(views))
		for j := range side * side {
			bin, share := math.Modf((float64(j%side)-middle)*cos + (float64(j/side)-middle)*sin + float64(bins-1)/2)
			row := view*bins + int(bin)
			rows, cols, values = append(rows, row, row+1), append(cols, j, j), append(values, 1-share, share)
		}
	}
	x, _ := linalg.NewTriplets(views*bins, side*side, rows, cols, values) // The bins cover the diagonal.
	return x
}
