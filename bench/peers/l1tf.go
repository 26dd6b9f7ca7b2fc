//go:build l1tf

package main

/*
#cgo LDFLAGS: -ll1tf
extern int l1tf_max_iterations;
int l1tf(int, const double *, double, double *, int);
*/
import "C"

import "time"

func init() {
	peerTags["l1tf"] = true
	trendPeers = append(trendPeers, func(t *trend) *entrant {
		if t.order != 2 {
			return nil
		}
		return &entrant{name: "l1_tf", ladders: []ladder{iterationLadder("interior point", 256, func(iterations int) run {
			u := make([]float64, len(t.y))
			return func(time.Duration) ([]float64, error) {
				C.l1tf_max_iterations = C.int(iterations - 1) // It counts from zero.
				C.l1tf(C.int(len(u)), doubles(t.y), C.double(t.tau), doubles(u), 0)
				return u, nil
			}
		})}}
	})
}
