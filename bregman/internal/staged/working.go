package staged

// A workingSet is what the descent holds fixed: the zeros, ties and bounds of a
// face, and the active rows.
type workingSet struct {
	runs runs
	// rows has every long row in its own place, and then the short rows that a
	// step on the face could reach.
	rows []constraint
}

// A constraint is the state of a row in the augmented Lagrangian. Think of it as
// value = slack, with the slack in [lo, hi]: the row is active while its slack
// is fixed at an end, and has no part in the Newton system while that is free.
type constraint struct {
	row  int32
	side int8 // +1 if it is active at hi, -1 at lo, and 0 if it is not

	lo, hi      float64
	value, rate float64 // the rate is that of a full Newton step
	size        float64 // of the terms of value
	y, weight   float64 // its multiplier, which is zero unless it is active, and its penalty
	// estimate is y + weight·residual, the next y. A large weight amplifies the
	// rounding of the residual, but not if a step updates this by its own rate.
	estimate float64
}

// residual returns the distance from the end that c is active at, or zero.
func (c *constraint) residual() float64 {
	switch c.side {
	case 1:
		return c.value - c.hi
	case -1:
		return c.value - c.lo
	}
	return 0
}

// room returns how far the value is from each end. Rounding alone never
// takes it past one, or a row that is met exactly would come and go.
func (c *constraint) room() (below, above float64) {
	return c.value - c.lo + exact*c.size, c.hi - c.value + exact*c.size
}

// update sets the estimate from a new value, which may make c active.
func (c *constraint) update() {
	if below, above := c.room(); c.side == 0 && above < 0 {
		c.side = 1
	} else if c.side == 0 && below < 0 {
		c.side = -1
	}
	if c.estimate = 0; c.side != 0 {
		c.estimate = c.y + c.weight*c.residual()
	}
}

// pulls reports whether c holds the point at an end that it would move away from.
func (c *constraint) pulls() bool { return c.lo != c.hi && float64(c.side)*c.estimate < 0 }

// set copies w's contents from another working set.
func (w *workingSet) set(from *workingSet) {
	w.runs, w.rows = append(w.runs[:0], from.runs...), append(w.rows[:0], from.rows...)
}

// advance takes a full step, which must cross no edge.
func (w *workingSet) advance() {
	w.runs.advance(1)
	for k := range w.rows {
		c := &w.rows[k]
		if c.value += c.rate; c.side != 0 {
			c.estimate += c.weight * c.rate
		}
	}
}
