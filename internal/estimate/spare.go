package estimate

import (
	"sync"

	"gonum.org/v1/gonum/mat"
)

// A backtest takes a sample each month, of nearly the same size. Left to the
// garbage collector, those are most of what it allocates.
var spareSamples, spareProducts spare

// spare holds matrices that are no longer in use.
type spare struct{ pool sync.Pool }

// get returns a matrix of zeros.
func (s *spare) get(rows, cols int) *mat.Dense {
	n := rows * cols
	if old, ok := s.pool.Get().(*mat.Dense); ok {
		// A result may keep the storage, so it must not be much too large.
		if data := old.RawMatrix().Data; n <= cap(data) && cap(data) <= n+n/4 {
			clear(data[:n])
			return mat.NewDense(rows, cols, data[:n])
		}
	}
	return mat.NewDense(rows, cols, nil)
}

// Release lets later samples use the storage that has not gone into a result. The sample is then of no more use.
func (s *Sample) Release() {
	if s.x != nil {
		spareSamples.pool.Put(s.x)
	}
	if s.product != nil {
		spareProducts.pool.Put(s.product)
	}
	s.x, s.product = nil, nil
}
