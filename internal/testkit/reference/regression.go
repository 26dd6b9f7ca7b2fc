package reference

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/sbsa/sbsa/linalg"
)

// Design describes a synthetic regression.
type Design struct {
	Name       string
	Rows, Cols int
	// PerColumn is the number of entries in a column of a sparse X. Zero means dense.
	PerColumn int
	// Common is the correlation of every pair of dense columns, and Serial that of
	// neighbours. With Serial, a sparse column has that share of the last one's entries.
	Common, Serial float64
	// Runs is the number of runs of RunLength equal coefficients that are not zero.
	Runs, RunLength int
}

// Designs returns the shapes on which paths are timed, and others to check them against.
func Designs() (main, others []Design) {
	main = []Design{
		{Name: "tall", Rows: 10000, Cols: 200, Runs: 10, RunLength: 2},
		{Name: "tall-correlated", Rows: 10000, Cols: 200, Common: 0.5, Runs: 4, RunLength: 5},
		{Name: "wide", Rows: 200, Cols: 10000, Runs: 20, RunLength: 1},
		{Name: "wide-correlated", Rows: 200, Cols: 10000, Common: 0.5, Runs: 4, RunLength: 5},
		{Name: "sparse", Rows: 10000, Cols: 50000, PerColumn: 10, Runs: 100, RunLength: 5},
	}
	others = []Design{
		{Name: "tall-serial", Rows: 5000, Cols: 500, Serial: 0.9, Runs: 5, RunLength: 10},
		{Name: "narrow", Rows: 50000, Cols: 30, Serial: 0.5, Runs: 5, RunLength: 2},
		{Name: "square", Rows: 1000, Cols: 1000, Common: 0.2, Runs: 10, RunLength: 5},
		{Name: "wide-serial", Rows: 100, Cols: 20000, Serial: 0.9, Runs: 3, RunLength: 10},
		{Name: "wide-large", Rows: 1000, Cols: 5000, Runs: 50, RunLength: 1},
		{Name: "sparse-few", Rows: 10000, Cols: 50000, PerColumn: 10, Runs: 20, RunLength: 1},
		{Name: "sparse-serial", Rows: 5000, Cols: 20000, PerColumn: 20, Serial: 0.5, Runs: 10, RunLength: 5},
		{Name: "sparse-tall", Rows: 20000, Cols: 2000, PerColumn: 50, Runs: 20, RunLength: 5},
	}
	return main, others
}

// DrawCounts returns the X of Draw, and Poisson counts whose logarithmic means have a deviation of
// about a half. None is above e⁵, however heavy the tails of a sparse X's scores are.
func (d Design) DrawCounts(seed uint64) (mat.Matrix, []float64) {
	x, y := d.Draw(seed, false)
	rng, spread := rand.New(rand.NewPCG(seed, 1)), stat.StdDev(y, nil)
	for i, score := range y {
		mean := math.Exp(min(1+score/spread/2, 5))
		y[i] = 0
		for t := rng.ExpFloat64(); t < mean; t += rng.ExpFloat64() {
			y[i]++
		}
	}
	return x, y
}

// Draw returns X and noisy targets, or labels of ±1 from a logistic model.
func (d Design) Draw(seed uint64, labels bool) (mat.Matrix, []float64) {
	rng := rand.New(rand.NewPCG(seed, uint64(d.Rows*d.Cols)))
	draw := d.dense
	if d.PerColumn > 0 {
		draw = d.sparse
	}
	x, truth, y := draw(rng), make([]float64, d.Cols), make([]float64, d.Rows)
	for range d.Runs {
		copy(truth[rng.IntN(d.Cols):], slices.Repeat([]float64{rng.NormFloat64()}, d.RunLength))
	}
	op, _ := linalg.FromMatrix(x) // It is well formed.
	op.Apply(y, truth)
	spread := stat.StdDev(y, nil)
	for i, score := range y {
		if y[i] += spread / 3 * rng.NormFloat64(); labels {
			y[i] = math.Copysign(1, 1/(1+math.Exp(-2*score/spread))-rng.Float64())
		}
	}
	return x, y
}

func (d Design) dense(rng *rand.Rand) mat.Matrix {
	x := mat.NewDense(d.Rows, d.Cols, nil)
	for i := range d.Rows {
		common, own := rng.NormFloat64(), rng.NormFloat64()
		for j := range d.Cols {
			own = d.Serial*own + math.Sqrt(1-d.Serial*d.Serial)*rng.NormFloat64()
			x.Set(i, j, math.Sqrt(d.Common)*common+math.Sqrt(1-d.Common)*own)
		}
	}
	return x
}

func (d Design) sparse(rng *rand.Rand) mat.Matrix {
	var rows, cols []int
	var values []float64
	for k := range d.Cols * d.PerColumn {
		i, v := rng.IntN(d.Rows), rng.NormFloat64()
		if last := k - d.PerColumn; last >= 0 && rng.Float64() < d.Serial {
			i, v = rows[last], values[last]
		}
		rows, cols, values = append(rows, i), append(cols, k/d.PerColumn), append(values, v)
	}
	x, _ := linalg.NewTriplets(d.Rows, d.Cols, rows, cols, values) // All are in range.
	return x
}
