package portfolio

import (
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/simd"
)

// setShares limits the shares of assets and groups, by rows of G.
func (f *formulation) setShares(size int) (err error) {
	if !f.has(minWeight, maxWeight, minGroup, maxGroup) {
		return nil
	}
	var g rows
	for j := range f.market.periods {
		if j == 1 { // the others are like the first
			rest, count := len(f.market.periods)-1, len(f.rowSites)
			g.grow(rest*count, rest*len(g.values))
			f.rowSites, f.GLower, f.GUpper = slices.Grow(f.rowSites, rest*count), slices.Grow(f.GLower, rest*count), slices.Grow(f.GUpper, rest*count)
		}
		for i := range f.market.assets {
			for _, s := range []site{{minWeight, j, i}, {maxWeight, j, i}} {
				if !f.boundWeight(s) {
					f.addShare(&g, s, i)
				}
			}
		}
		for k, group := range f.groups {
			f.addShare(&g, site{minGroup, j, k}, group.Assets...)
			f.addShare(&g, site{maxGroup, j, k}, group.Assets...)
		}
	}
	if f.rowSites != nil {
		f.G, err = g.matrix(size)
	}
	return err
}

// boundWeight states a weight of zero as a bound, which needs no row. It reports whether it could.
func (f *formulation) boundWeight(s site) bool {
	k := f.at(s.period, s.place)
	if f.limit(s.kind, s.period, s.place) != 0 || f.Lower[k] > 0 || f.Upper[k] < 0 {
		return false
	}
	if s.kind == minWeight {
		f.Lower[k] = 0
	} else {
		f.Upper[k] = 0
	}
	return true
}

// addShare adds the row Σu_ij − share·W_j, unless there is no such limit or it cannot bind.
func (f *formulation) addShare(g *rows, s site, assets ...int) {
	share, upper := f.limit(s.kind, s.period, s.place), kinds[s.kind].side > 0
	if !simd.IsFinite(share) {
		return
	}
	pinned, implied := f.pinned(s), f.has(longOnly) && (upper && share >= 1 || !upper && share <= 0)
	if pinned && upper || !pinned && implied {
		return
	}
	for _, i := range assets {
		g.add(f.at(s.period, i), 1)
	}
	if share != 0 {
		g.add(f.wealthAt(s.period), -share)
	}
	g.end()
	f.rowSites = append(f.rowSites, s)
	lo, hi := 0.0, 0.0
	if upper {
		lo = math.Inf(-1)
	} else if !pinned {
		hi = math.Inf(1)
	}
	f.GLower, f.GUpper = append(f.GLower, lo), append(f.GUpper, hi)
}

// pinned reports whether the least and the greatest share of an asset or group are the same. One row then states both.
func (f *formulation) pinned(s site) bool {
	if kinds[s.kind].side > 0 {
		s.kind--
	}
	return f.limit(s.kind, s.period, s.place) == f.limit(s.kind+1, s.period, s.place)
}

// setBudgets adds ‖u_j‖₁ − leverage·W_j ≤ 0 and ½‖u_j − u_{j−1}‖₁ − turnover·W_j ≤ 0.
func (f *formulation) setBudgets() {
	if !f.has(maxLeverage, maxTurnover) {
		return
	}
	m, n := f.market.Dims()
	holdings, halves := append(filled(n, 1), 0), filled(n, 0.5)
	for j := range m {
		// With no short position, the leverage is 1.
		if most := f.limit(maxLeverage, j, 0); simd.IsFinite(most) && !(f.has(longOnly) && most >= 1) {
			f.budgetSites = append(f.budgetSites, site{maxLeverage, j, 0})
			f.Budgets = append(f.Budgets, bregman.Budget{
				Entries: consecutive(f.at(j, 0), n+1), Abs: holdings, Linear: append(make([]float64, n, n+1), -most),
			})
		}
		if most := f.limit(maxTurnover, j, 0); simd.IsFinite(most) && f.at(j, 0) > 0 {
			f.budgetSites = append(f.budgetSites, site{maxTurnover, j, 0})
			f.Budgets = append(f.Budgets, bregman.Budget{
				Rows: consecutive(f.at(j-1, 0), n), AbsD: halves, Entries: []int{f.wealthAt(j)}, Linear: []float64{-most},
			})
		}
	}
}

func consecutive(first, count int) []int {
	indices := make([]int, count)
	for k := range indices {
		indices[k] = first + k
	}
	return indices
}
