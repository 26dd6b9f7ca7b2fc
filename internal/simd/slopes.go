package simd

import "math"

// SlopeBlock is the number of entries that [Slopes] takes.
const SlopeBlock = 32

// Slopes continues a running sum of y - origin, which so far has count terms, and
// returns its new value. Over the new terms, it also returns the least
// (radius - sum)/count and the least (radius + sum)/count: the slopes that keep a
// line from zero within the radius of the sum, the lower one negated. With NaN in
// the data only the sum is defined.
func Slopes(y *[SlopeBlock]float64, origin, sum, count, radius float64) (next, negLow, high float64) {
	return slopes(y, origin, sum, count, radius)
}

func slopesGo(y *[SlopeBlock]float64, origin, sum, count, radius float64) (next, negLow, high float64) {
	negLow, high = math.Inf(1), math.Inf(1)
	for _, v := range y {
		sum += v - origin
		count++
		inverse := 1 / count
		negLow, high = min(negLow, (radius-sum)*inverse), min(high, (radius+sum)*inverse)
	}
	return sum, negLow, high
}
