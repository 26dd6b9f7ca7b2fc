//go:build osqp

package main

/*
#cgo LDFLAGS: -losqp
#include <string.h>
#include <osqp/osqp.h>

_Static_assert(sizeof(OSQPInt) == sizeof(int), "OSQP must be built with OSQP_USE_LONG=OFF");

// solve_osqp is one cold solve. It returns the error code of the setup.
static int solve_osqp(int n, int *pp, int *pi, double *px, double *q,
		int m, int *ap, int *ai, double *ax, double *l, double *u,
		double eps, double seconds, double *x) {
	OSQPCscMatrix P = {n, n, pp, pi, px, pp[n], -1, 0}, A = {m, n, ap, ai, ax, ap[n], -1, 0};
	OSQPSettings settings;
	osqp_set_default_settings(&settings);
	settings.verbose = 0;
	settings.eps_abs = settings.eps_rel = eps;
	settings.polishing = 1;
	settings.max_iter = 1000000;
	settings.time_limit = seconds;
	OSQPSolver *solver = NULL;
	int code = osqp_setup(&solver, &P, q, &A, l, u, m, n, &settings);
	if (code == 0) {
		osqp_solve(solver);
		memcpy(x, solver->solution->x, n * sizeof(double));
	}
	osqp_cleanup(solver);
	return code;
}
*/
import "C"

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// osqp tries each formulation from a loose tolerance down: polishing sometimes
// makes a rough solution exact.
func osqp(f programs, search bool) *entrant {
	e := &entrant{name: "OSQP", always: 2} // the factor form and the dense one
	for _, form := range f.formulations(search, epigraph, negativePart, split) {
		l := ladder{stride: 2, start: 2}
		for _, eps := range []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9} {
			l.rungs = append(l.rungs, attempt{
				fmt.Sprintf("%v, eps %g, polished", form, eps),
				func() run { return osqpRun(f.get(form), eps) },
			})
		}
		e.ladders = append(e.ladders, l)
	}
	return e
}

func osqpRun(q *qp, eps float64) run {
	n := len(q.c)
	constraints := slices.Concat(q.equalities, q.inequalities)
	for i, lower := range q.lower { // OSQP has no bounds on variables
		if !math.IsInf(lower, -1) || !math.IsInf(q.upper[i], 1) {
			constraints = append(constraints, constraint{[]term{{i, 1}}, lower, q.upper[i]})
		}
	}
	p, x := newCSC(q.p, n), make([]float64, n)
	a, lower, upper := stack(constraints, n)
	return func(limit time.Duration) ([]float64, error) {
		code := C.solve_osqp(C.int(n), ints(p.start), ints(p.index), doubles(p.value), doubles(q.c),
			C.int(a.rows), ints(a.start), ints(a.index), doubles(a.value), doubles(lower), doubles(upper),
			C.double(eps), C.double(limit.Seconds()), doubles(x))
		if code != 0 {
			return nil, fmt.Errorf("OSQP's setup failed with code %d", code)
		}
		return q.extract(x), nil
	}
}

func init() { peerTags["osqp"] = true }
