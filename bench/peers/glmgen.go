//go:build glmgen

package main

/*
#cgo LDFLAGS: -lglmgen
#include <glmgen/tf.h>

// admm runs the iterations alone, from zero. glmgen's own entry point first spends two
// more factorisations on the largest penalty, which is not asked for here.
static void admm(double *x, double *y, double *w, int n, int degree, int iterations, double lambda, double rho, double *beta) {
	double *alpha = calloc(n, sizeof(double)), *u = calloc(n, sizeof(double)), *objectives = calloc(iterations + 1, sizeof(double));
	cs *d = tf_calc_dktil(n, degree, x), *dt = cs_transpose(d, 1), *dtd = cs_multiply(dt, d);
	int freedom, taken;
	memset(beta, 0, n * sizeof(double));
	tf_admm_gauss(x, y, w, n, degree, iterations, lambda, &freedom, beta, alpha, u, objectives, &taken, rho * lambda, 0, dtd, 0);
	cs_spfree(d), cs_spfree(dt), cs_spfree(dtd);
	free(alpha), free(u), free(objectives);
}
*/
import "C"

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

func init() {
	peerTags["glmgen"] = true
	trendPeers = append(trendPeers, glmgen)
}

// glmgen tries several multiples of τ for ADMM's penalty. Its default is 1.
func glmgen(t *trend) *entrant {
	n := len(t.y)
	x, w := floats.Span(make([]float64, n), 1, float64(n)), slices.Repeat([]float64{1}, n)
	e := &entrant{name: "glmgen", always: 3}
	for _, rho := range []float64{100, 30, 300, 10, 1000, 1} {
		e.ladders = append(e.ladders, iterationLadder(fmt.Sprintf("ρ %g·τ", rho), 1<<13, func(iterations int) run {
			u := make([]float64, n)
			return func(time.Duration) ([]float64, error) {
				C.admm(doubles(x), doubles(t.y), doubles(w), C.int(n), C.int(t.order-1), C.int(iterations), C.double(t.tau), C.double(rho), doubles(u))
				return u, nil
			}
		}))
	}
	return e
}
