package linalg_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/linalg"
)

// checkAsBlock tests an operator alone, and where it has to write its rows at an offset.
func checkAsBlock(t *testing.T, tw twin) {
	t.Helper()
	checkOperator(t, tw.op, tw.want)
	nested := blockDiagonalTwin(differenceTwin(3, 1), tw)
	checkOperator(t, nested.op, nested.want)
}

// checkErrors tests that each error contains its key.
func checkErrors(t *testing.T, errs map[string]error) {
	t.Helper()
	for want, err := range errs {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want one with %q", err, want)
		}
	}
}

func denseTwin(rng *rand.Rand, r, c int) twin {
	want := randomTable(rng, r, c)
	return twin{must(linalg.NewDense(want)), want}
}

func hidden(tw twin) twin { return twin{opaque{tw.op}, tw.want} }

func selectionTwin(n int, keep ...int) twin {
	want := table{cols: n}
	for _, j := range keep {
		want.addRow()[j] = 1
	}
	return twin{must(linalg.NewSelection(n, keep)), want}
}

func stackTwin(blocks ...twin) twin {
	want, ops := table{cols: blocks[0].want.cols}, []linalg.Operator{}
	for _, b := range blocks {
		want.rows, ops = append(want.rows, b.want.rows...), append(ops, b.op)
	}
	return twin{must(linalg.NewStack(ops...)), want}
}

func productTwin(factors ...twin) twin {
	want, ops := factors[0].want, []linalg.Operator{factors[0].op}
	for _, f := range factors[1:] {
		next := table{cols: f.want.cols}
		for _, weights := range want.rows {
			row := next.addRow()
			for k, w := range weights {
				floats.AddScaled(row, w, f.want.rows[k])
			}
		}
		want, ops = next, append(ops, f.op)
	}
	return twin{must(linalg.NewProduct(ops...)), want}
}

func kroneckerTwin(a, b twin) twin {
	want := table{cols: a.want.cols * b.want.cols}
	for _, u := range a.want.rows {
		for _, v := range b.want.rows {
			copy(want.addRow(), outer(u, v))
		}
	}
	return twin{must(linalg.NewKronecker(a.op, b.op)), want}
}

func TestCombinationsMatchTheirMatrices(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	dense := func(r, c int) twin { return denseTwin(rng, r, c) }
	for name, tw := range map[string]twin{
		"selection":          selectionTwin(5, 3, 0, 3, 4),
		"selection/none":     selectionTwin(3),
		"selection/of none":  selectionTwin(0),
		"stack/one":          stackTwin(dense(2, 3)),
		"stack":              stackTwin(dense(0, 6), gridTwin([]int{2, 3}, nil), hidden(dense(2, 6)), selectionTwin(6, 1)),
		"product/one":        productTwin(dense(2, 3)),
		"product/two":        productTwin(dense(2, 9), hidden(dense(9, 4))),
		"product/four":       productTwin(dense(3, 2), dense(2, 7), differenceTwin(8, 1), dense(8, 5)),
		"product/empty":      productTwin(dense(3, 0), dense(0, 2)),
		"product/sparse":     productTwin(selectionTwin(19, rng.Perm(19)...), differenceTwin(20, 1), differenceTwin(21, 1)),
		"product/cancelling": productTwin(differenceTwin(12, 1), selectionTwin(12, 0, 0, 0, 1, 1, 5, 4, 3, 3, 9, 9, 9)),
		"nested":             stackTwin(kroneckerTwin(differenceTwin(3, 1), selectionTwin(2, 1, 0)), productTwin(dense(2, 5), differenceTwin(6, 1))),
	} {
		t.Run(name, func(t *testing.T) { checkAsBlock(t, tw) })
	}
}

func TestKroneckerOfEveryKindAndOrder(t *testing.T) {
	rng, orders := rand.New(rand.NewPCG(15, 16)), map[bool]int{}
	for _, left := range [][2]int{{0, 2}, {2, 0}, {1, 1}, {2, 5}, {5, 2}} {
		for _, right := range [][2]int{{0, 2}, {2, 0}, {1, 3}, {15, 16}, {17, 16}, {3, 33}} {
			a, b := denseTwin(rng, left[0], left[1]), denseTwin(rng, right[0], right[1])
			for _, tw := range []twin{kroneckerTwin(a, b), kroneckerTwin(hidden(a), b), kroneckerTwin(a, hidden(b)), kroneckerTwin(hidden(a), hidden(b))} {
				checkAsBlock(t, tw)
				orders[tw.op.(*linalg.Kronecker).LeftFirst()]++
			}
		}
	}
	if len(orders) != 2 {
		t.Errorf("the orders taken are %v", orders)
	}
}

