package staged

import (
	"math"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/parallel"
	"github.com/sbsa/sbsa/internal/scratch"
)

// A system is the reduced Hessian of the augmented Lagrangian on a working set,
// and its Cholesky factor. It is factorised front by front: each receives what
// the last one left, and eliminates the unknowns that end there.
type system struct {
	layout
	p     *problem
	scale *scale
	rows  []constraint
	// shift, times a stage's curvature, is added to the diagonal. It is a proximal
	// term, which makes up for a singular f and does not move the solution.
	shift float64

	first         int // of the fronts that are being assembled
	assembleFront func(worker, i int)
	failed        atomic.Bool

	kept      arena[float64]    // what the solves need
	squares   [2]arena[float64] // the fronts of this window, and of the last
	exposures arena[float64]
	places    []int
	others    []float64
}

// factorize reports whether the matrix was positive definite and stop stayed nil.
func (s *system) factorize(rows []constraint, pool *parallel.Pool, stop func() error) bool {
	if s.assembleFront == nil {
		s.assembleFront = s.assemble
	}
	s.rows = rows
	s.failed.Store(false)
	s.kept.reset(s.storage(s.p))
	var left blas64.General // the Schur complement of the fronts so far
	for s.first = 0; s.first < len(s.fronts); {
		count := s.openWindow(pool.Threads())
		pool.For(count, s.assembleFront)
		for j := s.first; j < s.first+count; j++ {
			fr := &s.fronts[j]
			s.inherit(j, left)
			if s.failed.Load() || !eliminate(fr.matrix, fr.ending, stop) {
				return false
			}
			copy(fr.factor.Data, fr.matrix.Data)
			left = trailing(fr.matrix, fr.ending)
		}
		s.first += count
	}
	return true
}

// openWindow gives storage to the next fronts, and returns how many they are.
func (s *system) openWindow(threads int) int {
	var count, entries int
	fronts := s.fronts[s.first:]
	for ; count < len(fronts) && (count < threads || threads > 1 && entries < window); count++ {
		entries += fronts[count].size * fronts[count].size
	}
	s.squares[0], s.squares[1] = s.squares[1], s.squares[0]
	s.squares[0].reset(entries)
	for j := range count {
		fr, st := &fronts[j], &s.p.stages[s.first+j]
		fr.matrix = matrix(fr.size, fr.size, s.squares[0].take(fr.size*fr.size))
		fr.factor = matrix(fr.ending, fr.size, s.kept.take(fr.ending*fr.size))
		fr.normals = matrix(len(st.terms), len(fr.ids), s.kept.take(len(st.terms)*len(fr.ids)))
		if fr.local > 0 {
			fr.condensed.place(&s.kept, fr.rank(st), fr.local, fr.size)
		}
	}
	return count
}

// rank returns the number of factors and active terms of the front's stage.
func (fr *front) rank(st *stage) int {
	_, factors := st.hessian.shape()
	return factors + fr.active
}

// assemble sets a front of the window to its own stage's share of the matrix:
// R + EᵀE, where E has a row for each factor and for each active term.
func (s *system) assemble(worker, i int) {
	j, work := s.first+i, &s.p.workspaces[worker]
	fr, st := &s.fronts[j], &s.p.stages[j]
	e := fr.condensed.e
	if fr.local == 0 {
		e = work.matrix(0, fr.rank(st), fr.size)
	}
	st.hessian.loadings(e, fr.chains, work)
	next := e.Rows - fr.active
	for k := range st.terms {
		t, normal := &st.terms[k], cblas.Row(fr.normals, k)
		s.restrict(normal, t, j)
		if c := &s.rows[t.row]; c.side != 0 {
			root, to := math.Sqrt(c.weight*float64(1+t.side*t.side)), cblas.Row(e, next)
			floats.ScaleTo(to, root, normal)
			if t.side != 0 {
				to[slices.Index(fr.chains, int32(-1-t.row))] = root * float64(t.side)
			}
			next++
		}
	}

	shift := s.shift * s.scale.penalty[j]
	if fr.local > 0 {
		for p, m := range fr.members[:fr.local] {
			fr.condensed.roots[p] = 1 / math.Sqrt(st.hessian.specific(fr.chains[p])+s.unknowns[m].diagonal+shift)
		}
		if !fr.condensed.factorize() {
			s.failed.Store(true)
		}
		_, e = splitColumns(e, fr.local)
	}
	cblas.Syrk(blas.Trans, 1, e, 0, fr.matrix)
	st.hessian.addRest(fr.matrix, fr.chains[fr.local:])
	for p, m := range fr.members[fr.local:][:fr.ending] {
		if x := &s.unknowns[m]; x.chain >= 0 {
			fr.matrix.Data[p*fr.size+p] += x.diagonal + shift
		}
	}
	for k := fr.pairs; k > 0; k = s.pairs[k-1].next {
		e := &s.pairs[k-1]
		p, _ := slices.BinarySearch(fr.ids[fr.local:], s.unknowns[e.a].id)
		q, _ := slices.BinarySearch(fr.ids[fr.local:], s.unknowns[e.b].id)
		fr.matrix.Data[min(p, q)*fr.size+max(p, q)] += e.value
	}
}

// restrict sets normal to the gradient of a term of stage j in its front's unknowns.
func (s *system) restrict(normal []float64, t *term, j int) {
	fr := &s.fronts[j]
	for p, chain := range fr.chains {
		if normal[p] = 0; uint(chain) < uint(len(t.coef)) {
			normal[p] = t.coef[chain]
		}
	}
	if t.abs == nil && t.absD == nil {
		return
	}
	for p, chain := range fr.chains {
		x := &s.unknowns[fr.members[p]]
		if chain >= 0 && t.abs != nil {
			normal[p] += float64(x.sign) * t.abs[chain]
		}
		switch {
		case chain < 0 || t.absD == nil:
		case t.side > 0 && int(x.first) == j:
			normal[p] += float64(x.fall) * t.absD[chain]
		case t.side < 0 && int(x.last) == j:
			normal[p] -= float64(x.rise) * t.absD[chain]
		}
	}
}

// inherit adds to front j what the one before it left.
func (s *system) inherit(j int, left blas64.General) {
	fr := &s.fronts[j]
	places := scratch.Resize(s.places, fr.size+1) // of the older unknowns, which keep their order
	var older int
	for p, m := range fr.members[fr.local:] {
		places[older] = p
		older += int(flag(int(s.unknowns[m].enters) < j))
	}
	s.places, places = places, places[:older]
	for i, p := range places {
		from, to := left.Data[i*left.Stride:][:older], fr.matrix.Data[p*fr.size:][:fr.size]
		for k := i; k < len(places); k++ {
			to[places[k]] += from[k]
		}
	}
}

// eliminate is cblas.Eliminate, and also gives up once stop returns an error.
func eliminate(m blas64.General, pivots int, stop func() error) bool {
	for k := 0; k < pivots; k += panel {
		if stop() != nil || !cblas.Eliminate(trailing(m, k), min(panel, pivots-k)) {
			return false
		}
	}
	return true
}
