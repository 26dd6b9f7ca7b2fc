package paper

import (
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/driver"
)

// workspace puts off making an engine's vectors until a solve can cancel that.
// On a large problem it takes longer than many steps.
type workspace struct {
	pending []reservation
}

type reservation struct {
	vector *[]float64
	length int
}

// reserve has allocate make the vectors.
func (w *workspace) reserve(length int, vectors ...*[]float64) {
	for _, v := range vectors {
		w.pending = append(w.pending, reservation{v, length})
	}
}

// allocate makes the vectors that are still missing.
func (w *workspace) allocate(run *driver.Run) error {
	for ; len(w.pending) > 0; w.pending = w.pending[1:] {
		if err := run.Err(); err != nil {
			return err
		}
		v := make([]float64, w.pending[0].length)
		// The system maps fresh pages at their first use, so use them here.
		for part := range slices.Chunk(v, 1<<17) {
			if err := run.Err(); err != nil {
				return err
			}
			clear(part)
		}
		*w.pending[0].vector = v
	}
	return nil
}
