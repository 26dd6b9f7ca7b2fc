package cblas

import "gonum.org/v1/gonum/blas/blas64"

// Row returns row i of a, in a's own storage.
func Row(a blas64.General, i int) []float64 { return a.Data[i*a.Stride:][:a.Cols] }
