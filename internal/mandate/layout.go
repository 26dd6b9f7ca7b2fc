package mandate

// A Layout says where the holdings are among a problem's unknowns. These come in
// stages, one for each period, and D takes the differences of successive stages.
type Layout struct {
	Assets int
	// Initial puts a stage for the present holdings before the first period's.
	Initial bool
	// Wealth ends each stage with W_j, the sum of its holdings, which the caller's
	// equalities must define. A share s of the wealth is then s·W_j. Without it, the
	// wealth is the constant 1, and any part that is not held is cash.
	Wealth bool
	// BudgetsByTerm orders the budgets by term and then by period, not the reverse.
	BudgetsByTerm bool
}

// Stride returns the number of unknowns in a stage.
func (l Layout) Stride() int {
	if l.Wealth {
		return l.Assets + 1
	}
	return l.Assets
}

// At returns the index of an asset's holding in a period. Periods count from 0, so
// At(m, 0) is the number of unknowns of m periods.
func (l Layout) At(period, asset int) int {
	if l.Initial {
		period++
	}
	return period*l.Stride() + asset
}

// WealthAt returns the index of a period's wealth.
func (l Layout) WealthAt(period int) int { return l.At(period, l.Assets) }
