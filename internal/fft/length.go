package fft

// radices returns factors of n, each 4, 2 or an odd prime, with the fours first.
func radices(n int) (factors []int) {
	for ; n%4 == 0; n /= 4 {
		factors = append(factors, 4)
	}
	for p := 2; n > 1; p++ {
		if p*p > n {
			p = n
		}
		for ; n%p == 0; n /= p {
			factors = append(factors, p)
		}
	}
	return factors
}

// Costs are in passes of radix 4 over one entry. A pass of odd radix r takes r
// products for each entry, and costs oddPass + r·oddPassPerRadix.
const (
	halfPass        = 0.8
	oddPass         = 1.0
	oddPassPerRadix = 0.25
	mixPass         = 1.0
)

// passesCost is that of Stockham's algorithm at length n.
func passesCost(n int) float64 {
	cost := 0.0
	for _, r := range radices(n) {
		switch r {
		case 2:
			cost += halfPass
		case 4:
			cost++
		default:
			cost += oddPass + float64(r)*oddPassPerRadix
		}
	}
	return cost * float64(n)
}

// chirpCost is that of Bluestein's method at length n.
func chirpCost(n int) float64 {
	m := FastLength(2*n - 1)
	return 2*passesCost(m) + mixPass*float64(2*n+m)
}

// Cost estimates the work of transforming a line of length n, in passes over one entry.
func Cost(n int) float64 { return min(passesCost(n), chirpCost(n)) + 2*mixPass*float64(n) }

// FastLength returns the length, of at least n, that is the quickest to transform
// among those with no prime factor above 5.
func FastLength(n int) int {
	best := 0
	for fives := 1; fives < 2*n; fives *= 5 {
		for odd := fives; odd < 2*n; odd *= 3 {
			m := odd
			for m < n {
				m *= 2
			}
			if best == 0 || passesCost(m)+2*mixPass*float64(m) < passesCost(best)+2*mixPass*float64(best) {
				best = m
			}
		}
	}
	return best
}
