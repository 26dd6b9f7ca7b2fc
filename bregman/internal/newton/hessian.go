package newton

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman/internal/design"
	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// hessian is ∇²f at some recent point, both as an operator and as terms of the
// Newton matrix.
type hessian struct {
	f     *loss.Evaluator
	terms []term
	// constant says that f is quadratic.
	constant bool
	// fill recomputes what the terms refer to, from exact and f.
	fill  []func()
	exact func(dst, x []float64)
	// sizes, unless nil, holds those of the unknowns, for a Hessian that is probed.
	sizes       []float64
	differences *differences // nil unless f has no Hessian of its own
	// stored is the matrix itself, if it is formed. That is dear, so a stored
	// Hessian is kept for as long as it predicts the gradient well.
	stored blas64.General
	stale  bool // it should be taken again
	// precise has a constant Hessian multiply through X: forming XᵀX squares its condition.
	precise bool
	// samples is the Squares at the origin of a sum over samples, and the largest number for any other f.
	samples float64
	damping design.Damping
	stop    func() bool
}

func newHessian(m *model.Model, stop func() bool) *hessian {
	h := &hessian{f: m.F, stop: stop, constant: m.IsQuadratic(), samples: math.MaxFloat64}
	switch f := m.Loss.(type) {
	case *loss.Quadratic:
		h.addQuadratic(f.Q, 0, cmp.Or(f.Scale, 1))
	case *loss.Func:
		if f.HessVec == nil {
			h.differences = newDifferences(f, h.needSizes())
			h.exact = h.differences.apply
		}
		h.addProducts(m.N)
	default:
		h.addSamples(m.Samples())
	}
	return h
}

// moveTo takes the Hessian at u. It is incomplete if the solve was stopped.
func (h *hessian) moveTo(u []float64) {
	if h.differences == nil {
		h.exact = h.f.Hessian(u).Apply
	} else {
		h.differences.moveTo(u)
	}
	for _, fill := range h.fill {
		fill()
	}
}

func (h *hessian) needSizes() []float64 {
	if h.sizes == nil {
		h.sizes = make([]float64, h.f.Dim())
	}
	return h.sizes
}

func (h *hessian) sampled() bool { return h.samples < math.MaxFloat64 }

func (h *hessian) lags() bool { return h.stored.Data != nil }

func (h *hessian) apply(dst, x []float64) {
	if h.lags() && !(h.constant && h.precise) {
		cblas.Gemv(blas.NoTrans, 1, h.stored, x, 0, dst)
		return
	}
	h.exact(dst, x)
}

// addQuadratic adds the terms of scale·q, in the rows and columns from offset on.
func (h *hessian) addQuadratic(q linalg.Operator, offset int, scale float64) {
	switch q := q.(type) {
	case *linalg.Diagonal:
		h.terms = append(h.terms, diagonal{q.Diag(), offset, scale})
	case *linalg.LowRank:
		weights := make([]float64, q.Factors().Rows)
		floats.AddConst(scale, weights)
		h.terms = append(h.terms, diagonal{q.Diag(), offset, scale}, squares{newDenseRows(q.Factors()), offset, weights, shortRow})
	case *linalg.Sum:
		for _, summand := range q.Terms() {
			h.addQuadratic(summand, offset, scale)
		}
	case *linalg.BlockDiagonal:
		if !squareBlocks(q) {
			h.addMatrix(q, offset, scale)
			return
		}
		for _, block := range q.Blocks() {
			h.addQuadratic(block, offset, scale)
			n, _ := block.Dims()
			offset += n
		}
	default:
		h.addMatrix(q, offset, scale)
	}
}

func squareBlocks(q *linalg.BlockDiagonal) bool {
	for _, block := range q.Blocks() {
		if r, c := block.Dims(); r != c {
			return false
		}
	}
	return true
}

func (h *hessian) addMatrix(q linalg.Operator, offset int, scale float64) {
	if m := explicit(q, h.stop); m != nil {
		h.terms = append(h.terms, symmetric{m, offset, scale})
		return
	}
	n, _ := q.Dims()
	h.addEstimate(q.Apply, n, offset, scale)
}

// addEstimate stands the norms of a matrix's rows in for the matrix. Unlike an
// estimate of its diagonal, they cannot come out negative.
func (h *hessian) addEstimate(apply func(dst, x []float64), n, offset int, scale float64) {
	norms, sizes, probe := make([]float64, n), h.needSizes()[offset:][:n], &model.Probe{Stop: h.stop}
	h.terms = append(h.terms, estimate{diagonal{norms, offset, scale}})
	h.fill = append(h.fill, func() {
		probe.Norms(norms, apply, sizes, n)
		for i, v := range norms {
			norms[i] = simd.FiniteOrZero(v / sizes[i])
		}
	})
}

// estimate is a diagonal that stands for a matrix with unknown entries.
type estimate struct{ diagonal }

func (estimate) entries() int { return unknown }

