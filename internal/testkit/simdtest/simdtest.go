// Package simdtest makes operands for the tests of the kernels: seeded, at odd
// addresses and strides, and surrounded by NaN, so that a stray read spoils the
// result and a stray write is seen.
package simdtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
)

// margin is the padding at each end of an operand: more than any kernel's tile.
const margin = 40

// padding returns a NaN that arithmetic would alter, as it is a signalling one.
func padding() float64 { return math.Float64frombits(0x7ff0_0000_dead_beef) }

// Matrix is a matrix inside a larger buffer.
type Matrix struct {
	blas64.General
	buffer []float64
	start  int
}

// Source returns a seeded generator.
func Source(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x5b5a)) }

// Random returns a matrix of entries uniform in [-1, 1). Half of the time its
// stride exceeds its width. Data ends with the last entry.
func Random(rng *rand.Rand, rows, cols int) Matrix {
	stride := max(1, cols+rng.IntN(2)*(1+rng.IntN(9)))
	length := 0
	if rows > 0 && cols > 0 {
		length = (rows-1)*stride + cols
	}
	m := Matrix{General: blas64.General{Rows: rows, Cols: cols, Stride: stride}, start: margin + rng.IntN(8)}
	m.buffer = slices.Repeat([]float64{padding()}, m.start+length+margin)
	m.Data = m.buffer[m.start : m.start+length : m.start+length]
	m.Fill(func(int, int) float64 { return 2*rng.Float64() - 1 })
	return m
}

// Dominant returns a random matrix with a dominant, positive diagonal and NaN
// below it. It serves as a triangular or a positive definite operand.
func Dominant(rng *rand.Rand, rows, cols int) Matrix {
	m := Random(rng, rows, cols)
	m.Fill(func(i, j int) float64 {
		switch {
		case j < i:
			return math.NaN()
		case j == i:
			return 2 + m.At(i, j)/2
		default:
			return m.At(i, j) / float64(rows)
		}
	})
	return m
}

// At returns entry (i,j).
func (m Matrix) At(i, j int) float64 { return m.Data[i*m.Stride+j] }

// Fill sets each entry (i,j) to value(i, j).
func (m Matrix) Fill(value func(i, j int) float64) {
	for i := range m.Rows {
		for j := range m.Cols {
			m.Data[i*m.Stride+j] = value(i, j)
		}
	}
}

// Clone returns a copy of m, padding included.
func (m Matrix) Clone() Matrix {
	m.buffer = slices.Clone(m.buffer)
	m.Data = m.buffer[m.start : m.start+len(m.Data) : m.start+len(m.Data)]
	return m
}

// Part is the part of a result that counts.
type Part int

// The parts of a matrix.
const (
	Whole Part = iota
	Upper
)

// Check stops the test unless the padding of got is intact and the given part of
// it is within tol of want's, entry by entry. NaN matches nothing.
func Check(tb testing.TB, what string, part Part, got, want Matrix, tol float64) {
	tb.Helper()
	for at, v := range got.buffer {
		offset := at - got.start
		i, j := offset/got.Stride, offset%got.Stride
		switch {
		case offset < 0 || offset >= len(got.Data) || j >= got.Cols:
			if math.Float64bits(v) != math.Float64bits(padding()) {
				tb.Fatalf("%s: wrote outside the %d×%d result, at offset %d", what, got.Rows, got.Cols, offset)
			}
		case part == Upper && j < i:
		case !(math.Abs(v-want.At(i, j)) <= tol):
			tb.Fatalf("%s: entry (%d,%d) of the %d×%d result is %v, want %v", what, i, j, got.Rows, got.Cols, v, want.At(i, j))
		}
	}
}
