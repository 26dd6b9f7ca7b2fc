// Package model holds the problem as the engines and the check read it, with what they
// would each compute from it, such as the gradient of f.
//
// The problem is
//
//	minimise   f(u) + cᵀu + Σ L1ᵢ|uᵢ| + Σ L2ₖ|(Du)ₖ|
//	subject to Au = b,  GLower ≤ Gu ≤ GUpper,  Lower ≤ u ≤ Upper,
//	           Abs·|u| + AbsD·|Du| + Linear·u ≤ Limit  (the budgets).
package model

import (
	"math"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Data is a problem as the engines read it. Between solves the entries of its
// vectors may change in place, those of the bounds and of Budgets.Limit too. Its
// matrices and lengths do not.
type Data struct {
	Loss   loss.Function // convex; the Q of a quadratic is symmetric
	Linear []float64     // c; never nil
	L1     []float64     // a weight per entry of u
	L2     []float64     // a weight per row of D
	// In a Model no matrix is nil: one that is absent is a CSR with no rows.
	D, A, G linalg.Operator
	B       []float64
	// GLower and GUpper have an entry per row of G. They may be infinite, or equal.
	GLower, GUpper []float64
	Budgets        Budgets
	// Lower and Upper are both nil, or both have an entry per entry of u.
	Lower, Upper []float64
	// Tol is the relative accuracy that an optimal point must have.
	Tol float64
}

// Budgets are the constraints Abs·|u| + AbsD·|Du| + Linear·u ≤ Limit. Each matrix
// has a row per budget, and the first two have no negative entry. A limit may be +Inf.
type Budgets struct {
	Abs, AbsD, Linear *linalg.CSR
	Limit             []float64
}

// Model is a problem along with the workspace to evaluate it.
type Model struct {
	Data
	N      int
	F      *loss.Evaluator
	Caller Caller
	// Whoever sets Linear and L1 may vouch that they are all zero. A short solve
	// then leaves their memory untouched, so that the system never has to map it.
	ZeroLinear, ZeroL1 bool

	metric    []float64
	samples   *Samples
	gradients gradients
	trend     trend
	sparseA   *linalg.CSR
}

// New returns the model of data that are known to be consistent. The error is
// that of the loss.
func New(d Data) (*Model, error) {
	f, err := loss.NewEvaluator(d.Loss)
	if err != nil {
		return nil, err
	}
	return Bind(d, f), nil
}

// Bind is New for a loss whose evaluator is at hand.
func Bind(d Data, f *loss.Evaluator) *Model {
	n := f.Dim()
	for _, op := range []*linalg.Operator{&d.D, &d.A, &d.G} {
		if *op == nil {
			*op = NoRows(n)
		}
	}
	if b := &d.Budgets; b.Abs == nil {
		b.Abs, b.AbsD, b.Linear = NoRows(n), NoRows(len(d.L2)), NoRows(n)
	}
	return &Model{Data: d, N: n, F: f}
}

// NoRows returns the matrix with n columns that stands for an absent one.
func NoRows(n int) *linalg.CSR { return linalg.ToCSR(noRows(n)) }

type noRows int

func (n noRows) Dims() (r, c int)      { return 0, int(n) }
func (noRows) Apply(_, _ []float64)    {}
func (noRows) ApplyT(dst, _ []float64) { clear(dst) }

// SparseA returns the entries of A, which it extracts once.
func (m *Model) SparseA() *linalg.CSR {
	if m.sparseA == nil {
		m.sparseA = linalg.ToCSR(m.A)
	}
	return m.sparseA
}

// Inequalities returns the number of rows of G and of budgets.
func (d *Data) Inequalities() int { return len(d.GLower) + len(d.Budgets.Limit) }

// Constraints returns the number of constraints other than bounds.
func (d *Data) Constraints() int { return len(d.B) + d.Inequalities() }

// Bounds returns the bounds on entry i, which may be infinite.
func (d *Data) Bounds(i int) (lower, upper float64) {
	if d.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return d.Lower[i], d.Upper[i]
}

// Clip moves u within the bounds.
func (d *Data) Clip(u []float64) {
	for i, lower := range d.Lower {
		u[i] = simd.Clamp(u[i], lower, d.Upper[i])
	}
}

// Weigh sets l1 and l2 to the weights of the two penalties in the Lagrangian,
// which the budgets' multipliers raise.
func (d *Data) Weigh(l1, l2, lambda []float64) {
	d.Budgets.Abs.ApplyT(l1, lambda)
	d.Budgets.AbsD.ApplyT(l2, lambda)
	cblas.Axpy(1, d.L1, l1)
	cblas.Axpy(1, d.L2, l2)
}

// Point is a solution with its multipliers, or a guess at one.
type Point struct {
	U      []float64
	Y      []float64 // an entry per row of A
	Z      []float64 // an entry per row of D
	V      []float64 // per row of G: positive at its upper end, negative at its lower
	Lambda []float64 // per budget
}

// NewPoint returns the cold start: the point within the bounds nearest to zero.
func (m *Model) NewPoint() *Point {
	p := &Point{
		U: make([]float64, m.N), Y: make([]float64, len(m.B)), Z: make([]float64, len(m.L2)),
		V: make([]float64, len(m.GLower)), Lambda: make([]float64, len(m.Budgets.Limit)),
	}
	m.Clip(p.U)
	return p
}

// Set copies q into p, and reuses p's storage.
func (p *Point) Set(q *Point) {
	if p == q {
		return
	}
	p.U, p.Y, p.Z = append(p.U[:0], q.U...), append(p.Y[:0], q.Y...), append(p.Z[:0], q.Z...)
	p.V, p.Lambda = append(p.V[:0], q.V...), append(p.Lambda[:0], q.Lambda...)
}
