package estimate

import (
	"errors"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	lapack "gonum.org/v1/gonum/lapack/gonum"

	"github.com/sbsa/sbsa/internal/cblas"
)

const (
	// eigenTol bounds an eigenpair's residual, relative to the largest eigenvalue.
	// A vector's error is that over its gap, some 1e-8 for the last factors of a market.
	eigenTol = 1e-12
	// testEvery is the number of steps that cost about as much as a test of convergence.
	testEvery = 6
)

// lanczos holds the factorisation GQᵀ = QᵀT + β·q·eᵀ, where Q has orthonormal rows
// and T is tridiagonal.
type lanczos struct {
	g           blas64.General
	q           []float64 // the rows of Q, and then q
	alpha, beta []float64 // T's diagonal; what lies beside it, and then β
	rng         *rand.Rand
	h           []float64 // scratch
}

// leadingEigenpairs returns the k largest eigenvalues of a positive semidefinite
// matrix that is stored in full, largest first, and their eigenvectors as rows.
// It is the Lanczos method with full reorthogonalisation, from a fixed start, so
// the result depends on nothing but g.
func leadingEigenpairs(g blas64.General, k int) ([]float64, blas64.General, error) {
	n := g.Rows
	// The pairs seldom converge in fewer steps than this, or need twice as many.
	least := min(n, 3*k+12)
	l := &lanczos{g: g, q: make([]float64, 0, (2*least+1)*n), h: make([]float64, n), rng: rand.New(rand.NewPCG(1, 1))}
	trace := 0.0
	for i := range n {
		trace += g.Data[i*g.Stride+i]
	}
	l.restart()
	for m, split := 1, false; ; m++ {
		split = l.step() || split
		if m < n && (m < least || (m-least)%testEvery != 0) {
			continue
		}
		values, y, err := l.ritzPairs(k)
		if err != nil {
			return nil, y, err
		}
		// After an invariant subspace an eigenvalue may be repeated outside it, unless too little of the trace is left.
		hidden := split && trace-floats.Sum(l.alpha) > values[k-1]+eigenTol*trace
		if m == n || !hidden && l.converged(y, values[0]) {
			vectors := matrix(k, n)
			cblas.Gemm(blas.NoTrans, blas.NoTrans, 1, y, rowsOf(l.q[:m*n], n), 0, vectors)
			return values, vectors, nil
		}
	}
}

// step adds a row to Q, and reports whether Q then spans an invariant subspace.
func (l *lanczos) step() (invariant bool) {
	n, m := l.g.Rows, len(l.alpha)
	l.q = slices.Grow(l.q, n)[:(m+2)*n]
	q, next := l.q[m*n:][:n], l.q[(m+1)*n:]
	cblas.Gemv(blas.NoTrans, 1, l.g, q, 0, next)
	l.alpha = append(l.alpha, cblas.Dot(q, next))
	beta := orthonormalise(next, rowsOf(l.q[:(m+1)*n], n), l.h)
	if invariant = beta <= eigenTol*floats.Max(l.alpha); invariant {
		beta, l.q = 0, l.q[:(m+1)*n]
		l.restart()
	}
	l.beta = append(l.beta, beta)
	return invariant
}

// restart makes q a random direction outside the span of Q.
func (l *lanczos) restart() {
	n, end := l.g.Rows, len(l.q)
	for range n {
		l.q = append(l.q, l.rng.Float64()-0.5)
	}
	orthonormalise(l.q[end:], rowsOf(l.q[:end], n), l.h)
}

// ritzPairs returns the k leading eigenpairs of T, the vectors by inverse iteration.
func (l *lanczos) ritzPairs(k int) (values []float64, y blas64.General, err error) {
	m := len(l.alpha)
	values = slices.Clone(l.alpha)
	if !(lapack.Implementation{}).Dsterf(m, values, slices.Clone(l.beta)) {
		return nil, y, errors.New("the eigenvalues of the covariance could not be found")
	}
	slices.Reverse(values)
	y = matrix(k, m)
	below, diag, above := make([]float64, m), make([]float64, m), make([]float64, m)
	for j, value := range values[:k] {
		v := y.Data[j*m:][:m]
		for i := range v {
			v[i] = l.rng.Float64() - 0.5
		}
		// The shift is a few roundings off the eigenvalue, so each pass gains nearly all the digits.
		const passes, offset = 3, 0x1p-50
		for range passes {
			for i, a := range l.alpha {
				below[i], diag[i], above[i] = l.beta[i]/values[0], (a-value)/values[0]-offset, l.beta[i]/values[0]
			}
			if !(lapack.Implementation{}).Dgtsv(m, 1, below, diag, above, v, 1) {
				value += offset * values[0] // exactly singular; v is still some vector to go on from
			}
			orthonormalise(v, rowsOf(y.Data[:j*m], m), l.h)
		}
	}
	return values[:k], y, nil
}

// converged tests the residual of each Ritz pair, which is β times the last entry of its row of y.
func (l *lanczos) converged(y blas64.General, largest float64) bool {
	beta := l.beta[y.Cols-1]
	for j := range y.Rows {
		if last := y.Data[(j+1)*y.Cols-1]; beta*max(last, -last) > eigenTol*largest {
			return false
		}
	}
	return true
}

// orthonormalise takes from v its parts along the rows of q, and scales what is
// left to the length 1. It returns the length before that scaling.
func orthonormalise(v []float64, q blas64.General, scratch []float64) float64 {
	for range 2 { // one pass of Gram and Schmidt leaves the rounding of a large cancellation
		cblas.Gemv(blas.NoTrans, 1, q, v, 0, scratch)
		cblas.Gemv(blas.Trans, -1, q, scratch, 1, v)
	}
	length := cblas.Norm(v)
	if length > 0 {
		floats.Scale(1/length, v)
	}
	return length
}

func matrix(rows, cols int) blas64.General { return rowsOf(make([]float64, rows*cols), cols) }

func rowsOf(data []float64, cols int) blas64.General {
	return blas64.General{Rows: len(data) / cols, Cols: cols, Stride: cols, Data: data}
}
