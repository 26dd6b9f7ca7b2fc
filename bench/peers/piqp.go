//go:build piqp

package main

/*
#cgo LDFLAGS: -lpiqpc
#include <string.h>
#include <time.h>
#include <piqp.h>

// solving is the CPU time that has gone into piqp_solve, and so not into any setup.
static clock_t solving;
static double seconds_solving(void) { return (double)solving / CLOCKS_PER_SEC; }

// adjust multiplies the default tolerances by scale.
static void adjust(piqp_settings *settings, int equilibrate, double scale) {
	if (!equilibrate) settings->preconditioner_iter = 0;
	settings->eps_abs *= scale;
	settings->eps_rel *= scale;
	settings->eps_duality_gap_abs *= scale;
	settings->eps_duality_gap_rel *= scale;
}

static void finish(piqp_workspace *work, int n, double *x) {
	// A backend that PIQP was built without leaves no result.
	clock_t start = clock();
	piqp_status status = piqp_solve(work);
	solving += clock() - start;
	if (status != PIQP_UNSOLVED && status != PIQP_INVALID_SETTINGS) memcpy(x, work->result->x, n * sizeof(double));
	piqp_cleanup(work);
}

// solve_sparse and solve_dense are each one cold solve.
static void solve_sparse(int n, int *pp, int *pi, double *px, double *c,
		int p, int *ap, int *ai, double *ax, double *b,
		int m, int *gp, int *gi, double *gx, double *hl, double *hu,
		double *xl, double *xu, int backend, int equilibrate, double scale, double *x) {
	piqp_csc P = {n, n, pp[n], pp, pi, px}, A = {p, n, ap[n], ap, ai, ax}, G = {m, n, gp[n], gp, gi, gx};
	piqp_data_sparse data = {n, p, m, &P, c, &A, b, m ? &G : NULL, hl, hu, xl, xu};
	piqp_settings settings;
	piqp_set_default_settings_sparse(&settings);
	settings.kkt_solver = backend;
	adjust(&settings, equilibrate, scale);
	piqp_workspace *work;
	piqp_setup_sparse(&work, &data, &settings);
	finish(work, n, x);
}

static void solve_dense(int n, double *P, double *c, int p, double *A, double *b,
		int m, double *G, double *hl, double *hu,
		double *xl, double *xu, int equilibrate, double scale, double *x) {
	piqp_data_dense data = {n, p, m, P, c, A, b, m ? G : NULL, hl, hu, xl, xu};
	piqp_settings settings;
	piqp_set_default_settings_dense(&settings);
	adjust(&settings, equilibrate, scale);
	piqp_workspace *work;
	piqp_setup_dense(&work, &data, &settings);
	finish(work, n, x);
}
*/
import "C"

import (
	"fmt"
	"time"
)

// mostDense is the most variables that the dense backend is given. It wins when a
// few blocks of risk are most of the problem.
const mostDense = 2000

// piqpVariant is a formulation with PIQP's settings for it.
type piqpVariant struct {
	formulation
	backend     C.int
	equilibrate bool
}

func piqp(f programs, search bool) *entrant {
	e := &entrant{name: "PIQP", always: 2} // the factor form and the dense one
	for _, v := range piqpVariants(f, search) {
		// PIQP's defaults are often far more accurate than the contest asks.
		l := ladder{start: 4, stride: 2}
		for _, scale := range []float64{1e4, 1e3, 1e2, 1e1, 1, 1e-1, 1e-2, 1e-3, 1e-4} {
			l.rungs = append(l.rungs, v.attempt(f, scale))
		}
		e.ladders = append(e.ladders, l)
	}
	e.tightest = piqpVariant{f.formulations(false, negativePart)[0], C.PIQP_SPARSE_LDLT, true}.attempt(f, 1e-4).prepare
	return e
}

