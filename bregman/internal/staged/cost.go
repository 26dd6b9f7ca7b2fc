package staged

// The engine chooses between ways to the same answer by what they cost. These
// estimates count operations, weighted to be roughly nanoseconds on a current
// core. They never read the clock, so the choices repeat exactly.
// BenchmarkCosts sets each against the time that it stands for.

// factored reports whether a block is better kept as its factors.
func factored(b block) bool {
	order, factors := b.shape()
	_, isDense := b.(*dense)
	return !isDense && 2*factors < order
}

// worthCondensing reports whether Woodbury's formula is the cheaper way to
// eliminate a front's local unknowns.
func worthCondensing(local, rank int) bool { return 2*local > 3*rank+16 }

func (p *problem) sweepCost() float64 {
	cost := 8*float64(p.model.N) + 5*float64(len(p.rows))
	for j := range p.stages {
		n, k := p.stages[j].hessian.shape()
		if factored(p.stages[j].hessian) {
			cost += 0.25 * float64(k*n)
		} else {
			cost += 0.12 * float64(n*n)
		}
	}
	return cost
}

// proxCost is what the entries of the face that are not zero add to a sweep.
func (d *descent) proxCost() float64 { return 25 * float64(d.supports.used) }

// inverseCost is that of a change of ρ.
func (p *problem) inverseCost() float64 {
	var cost float64
	for j := range p.stages {
		n, k := p.stages[j].hessian.shape()
		if !factored(p.stages[j].hessian) {
			k = n
		}
		cost += float64(k*n) * (1 + 0.04*float64(k))
	}
	return cost
}

// factorCost is that of a factorisation.
func (l *layout) factorCost(p *problem) float64 {
	var cost float64
	for j := range l.fronts {
		fr := &l.fronts[j]
		n, k, rank, local := float64(fr.size), float64(fr.ending), float64(fr.rank(&p.stages[j])), float64(fr.local)
		cost += 400 + 15*(n+local) + n*n*(1+0.03*rank) + 0.04*k*(n*n-n*k+k*k/3)
		if local > 0 {
			cost += rank * (n + local) * (1 + 0.04*rank)
		}
	}
	return cost
}

// passCost is that of a factorisation and the search that goes with it.
func (d *descent) passCost() float64 { return d.system.factorCost(d.p) + searchSweeps*d.p.sweepCost() }

// closingCost is that of one edge in a batch, with the factor at hand.
func (d *descent) closingCost() float64 {
	s := &d.system
	return float64(16*len(s.unknowns)+4*len(d.set.runs)+8*len(d.set.rows)+48*len(s.fronts)+s.storage(s.p)/4+len(s.lists.storage)) / 8
}

// storage returns the number of entries that a factorisation keeps.
func (l *layout) storage(p *problem) int {
	var entries int
	for j := range l.fronts {
		fr, st := &l.fronts[j], &p.stages[j]
		if entries += fr.ending*fr.size + len(st.terms)*len(fr.ids); fr.local > 0 {
			entries += condensedSize(fr.rank(st), fr.local, fr.size)
		}
	}
	return entries
}

// tooLarge reports whether the face must be left to the sweeps.
func (l *layout) tooLarge(p *problem) bool {
	var widest int
	for j := range l.fronts {
		widest = max(widest, l.fronts[j].size)
	}
	return l.storage(p)+2*widest*widest > maxFactor
}
