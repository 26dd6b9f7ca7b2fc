package prox

// roundoff is the relative difference below which neighbours count as tied.
const roundoff = 0x1p-51

// Chain is the workspace of the proximal maps on a chain, where each entry is
// tied to the next. The zero value is ready to use. It grows as needed and is
// then reused, so that repeated calls do not allocate. A Chain must not be used
// by two goroutines at once.
type Chain struct {
	stretches []stretch        // of the wall that the taut string follows
	path      [batch + 2]point // of the entries that it takes next
	reads     int              // by hulls, in this call
	spans     []span           // one per entry of a weighted chain
	knots     []knot           // deque of the weighted recursion
}

// FusedLasso sets dst to the minimiser of
//
//	½‖x-y‖² + tau1 Σ|x[i]| + tau2 Σ|x[i+1]-x[i]|.
func (c *Chain) FusedLasso(dst, y []float64, tau1, tau2 float64) {
	if !(tau1 >= 0) {
		panic(badWeight)
	}
	// Thresholding keeps the order of neighbours, so the two maps compose.
	c.TotalVariation(dst, y, tau2)
	if tau1 > 0 {
		SoftThreshold(dst, dst, tau1)
	}
}

// TotalVariation sets dst to the minimiser of
//
//	½‖x-y‖² + tau Σ|x[i+1]-x[i]|.
//
// It takes linear time in the worst case. Sums are taken relative to a nearby
// entry, so a large common offset in y costs no accuracy.
func (c *Chain) TotalVariation(dst, y []float64, tau float64) {
	if len(dst) != len(y) {
		panic(badLength)
	}
	if !(tau >= 0) {
		panic(badWeight)
	}
	if tau == 0 {
		copy(dst, y)
		return
	}
	// The running sum of x is the shortest path through a tube of radius tau
	// about the running sum of y. Scanning finds it fastest while it crosses from
	// wall to wall, but reads an entry many times while it follows one wall.
	c.reads = 0
	for end := (cursor{}); end.done < len(y); {
		if scan(dst, y, &end, tau); end.done < len(y) {
			end.done = c.follow(dst, y, end.done, end.read, end.gap)
		}
	}
}
