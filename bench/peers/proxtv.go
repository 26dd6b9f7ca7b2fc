//go:build proxtv

package main

/*
#cgo LDFLAGS: -lproxtv
#include <stddef.h>

// proxTV's headers are C++, so its C entry points are declared here.
void hybridTautString_TV1(double *, int, double, double *);
int classicTautString_TV1(double *, int, double, double *);
int linearizedTautString_TV1(double *, double, double *, int);
void TV1D_denoise(double *, double *, int, double);
void TV1D_denoise_tautstring(double *, double *, int, double);
void dp(int, double *, double, double *);
void SolveTVConvexQuadratic_a1_nw(int, double *, double, double *);

int DR2_TV(size_t, size_t, double *, double, double, double, double, double *, int, int, double *);
int PD2_TV(double *, double *, double *, double *, double *, double *, int *, int, int, int, int);
int Yang2_TV(size_t, size_t, double *, double, double *, int, double *);
int Kolmogorov2_TV(size_t, size_t, double *, double, double *, int, double *);
int PD_TV(double *, double *, double *, double *, double *, double *, int *, int, int, int, int);
int Yang3_TV(size_t, size_t, size_t, double *, double, double *, int, double *);
int CondatChambollePock2_TV(size_t, size_t, double *, double, double *, short, int, double *);
*/
import "C"

import (
	"fmt"
	"math"
	"time"
)

func init() {
	peerTags["proxtv"] = true
	add := func(name string, solve func(x, y *C.double, n C.int, tau C.double)) {
		chainMethods = append(chainMethods, chainMethod{"proxTV", name, func(x, y []float64, tau float64) {
			solve(doubles(x), doubles(y), C.int(len(y)), C.double(tau))
		}})
	}
	add("hybrid taut string", func(x, y *C.double, n C.int, tau C.double) { C.hybridTautString_TV1(y, n, tau, x) })
	add("classic taut string", func(x, y *C.double, n C.int, tau C.double) { C.classicTautString_TV1(y, n, tau, x) })
	add("linearized taut string", func(x, y *C.double, n C.int, tau C.double) { C.linearizedTautString_TV1(y, tau, x, n) })
	add("Condat 2013", func(x, y *C.double, n C.int, tau C.double) { C.TV1D_denoise(y, x, n, tau) })
	add("Condat's taut string", func(x, y *C.double, n C.int, tau C.double) { C.TV1D_denoise_tautstring(y, x, n, tau) })
	add("Johnson's dynamic programme", func(x, y *C.double, n C.int, tau C.double) { C.dp(n, y, tau, x) })
	add("Kolmogorov", func(x, y *C.double, n C.int, tau C.double) { C.SolveTVConvexQuadratic_a1_nw(n, y, tau, x) })
}

// gridMethod is an iterative method for an image or a volume. proxTV's arrays are
// column-major, so it sees the transpose, which has the same total variation.
type gridMethod struct {
	name  string
	solve func(x *C.double, iterations C.int)
}

// proxTV enters each iterative method with a rising number of iterations.
func proxTV(s *signal) *entrant {
	methods := imageMethods
	if len(s.shape) == 3 {
		methods = volumeMethods
	}
	e := &entrant{name: "proxTV"}
	for _, method := range methods(s) {
		const perDoubling = 16
		l := ladder{stride: perDoubling, start: 2 * perDoubling}
		for step := range 10*perDoubling + 1 {
			k := C.int(8 * math.Exp2(float64(step)/perDoubling))
			l.rungs = append(l.rungs, attempt{fmt.Sprintf("%s, %d iterations", method.name, k), func() run {
				x := make([]float64, len(s.y))
				return func(time.Duration) ([]float64, error) {
					method.solve(doubles(x), k)
					return x, nil
				}
			}})
		}
		e.ladders = append(e.ladders, l)
	}
	e.always = len(e.ladders)
	return e
}

func imageMethods(s *signal) []gridMethod {
	m, n, y, tau := C.size_t(s.shape[1]), C.size_t(s.shape[0]), doubles(s.y), C.double(s.tau)
	info := doubles(make([]float64, 3))
	primalDual := func(variant C.short) func(*C.double, C.int) {
		return func(x *C.double, k C.int) { C.CondatChambollePock2_TV(m, n, y, tau, x, variant, k, info) }
	}
	return []gridMethod{
		{"Kolmogorov", func(x *C.double, k C.int) { C.Kolmogorov2_TV(m, n, y, tau, x, k, info) }},
		{"Douglas-Rachford", func(x *C.double, k C.int) { C.DR2_TV(m, n, y, tau, tau, 1, 1, x, 1, k, info) }},
		{"Yang", func(x *C.double, k C.int) { C.Yang2_TV(m, n, y, tau, x, k, info) }},
		{"proximal Dykstra", func(x *C.double, k C.int) {
			C.PD2_TV(y, doubles([]float64{s.tau, s.tau}), doubles([]float64{1, 1}), doubles([]float64{1, 2}),
				x, info, ints([]int32{int32(m), int32(n)}), 2, 2, 1, k)
		}},
		{"accelerated Chambolle-Pock", primalDual(2)},
		{"Chambolle-Pock", primalDual(1)},
		{"Condat", primalDual(0)},
	}
}

func volumeMethods(s *signal) []gridMethod {
	shape := []int32{int32(s.shape[2]), int32(s.shape[1]), int32(s.shape[0])}
	y, info := doubles(s.y), doubles(make([]float64, 3))
	norms, axes := doubles([]float64{1, 1, 1}), doubles([]float64{1, 2, 3})
	// PD_TV overwrites its weights. PDR_TV is left out, as it converges to another point.
	weights := func() *C.double { return doubles([]float64{s.tau, s.tau, s.tau}) }
	return []gridMethod{
		{"Yang", func(x *C.double, k C.int) {
			C.Yang3_TV(C.size_t(shape[0]), C.size_t(shape[1]), C.size_t(shape[2]), y, C.double(s.tau), x, k, info)
		}},
		{"parallel Dykstra", func(x *C.double, k C.int) { C.PD_TV(y, weights(), norms, axes, x, info, ints(shape), 3, 3, 1, k) }},
	}
}
