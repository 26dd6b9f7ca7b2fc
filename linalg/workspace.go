package linalg

import "sync"

// A workspace lends vectors of one length, with arbitrary entries. Several solves
// may share an operator, so each product needs a vector of its own.
type workspace struct {
	length int
	pool   sync.Pool
}

func (w *workspace) get() *[]float64 {
	if v, ok := w.pool.Get().(*[]float64); ok {
		return v
	}
	v := make([]float64, w.length)
	return &v
}

func (w *workspace) put(v *[]float64) { w.pool.Put(v) }