// A million products with unit vectors would not end within the test's time.
func TestSparseCombinationsAreNotProbed(t *testing.T) {
	const side, n = 1000, 1000 * 1000
	keep := make([]int, n/2)
	for k := range keep {
		keep[k] = 2 * k
	}
	selection := must(linalg.NewSelection(n, keep))
	blur := must(linalg.NewConvolution([]int{side, side}, []float64{1, 2}, []int{2, 1}, linalg.Periodic))
	across := must(linalg.NewKronecker(must(linalg.NewSelection(side, keep[:side/2])), must(linalg.NewDifference(side, 1))))
	all := must(linalg.NewStack(selection, must(linalg.NewProduct(selection, blur)), across))
	if got, want := linalg.ToCSR(all).NNZ(), n/2+n+side*(side-1); got != want {
		t.Errorf("there are %d entries, want %d", got, want)
	}
}

// The transform's own entries would take 64 GiB.
func TestFewRowsOfAFullFactorAreProbed(t *testing.T) {
	const n = 1 << 16
	p := must(linalg.NewProduct(must(linalg.NewSelection(n, []int{0})), must(linalg.NewTransform(linalg.Hartley, []int{256, 256}, nil))))
	if _, vals := linalg.ToCSR(p).Row(0); !floats.EqualApprox(vals, slices.Repeat([]float64{1.0 / 256}, n), 1e-15) {
		t.Error("the first row is not constant")
	}
}

func TestCombinationsNameWhatIsWrong(t *testing.T) {
	wide, huge := must(linalg.NewDifference(3, 1)), must(linalg.NewSelection(1<<20, nil))
	checkErrors(t, map[string]error{
		"keep[1] is -1":               errorOf(linalg.NewSelection(3, []int{0, -1})),
		"keep[0] is 3, outside the 3": errorOf(linalg.NewSelection(3, []int{3})),
		"size 0×-1":                   errorOf(linalg.NewSelection(-1, nil)),
		"a stack needs a block":       errorOf(linalg.NewStack()),
		"block 1 is nil":              errorOf(linalg.NewStack(wide, (*linalg.CSR)(nil))),
		"block 1 has 1048576 columns but block 0 has 3":  errorOf(linalg.NewStack(wide, huge)),
		"a product needs a factor":                       errorOf(linalg.NewProduct()),
		"factor 1 is nil":                                errorOf(linalg.NewProduct(wide, nil)),
		"factor 0 has 3 columns but factor 1 has 2 rows": errorOf(linalg.NewProduct(wide, wide)),
		"left factor is nil":                             errorOf(linalg.NewKronecker(nil, wide)),
		"right factor is nil":                            errorOf(linalg.NewKronecker(wide, (*linalg.Dense)(nil))),
		"above the limit":                                errorOf(linalg.NewKronecker(huge, huge)),
	})
}

func TestConcurrentProductsShareNoWorkspace(t *testing.T) {
	rng, shape := rand.New(rand.NewPCG(17, 18)), []int{12, 10}
	blur := must(linalg.NewConvolution(shape, normal(rng, 12), []int{3, 4}, linalg.Reflected))
	op := must(linalg.NewStack(
		must(linalg.NewProduct(must(linalg.NewTransform(linalg.Cosine, shape, []int{5, 1, 77})), blur, blur.Routes()["spectral"])),
		must(linalg.NewKronecker(differenceTwin(12, 1).op, denseTwin(rng, 3, 10).op)),
	))
	r, c := op.Dims()
	normalProduct := func(x []float64) []float64 {
		y, z := make([]float64, r), make([]float64, c)
		op.Apply(y, x)
		op.ApplyT(z, y)
		return z
	}
	var group sync.WaitGroup
	for range 4 {
		x := normal(rng, c)
		want := normalProduct(x)
		group.Add(1)
		go func() {
			defer group.Done()
			for range 200 {
				if !slices.Equal(normalProduct(x), want) {
					t.Error("a product changed while others ran")
					return
				}
			}
		}()
	}
	group.Wait()
}
