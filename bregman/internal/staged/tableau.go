package staged

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/scratch"
)

// A tableau minimises ½λᵀCλ + qᵀλ over λ ≥ 0, for a small semidefinite C, by the dual
// method of Goldfarb and Idnani. Its gradient Cλ + q is called the slack. With A the
// active indices, whose slack is zero, and I the others, it holds the symmetric
//
//	[-C_AA⁻¹   C_AA⁻¹C_AI             ]
//	[          C_II - C_IA·C_AA⁻¹·C_AI].
type tableau struct {
	m        blas64.General
	active   []bool
	diagonal []float64 // of C
	values   []float64 // λ where active, and otherwise the slack
	lambda   []float64
	work     []float64
}

func (t *tableau) reset() {
	t.m.Rows, t.m.Cols, t.active, t.diagonal = 0, 0, t.active[:0], t.diagonal[:0]
}

// extend adds the last columns of C, and overwrites them.
func (t *tableau) extend(columns blas64.General) {
	old, n := t.m, columns.Rows
	if t.m.Rows, t.m.Cols = n, n; n > old.Stride {
		t.m.Stride = n + n/2 + 4
		t.m.Data = make([]float64, t.m.Stride*t.m.Stride)
		for i := range old.Rows {
			copy(cblas.Row(t.m, i), cblas.Row(old, i))
		}
	}
	_, added := splitColumns(t.m, old.Rows)
	for i := range n {
		if i >= old.Rows {
			t.active, t.diagonal = append(t.active, false), append(t.diagonal, cblas.Row(columns, i)[i-old.Rows])
		}
		if from, to := cblas.Row(columns, i), cblas.Row(added, i); t.active[i] {
			clear(to)
		} else {
			copy(to, from)
			clear(from)
		}
	}
	columns.Rows, added.Rows = old.Rows, old.Rows
	cblas.Gemm(blas.NoTrans, blas.NoTrans, -1, old, columns, 1, added)
	cblas.Gemm(blas.Trans, blas.NoTrans, -1, columns, added, 1, trailing(t.m, old.Rows))
	for i := old.Rows; i < n; i++ {
		for k := range i {
			t.m.Data[i*t.m.Stride+k] = t.m.Data[k*t.m.Stride+i]
		}
	}
	t.values, t.lambda, t.work = scratch.Resize(t.values, n), scratch.Resize(t.lambda, n), scratch.Resize(t.work, n)
}

// pivot moves k from the inactive indices to the active ones, or back.
func (t *tableau) pivot(k int) {
	n, row := t.m.Rows, t.work
	copy(row, cblas.Row(t.m, k))
	inverse := 1 / row[k]
	cblas.Gemm(blas.Trans, blas.NoTrans, -inverse, matrix(1, n, row), matrix(1, n, row), 1, t.m)
	if t.active[k] = !t.active[k]; t.active[k] {
		cblas.Scale(inverse, row)
	} else {
		cblas.Scale(-inverse, row)
	}
	row[k] = -inverse
	copy(cblas.Row(t.m, k), row)
	for i, v := range row {
		t.m.Data[i*t.m.Stride+k] = v
	}
}

// solve sets the values for q, with the active indices as they are. It returns λ.
func (t *tableau) solve(q []float64) []float64 {
	for k, active := range t.active {
		if t.values[k], t.work[k] = q[k], 0; active {
			t.values[k], t.work[k] = 0, q[k]
		}
	}
	cblas.Gemv(blas.Trans, 1, t.m, t.work, 0, t.lambda)
	for k, active := range t.active {
		if active {
			t.values[k] = t.lambda[k]
		} else {
			t.values[k], t.lambda[k] = t.values[k]-t.lambda[k], 0
		}
	}
	return t.lambda
}

// minimise returns the λ for q, and starts from the last active indices.
func (t *tableau) minimise(q []float64) []float64 {
	for floats.Min(t.solve(q)) < 0 {
		t.pivot(floats.MinIdx(t.lambda))
	}
	for range pivotsPerEdge * len(q) {
		k := t.steepest()
		if k < 0 {
			break
		}
		t.raise(k)
	}
	return t.solve(q)
}

// steepest returns the index whose negative slack promises most, or -1. One that
// depends on the active indices is passed over.
func (t *tableau) steepest() int {
	best, most := -1, 0.0
	for k, slack := range t.values {
		if left := t.m.Data[k*(t.m.Stride+1)]; slack < 0 && left > dependent*t.diagonal[k] && slack*slack > most*left {
			best, most = k, slack*slack/left
		}
	}
	return best
}

// raise raises λₖ until its slack is zero. Those that fall to zero on the way cease to be active.
func (t *tableau) raise(k int) {
	for lambda := 0.0; ; {
		row := cblas.Row(t.m, k)
		step, first := -t.values[k]/row[k], k
		for i, active := range t.active {
			if active && t.values[i] < step*row[i] && row[i] > 0 {
				step, first = max(t.values[i], 0)/row[i], i
			}
		}
		for i, active := range t.active {
			t.values[i] += step * row[i] * float64(1-2*int(flag(active)))
		}
		lambda += step
		if t.pivot(first); first == k {
			t.values[k] = lambda
			return
		}
		t.values[first] = 0
	}
}
