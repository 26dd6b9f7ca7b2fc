package linalg_test

import (
	"fmt"
	"log"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/linalg"
)

// The differences of a 2×3 image: first down its columns, then along its rows.
func ExampleNewGrid() {
	d, err := linalg.NewGrid([]int{2, 3}, nil)
	if err != nil {
		log.Fatal(err)
	}
	rows, _ := d.Dims()
	differences := make([]float64, rows)
	d.Apply(differences, []float64{
		1, 1, 4,
		1, 2, 4,
	})
	fmt.Println(differences)
	// Output: [0 1 0 0 3 1 2]
}

func ExampleNewTriplets() {
	// Entries in the same place add up.
	op, err := linalg.NewTriplets(1, 3, []int{0, 0, 0}, []int{2, 0, 2}, []float64{1, 5, 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(op.Row(0))

	_, err = linalg.NewTriplets(1, 3, []int{0}, []int{3}, []float64{1})
	fmt.Println(err)
	// Output:
	// [0 2] [5 3]
	// linalg: entry 0 is at (0, 3), outside the 1×3 matrix
}

// The inverse of a matrix's diagonal blocks preconditions it.
func ExampleCG() {
	m := mat.NewDense(3, 3, []float64{
		4, 2, 1,
		2, 3, 0,
		1, 0, 5,
	})
	a, _ := linalg.NewDense(m) // Only a nil or broken matrix is an error.
	first, _ := linalg.NewDense(m.Slice(0, 2, 0, 2))
	second, _ := linalg.NewDense(m.Slice(2, 3, 2, 3))
	blocks, _ := linalg.NewBlockDiagonal(first, second)
	inverse, err := linalg.NewBlockCholesky(blocks, 0)
	if err != nil {
		log.Fatal(err)
	}

	cg := linalg.CG{Preconditioner: inverse}
	x := make([]float64, 3)
	_, converged, err := cg.Solve(x, a, []float64{11, 8, 16})
	fmt.Printf("%.3f %v %v\n", x, converged, err)
	// Output: [1.000 2.000 3.000] true <nil>
}
