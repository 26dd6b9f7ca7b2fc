package main

import (
	"fmt"
	"math"
)

// iterationLadder tries a method with 4 iterations, then more and more up to about most, so
// that it stops just when it is accurate enough.
func iterationLadder(name string, most float64, solve func(iterations int) run) ladder {
	const perDoubling = 8
	l := ladder{stride: perDoubling, start: 2 * perDoubling}
	for step := range int(perDoubling*math.Log2(most/4)) + 1 {
		k := int(4 * math.Exp2(float64(step)/perDoubling))
		l.rungs = append(l.rungs, attempt{fmt.Sprintf("%s, %d iterations", name, k), func() run { return solve(k) }})
	}
	return l
}