// piqpVariants lists what to try. The backends that condense the equalities fill
// in the dense budget rows, and are twice as slow; the multistage one is slower
// still. Only a search tries them, so only a search needs BLASFEO.
func piqpVariants(f programs, search bool) []piqpVariant {
	backends := []C.int{C.PIQP_SPARSE_LDLT_INEQ_COND, C.PIQP_SPARSE_LDLT}
	if search {
		backends = append(backends, C.PIQP_SPARSE_LDLT_EQ_COND, C.PIQP_SPARSE_LDLT_COND, C.PIQP_SPARSE_MULTISTAGE)
	}
	var variants []piqpVariant
	for _, equilibrate := range []bool{false, true} {
		for _, backend := range backends {
			for _, form := range f.formulations(search, negativePart, epigraph, split) {
				variants = append(variants, piqpVariant{form, backend, equilibrate})
			}
		}
		variants = append(variants, piqpVariant{formulation{absolute: negativePart}, C.PIQP_DENSE_CHOLESKY, equilibrate})
	}
	return variants
}

func (v piqpVariant) attempt(f programs, scale float64) attempt {
	name := v.formulation.String() + ", " + map[C.int]string{
		C.PIQP_DENSE_CHOLESKY:        "dense_cholesky",
		C.PIQP_SPARSE_LDLT:           "sparse_ldlt",
		C.PIQP_SPARSE_LDLT_EQ_COND:   "sparse_ldlt_eq_cond",
		C.PIQP_SPARSE_LDLT_INEQ_COND: "sparse_ldlt_ineq_cond",
		C.PIQP_SPARSE_LDLT_COND:      "sparse_ldlt_cond",
		C.PIQP_SPARSE_MULTISTAGE:     "sparse_multistage",
	}[v.backend]
	equilibrate := C.int(1)
	if !v.equilibrate {
		name, equilibrate = name+", unscaled", 0
	}
	if scale != 1 {
		name += fmt.Sprintf(", tolerances × %g", scale)
	}
	return attempt{name, func() run {
		q := f.get(v.formulation)
		n := len(q.c)
		if v.backend == C.PIQP_DENSE_CHOLESKY && n > mostDense {
			return func(time.Duration) ([]float64, error) { return nil, errUnsuited }
		}
		p, xl, xu, x := newCSC(q.p, n), clipped(q.lower), clipped(q.upper), make([]float64, n)
		a, b, _ := stack(q.equalities, n)
		g, hl, hu := stack(q.inequalities, n)
		if v.backend == C.PIQP_DENSE_CHOLESKY {
			denseP, denseA, denseG := p.dense(), a.dense(), g.dense()
			return func(time.Duration) ([]float64, error) {
				C.solve_dense(C.int(n), doubles(denseP), doubles(q.c), C.int(a.rows), doubles(denseA), doubles(b),
					C.int(g.rows), doubles(denseG), doubles(hl), doubles(hu),
					doubles(xl), doubles(xu), equilibrate, C.double(scale), doubles(x))
				return q.extract(x), nil
			}
		}
		return func(time.Duration) ([]float64, error) {
			C.solve_sparse(C.int(n), ints(p.start), ints(p.index), doubles(p.value), doubles(q.c),
				C.int(a.rows), ints(a.start), ints(a.index), doubles(a.value), doubles(b),
				C.int(g.rows), ints(g.start), ints(g.index), doubles(g.value), doubles(hl), doubles(hu),
				doubles(xl), doubles(xu), v.backend, equilibrate, C.double(scale), doubles(x))
			return q.extract(x), nil
		}
	}}
}

// dense returns m's entries row by row.
func (m csc) dense() []float64 {
	cols := len(m.start) - 1
	entries := make([]float64, m.rows*cols)
	for j := range cols {
		for k := m.start[j]; k < m.start[j+1]; k++ {
			entries[int(m.index[k])*cols+j] += m.value[k]
		}
	}
	return entries
}

func init() { peerTags["piqp"] = true }

// piqpSolving returns the time that PIQP's solves have taken so far, without their setup.
func piqpSolving() time.Duration {
	return time.Duration(float64(C.seconds_solving()) * float64(time.Second))
}
