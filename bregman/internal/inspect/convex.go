package inspect

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
)

// A Hessian may be off by rounding. It passes if adding ownShift·Qᵢᵢ, and any allowance,
// to each Qᵢᵢ makes it positive definite, which no change of units can alter. Qᵢⱼ and Qⱼᵢ
// may differ by ownShift times the largest entry: only their sum has any effect.
const ownShift = 1e-8

// leastShift makes a row of zeros definite.
const leastShift = 0x1p-1022

const (
	// panel is the number of pivots between two looks at cancellation.
	panel = 128
	// maxProbed is the largest matrix-free Hessian that is tested in full.
	maxProbed = 512
	// curvatureSteps is the length of the search for negative curvature in a larger one.
	curvatureSteps = 100
	// parallelWork is the least size n² of a Hessian whose blocks repay a second thread.
	parallelWork = 1 << 17
)

// ErrIndefinite is for a Hessian with negative curvature.
var ErrIndefinite = errors.New("it is not positive semidefinite, so the problem is not convex")

// Hessian checks that the square operator q is finite, symmetric and positive
// semidefinite. It returns q, or its symmetric part if q is symmetric only up to
// rounding: that has the same quadratic form. An error from stop ends the check.
// The allowance is nil, or holds the negative curvature that is rounding in each entry.
func Hessian(q linalg.Operator, allowance []float64, pool *parallel.Pool, stop func() error) (linalg.Operator, error) {
	if sum, ok := q.(*linalg.Sum); ok {
		terms := slices.Clone(sum.Terms())
		for k := range terms {
			var err error
			if terms[k], err = Hessian(terms[k], allowance, pool, stop); err != nil {
				return nil, inTerm(k, err)
			}
		}
		return linalg.NewSum(terms...)
	}
	blocks, ok := q.(*linalg.BlockDiagonal)
	if !ok || slices.ContainsFunc(blocks.Blocks(), notSquare) {
		return (&checker{stop: stop, allowance: allowance}).hessian(q)
	}
	checked, errs := slices.Clone(blocks.Blocks()), make([]error, len(blocks.Blocks()))
	if !worthSharing(checked) {
		pool = nil
	}
	checkers := make([]checker, pool.Threads())
	allowances := make([][]float64, len(checked))
	for j := 0; j < len(checked) && allowance != nil; j++ {
		n, _ := checked[j].Dims()
		allowances[j], allowance = allowance[:n], allowance[n:]
	}
	// A policy has the same risk in every period.
	repeats := func(j int) bool {
		dense, ok := blocks.Blocks()[j].(*linalg.Dense)
		return ok && j > 0 && allowances[j] == nil && blocks.Blocks()[j-1] == linalg.Operator(dense)
	}
	pool.For(len(checked), func(worker, j int) {
		if repeats(j) {
			return
		}
		checkers[worker].stop, checkers[worker].allowance = stop, allowances[j]
		checked[j], errs[j] = checkers[worker].hessian(checked[j])
	})
	for j, err := range errs {
		if err != nil {
			return nil, inBlock(j, err)
		}
		if repeats(j) {
			checked[j] = checked[j-1]
		}
	}
	return linalg.NewBlockDiagonal(checked...)
}

func notSquare(op linalg.Operator) bool {
	r, c := op.Dims()
	return r != c
}

// worthSharing reports whether the blocks are large, and none is a caller's own
// type, which need not be safe to use from another goroutine.
func worthSharing(blocks []linalg.Operator) bool {
	var work int
	for _, block := range blocks {
		switch block.(type) {
		case *linalg.Dense, *linalg.LowRank, *linalg.Diagonal:
			n, _ := block.Dims()
			work += n * n
		default:
			return false
		}
	}
	return work >= parallelWork
}

// A checker keeps the scratch matrix of its Cholesky factorisations.
type checker struct {
	stop      func() error
	allowance []float64
	scratch   []float64
}

// shift returns what is added to diagonal entry i, whose size is given.
func (c *checker) shift(i int, size float64) float64 {
	shift := ownShift*math.Abs(size) + leastShift
	if c.allowance != nil {
		shift += c.allowance[i]
	}
	return shift
}

