package staged

import "github.com/sbsa/sbsa/internal/cblas"

// weights are those of the two penalties, raised by multiples of the budgets'.
// That is all that a budget's multiplier does to them.
type weights struct{ l1, tie []float64 }

// reset makes room for the weights. With no budgets they are the model's own.
func (w *weights) reset(p *problem) {
	m := p.model
	if len(m.Budgets.Limit) == 0 {
		w.l1, w.tie = m.L1, m.L2
	} else if w.l1 == nil {
		w.l1, w.tie = make([]float64, m.N), make([]float64, len(m.L2))
	}
}

// raise sets the weights of stage j, given the multiplier of each long row.
func (w *weights) raise(p *problem, j int, y []float64) {
	if len(p.model.Budgets.Limit) == 0 {
		return
	}
	copy(p.at(w.l1, j), p.at(p.model.L1, j))
	if j*p.width < len(w.tie) {
		copy(p.at(w.tie, j), p.at(p.model.L2, j))
	}
	w.add(p, j, y)
}

// add adds the budgets' weights in stage j, times their multipliers.
func (w *weights) add(p *problem, j int, y []float64) {
	l1, tie := p.at(w.l1, j), p.at(w.tie, j)
	for k := range p.stages[j].terms {
		t := &p.stages[j].terms[k]
		if t.abs != nil && y[t.row] != 0 {
			cblas.Axpy(y[t.row], t.abs, l1)
		}
		if t.absD != nil && y[t.row] != 0 && t.side < 0 {
			cblas.Axpy(y[t.row], t.absD, tie)
		}
	}
}

// findKinks sets weights that are positive wherever a penalty's or a budget's is.
func (w *weights) findKinks(p *problem) {
	w.reset(p)
	for j := range p.stages {
		w.raise(p, j, p.ones)
	}
}

// tieAfter returns the weight of the tie that follows entry i, or zero if there is none.
func (w *weights) tieAfter(i int) float64 {
	if uint(i) < uint(len(w.tie)) {
		return w.tie[i]
	}
	return 0
}

// touch reports whether a weight bears on a chain's entry in stage j.
func (w *weights) touch(p *problem, j, chain int) bool {
	return p.at(w.l1, j)[chain]+p.at(w.tie, j-1)[chain]+p.at(w.tie, j)[chain] > 0
}
