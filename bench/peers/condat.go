//go:build condat

package main

/*
#cgo LDFLAGS: -lcondat
void TV1D_denoise_v2(double *, double *, unsigned int, double);
*/
import "C"

func init() {
	peerTags["condat"] = true
	chainMethods = append(chainMethods, chainMethod{"Condat 2017", "version 2", func(x, y []float64, tau float64) {
		C.TV1D_denoise_v2(doubles(y), doubles(x), C.uint(len(y)), C.double(tau))
	}})
}
