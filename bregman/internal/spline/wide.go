package spline

import "math"

const epsilon = 0x1p-52

// A wide number is the sum hi + lo, which has about twice the digits of a float64.
type wide struct{ hi, lo float64 }

// addProduct returns v + a·b. It keeps both rounding errors, by a fused product and
// Knuth's two-sum.
func (v wide) addProduct(a float64, b wide) wide {
	product := float64(a * b.hi) // the conversion forbids fusing it with the sum
	sum := v.hi + product
	part := sum - v.hi
	return wide{sum, v.lo + ((v.hi - (sum - part)) + (product - part) + math.FMA(a, b.hi, -product) + a*b.lo)}
}

// normal returns v with all that fits in hi.
func (v wide) normal() wide { return wide{hi: v.hi}.addProduct(v.lo, wide{hi: 1}) }
