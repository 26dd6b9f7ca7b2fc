package reference

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// QP is a case of qp.json, one of the quadratic programmes of Maros and Mészáros.
type QP struct {
	Name string `json:"name"`
	N    int    `json:"n"`
	// Objective is the published optimum less Constant. Their sum is good to eight digits.
	Objective float64 `json:"objective"`
	Constant  float64 `json:"constant"`
}

// QPCases returns the cases of qp.json.
func (f *Folder) QPCases() ([]QP, error) { return readList[QP](f, "qp.json") }

// Program reads the problem of a case. Its Q, A and G are each a *linalg.CSR.
func (f *Folder) Program(c QP) (p bregman.Problem, err error) {
	matrix := func(name string) *linalg.CSR {
		m, failure := f.matrixMarket("qp/" + c.Name + "/" + name + ".mtx.gz")
		if errors.Is(failure, fs.ErrNotExist) {
			m, failure = linalg.NewTriplets(0, c.N, nil, nil, nil)
		}
		err = errors.Join(err, failure)
		return m
	}
	vector := func(name string) (v []float64) {
		if m := matrix(name); m != nil {
			if rows, _ := m.Dims(); rows > 0 {
				v = make([]float64, rows)
				m.Apply(v, []float64{1})
			}
		}
		return v
	}
	p = bregman.Problem{
		F: &loss.Quadratic{Q: matrix("Q")}, Linear: vector("c"), Lower: vector("lower"), Upper: vector("upper"),
		A: matrix("A"), B: vector("b"), G: matrix("G"), GLower: vector("g_lower"), GUpper: vector("g_upper"),
	}
	return p, err
}

// matrixMarket reads a general real matrix: by coordinates, or as an array of one column.
func (f *Folder) matrixMarket(file string) (*linalg.CSR, error) {
	data, err := f.ReadFile(file)
	if err != nil {
		return nil, err
	}
	header, body, _ := strings.Cut(string(data), "\n")
	for strings.HasPrefix(body, "%") {
		_, body, _ = strings.Cut(body, "\n")
	}
	x, err := numbers(strings.Fields(body))
	if err != nil || len(x) < 3 {
		return nil, errors.Join(fmt.Errorf("%s is no matrix", file), err)
	}
	var rows, cols []int
	vals := x[2:]
	if strings.Contains(header, "array") {
		for i := range vals {
			rows, cols = append(rows, i), append(cols, 0)
		}
	} else {
		vals = nil
		for at := 3; at+2 < len(x); at += 3 {
			rows, cols, vals = append(rows, int(x[at])-1), append(cols, int(x[at+1])-1), append(vals, x[at+2])
		}
	}
	return linalg.NewTriplets(int(x[0]), int(x[1]), rows, cols, vals)
}

// An axis is a new order and new units for the unknowns, or for the rows of a matrix.
type axis struct {
	place []int
	unit  []float64
}

// vector returns the entries of v in their new places, each times its unit to the
// given power. A bound of ±1e20 or beyond stays none.
func (a axis) vector(v []float64, power float64) []float64 {
	if v == nil {
		return nil
	}
	moved := make([]float64, len(v))
	for i, x := range v {
		if math.Abs(x) >= 1e20 {
			x *= math.Inf(1)
		}
		moved[a.place[i]] = x * math.Pow(a.unit[i], power)
	}
	return moved
}

func (a axis) matrix(op linalg.Operator, columns axis) *linalg.CSR {
	var rows, cols []int
	var vals []float64
	for i, m := 0, linalg.ToCSR(op); i < len(a.place); i++ {
		at, entries := m.Row(i)
		for k, j := range at {
			rows, cols = append(rows, a.place[i]), append(cols, columns.place[j])
			vals = append(vals, entries[k]*(a.unit[i]*columns.unit[j]))
		}
	}
	m, _ := linalg.NewTriplets(len(a.place), len(columns.place), rows, cols, vals) // in range by construction
	return m
}

// Disguise returns a problem from [Folder.Program] with its unknowns and rows shuffled,
// and each in a unit drawn from the given number of orders of magnitude. The optimal
// value stays the same, and restore takes a point back to the original problem.
func Disguise(p bregman.Problem, seed uint64, orders float64) (_ bregman.Problem, restore func([]float64) []float64) {
	rng := rand.New(rand.NewPCG(seed, 1))
	draw := func(n int) axis {
		a := axis{rng.Perm(n), make([]float64, n)}
		for i := range a.unit {
			a.unit[i] = math.Pow(10, orders*(rng.Float64()-0.5))
		}
		return a
	}
	q := p.F.(*loss.Quadratic).Q
	n, _ := q.Dims()
	u, a, g := draw(n), draw(len(p.B)), draw(max(len(p.GLower), len(p.GUpper)))
	restore = func(x []float64) []float64 {
		original := make([]float64, n)
		for j, at := range u.place {
			original[j] = x[at] * u.unit[j]
		}
		return original
	}
	return bregman.Problem{
		F: &loss.Quadratic{Q: u.matrix(q, u)}, Linear: u.vector(p.Linear, 1), Lower: u.vector(p.Lower, -1), Upper: u.vector(p.Upper, -1),
		A: a.matrix(p.A, u), B: a.vector(p.B, 1), G: g.matrix(p.G, u), GLower: g.vector(p.GLower, 1), GUpper: g.vector(p.GUpper, 1),
	}, restore
}
