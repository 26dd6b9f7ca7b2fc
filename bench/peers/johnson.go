//go:build johnson

package main

/*
#cgo LDFLAGS: -ljohnson
void tf_dp(int, double *, double, double *);
*/
import "C"

func init() {
	peerTags["johnson"] = true
	chainMethods = append(chainMethods, chainMethod{"Johnson", "tf_dp", func(x, y []float64, tau float64) {
		C.tf_dp(C.int(len(y)), doubles(y), C.double(tau), doubles(x))
	}})
}
