package job

import (
	"math"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A Number is a float64 that JSON can always hold: NaN and the infinities become null.
type Number float64

// MarshalJSON implements json.Marshaler.
func (x Number) MarshalJSON() ([]byte, error) {
	if v := float64(x); !math.IsNaN(v) && !math.IsInf(v, 0) {
		return []byte(phrase.Exact(v)), nil
	}
	return []byte("null"), nil
}

// A Vector is an array of Numbers. A nil one is null.
type Vector []float64

// MarshalJSON implements json.Marshaler.
func (v Vector) MarshalJSON() ([]byte, error) {
	if v == nil {
		return []byte("null"), nil
	}
	b := []byte{'['}
	for i, x := range v {
		if i > 0 {
			b = append(b, ',')
		}
		digits, err := Number(x).MarshalJSON()
		if err != nil {
			return nil, err
		}
		b = append(b, digits...)
	}
	return append(b, ']'), nil
}

// Rows returns a matrix, given by its rows, in the form that JSON can always hold.
func Rows(rows [][]float64) []Vector {
	if rows == nil {
		return nil
	}
	vectors := make([]Vector, len(rows))
	for i, row := range rows {
		vectors[i] = row
	}
	return vectors
}
