package linalg

import (
	"fmt"
	"iter"
)

// countCells checks the shape of an array, which its errors call what.
func countCells(what string, shape []int) (int, error) {
	if len(shape) == 0 {
		return 0, fmt.Errorf("linalg: the %s has no axes", what)
	}
	cells := 1
	for axis, size := range shape {
		if size < 1 {
			return 0, fmt.Errorf("linalg: axis %d of the %s cannot have size %d", axis, what, size)
		}
		if size > maxSize/cells {
			return 0, fmt.Errorf("linalg: the %s of shape %v is above the limit of %d cells", what, shape, maxSize)
		}
		cells *= size
	}
	return cells, nil
}

// A triple is a shape or a position in three dimensions. An array with fewer has
// leading axes of size 1.
type triple [3]int

func tripleOf(shape []int) triple {
	t := triple{1, 1, 1}
	copy(t[len(t)-len(shape):], shape)
	return t
}

func (shape triple) cells() int { return shape[0] * shape[1] * shape[2] }

// index returns the place of a position in row-major order.
func (shape triple) index(at triple) int { return (at[0]*shape[1]+at[1])*shape[2] + at[2] }

// positions yields the index and the position of each cell, in order.
func (shape triple) positions() iter.Seq2[int, triple] {
	return func(yield func(int, triple) bool) {
		index := 0
		for i := range shape[0] {
			for j := range shape[1] {
				for k := range shape[2] {
					if !yield(index, triple{i, j, k}) {
						return
					}
					index++
				}
			}
		}
	}
}