func (c *checker) hessian(q linalg.Operator) (linalg.Operator, error) {
	if err := c.stop(); err != nil {
		return nil, err
	}
	if dense, ok := q.(*linalg.Dense); ok {
		return c.dense(dense)
	}
	if err := Entries(q); err != nil {
		return nil, err
	}
	switch q := q.(type) {
	case *linalg.Diagonal:
		return q, c.notNegative(q.Diag(), blas64.General{})
	case *linalg.LowRank:
		return q, c.notNegative(q.Diag(), q.Factors())
	case *linalg.BlockDiagonal, *linalg.Sum:
		if blocks, ok := q.(*linalg.BlockDiagonal); !ok || !slices.ContainsFunc(blocks.Blocks(), notSquare) {
			return Hessian(q, c.allowance, nil, c.stop)
		}
	case *linalg.CSR:
		return c.sparse(q)
	}
	if n, _ := q.Dims(); n <= maxProbed {
		_, err := c.sparse(linalg.ToCSR(q))
		return q, err
	}
	return q, c.matrixFree(q)
}

// notNegative checks the d of diag(d) + FᵀF.
func (c *checker) notNegative(d []float64, f blas64.General) error {
	for i, v := range d {
		if v >= 0 {
			continue
		}
		var size float64
		for k := range f.Rows {
			size += f.Data[k*f.Stride+i] * f.Data[k*f.Stride+i]
		}
		if v < -c.shift(i, size) {
			return fmt.Errorf("%w: diagonal entry %d is %g", ErrIndefinite, i, v)
		}
	}
	return nil
}

func asymmetric(i, j int, ij, ji float64) error {
	return fmt.Errorf("it is not symmetric: entry (%d, %d) is %g but entry (%d, %d) is %g", i, j, ij, j, i, ji)
}

func (c *checker) dense(q *linalg.Dense) (linalg.Operator, error) {
	m := q.RawMatrix()
	if simd.Asymmetry(m.Data, m.Rows, m.Stride) != 0 {
		var err error
		if q, err = symmetricPart(m); err != nil {
			return nil, err
		}
		m = q.RawMatrix()
	}
	n := m.Rows
	c.scratch = slices.Grow(c.scratch[:0], n*n)[:n*n]
	for i := range n {
		copy(c.scratch[i*n+i:(i+1)*n], m.Data[i*m.Stride+i:])
		c.scratch[i*n+i] += c.shift(i, c.scratch[i*n+i])
	}
	for k := 0; k < n; k += panel {
		rest := blas64.General{Rows: n - k, Cols: n - k, Stride: n, Data: c.scratch[k*n+k:]}
		if !cblas.Eliminate(rest, min(panel, n-k)) {
			return nil, ErrIndefinite
		}
		if err := c.stop(); err != nil {
			return nil, err
		}
	}
	return q, nil
}

// symmetricPart returns (M + Mᵀ)/2, if M is finite and that near to it.
func symmetricPart(m blas64.General) (*linalg.Dense, error) {
	if err := matrixEntries("entry", m); err != nil {
		return nil, err
	}
	var largest float64
	for i := range m.Rows {
		largest = max(largest, simd.MaxAbs(m.Data[i*m.Stride:][:m.Cols]))
	}
	part := mat.NewDense(m.Rows, m.Cols, nil)
	for i := range m.Rows {
		for j := range m.Cols {
			ij, ji := m.Data[i*m.Stride+j], m.Data[j*m.Stride+i]
			if math.Abs(ij-ji) > ownShift*largest {
				return nil, asymmetric(i, j, ij, ji)
			}
			part.Set(i, j, ij/2+ji/2)
		}
	}
	return linalg.NewDense(part)
}

// matrixFree tests symmetry on random vectors, and looks for negative curvature
// along conjugate directions. It can miss a slightly negative eigenvalue.
func (c *checker) matrixFree(q linalg.Operator) error {
	n, _ := q.Dims()
	x, y := randomVector(n, 1), randomVector(n, 2)
	qx, qy := make([]float64, n), make([]float64, n)
	q.Apply(qx, x)
	q.Apply(qy, y)
	if a, b := cblas.Dot(y, qx), cblas.Dot(qy, x); !agree(a, b, qx, qy) {
		return fmt.Errorf("it is not symmetric: yᵀQx = %g but xᵀQy = %g for random x and y", a, b)
	}
	shift := ownShift * floats.Norm(qx, 2) / floats.Norm(x, 2)
	if shift == 0 {
		return nil
	}
	cg := linalg.CG{MaxIterations: curvatureSteps, Stop: c.stop}
	clear(x)
	_, _, err := cg.Solve(x, shifted{q, shift}, y)
	if errors.Is(err, linalg.ErrNotPositive) {
		return ErrIndefinite
	}
	return err
}

// shifted is Q + shift·I for a symmetric Q.
type shifted struct {
	linalg.Operator
	shift float64
}

func (s shifted) Apply(dst, x []float64) {
	s.Operator.Apply(dst, x)
	cblas.Axpy(s.shift, x, dst)
}

func (s shifted) ApplyT(dst, x []float64) { s.Apply(dst, x) }