// addSamples adds the terms of Xᵀdiag(w)X, for the curvatures w of the samples, and of the ridge.
func (h *hessian) addSamples(f *model.Samples) {
	x, rows := f.X, len(f.Y)
	w := make([]float64, rows)
	h.samples, h.damping.Typical = f.Origin().Squares, f.Origin().Curvature
	h.fill = append(h.fill, func() {
		h.damping.Apply(h.f.Curvatures()) // The products of f read them too.
		copy(w, h.f.Curvatures())
	})
	var m matrix
	if x != nil {
		m = explicit(x, h.stop)
	}
	if n := h.f.Dim(); m != nil && worthGram(m) {
		h.store(n)
		chunk := blas64.General{Rows: min(rows, max(8, min(256, (1<<29)/(n*n)))), Cols: n, Stride: n}
		chunk.Data = make([]float64, chunk.Rows*n)
		h.fill = append(h.fill, func() { h.gram(m, w, f.Ridge, chunk) })
		return
	}
	if f.Ridge != nil {
		h.terms = append(h.terms, diagonal{f.Ridge, 0, 1})
	}
	if x == nil {
		h.terms = append(h.terms, diagonal{w, 0, 1})
	} else {
		h.terms = append(h.terms, newSquares(x, m, w, shortRow))
	}
}

// worthGram reports whether XᵀX is better formed than left as a border: whether
// X is fairly dense, and has at least half as many rows as columns.
func worthGram(x matrix) bool {
	rows, n := x.Dims()
	stored := 0
	for i := range rows {
		cols, _ := x.Row(i)
		stored += len(cols)
	}
	return n > 0 && n <= 2*rows && 4*stored >= rows*n && n*(n+1)/2 <= maxEntries/2
}

func (h *hessian) store(n int) {
	h.stored = blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	h.terms = append(h.terms, symmetric{newDenseRows(h.stored), 0, 1})
}

// gram stores Xᵀdiag(w)X + diag(ridge), scaling a chunk of rows at a time.
func (h *hessian) gram(x matrix, w, ridge []float64, chunk blas64.General) {
	n, height, g := chunk.Cols, chunk.Rows, h.stored.Data
	clear(g)
	for j, r := range ridge {
		g[j*n+j] = r
	}
	for first := 0; first < len(w) && !h.stop(); first += height {
		chunk.Rows = min(height, len(w)-first)
		clear(chunk.Data)
		for i := range chunk.Rows {
			cols, vals := x.Row(first + i)
			root, dst := math.Sqrt(w[first+i]), chunk.Data[i*n:][:n]
			if len(cols) == n {
				cblas.Axpy(root, vals, dst)
				continue
			}
			for k, j := range cols {
				dst[j] = root * vals[k]
			}
		}
		cblas.Syrk(blas.Trans, 1, chunk, 1, h.stored)
	}
	for i := 0; i < n && !h.stop(); i++ {
		for j := range i {
			g[i*n+j] = g[j*n+i]
		}
	}
}

// addProducts adds the terms of a Hessian that is known only by its products.
func (h *hessian) addProducts(n int) {
	if n > denseOrder {
		h.addEstimate(func(dst, x []float64) { h.exact(dst, x) }, n, 0, 1)
		return
	}
	h.store(n)
	unit, g := make([]float64, n), h.stored.Data
	h.fill = append(h.fill, func() {
		for i := 0; i < n && !h.stop(); i++ {
			unit[i] = 1
			h.exact(g[i*n:][:n], unit)
			unit[i] = 0
			if !simd.Finite(g[i*n:][:n]) {
				g[i*n+i] = math.NaN()
			}
		}
		// An unknown that f failed for gets no curvature: the line search makes up for it.
		for i := range n {
			for j := range i {
				mean := (g[i*n+j] + g[j*n+i]) / 2
				if math.IsNaN(g[i*n+i] + g[j*n+j]) {
					mean = 0
				}
				g[i*n+j], g[j*n+i] = mean, mean
			}
		}
		for i := range n {
			g[i*n+i] = simd.FiniteOrZero(g[i*n+i])
		}
	})
}

// differences stands in for a Hessian by differences of gradients. Unlike those of
// package loss, they move each entry by a share of its own size.
type differences struct {
	f                          *loss.Func
	sizes, at, gradient, moved []float64
}

func newDifferences(f *loss.Func, sizes []float64) *differences {
	d := &differences{f: f, sizes: sizes}
	allocate(f.N, &d.at, &d.gradient, &d.moved)
	return d
}

func (d *differences) moveTo(u []float64) {
	copy(d.at, u)
	d.f.Gradient(d.gradient, u)
}

func (d *differences) apply(dst, x []float64) {
	var largest float64
	for j, v := range x {
		largest = max(largest, math.Abs(v)/d.sizes[j])
	}
	if largest == 0 {
		clear(dst)
		return
	}
	d.f.Gradient(dst, floats.AddScaledTo(d.moved, d.at, differenceStep/largest, x))
	floats.Sub(dst, d.gradient)
	cblas.Scale(largest/differenceStep, dst)
}
