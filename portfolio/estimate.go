package portfolio

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/estimate"
)

// Estimates is a market estimated from a history, with an account of how.
type Estimates struct {
	Market *Market
	// Windows has an entry per period.
	Windows []Window
	// Excluded lists the assets that were left out.
	Excluded []Exclusion
	// Notices are sentences that the reader of a plan should see: periods past
	// the end of the data, windows that are thin or incomplete, and expected
	// losses of more than everything.
	Notices []string
}

// Estimate makes rolling estimates from a history.
//
// A period's expected return is the sum of its window's returns times
// Rebalance/Window. Its covariance is the window's sample covariance (divisor:
// rows − 1), shrunk as r says and not rescaled to the period. With Factors, or
// when a window has fewer rows than there are assets, it is kept in factor form.
// Assets with a missing return in any window are left out.
//
// Covariances that would take more than 4 GiB in all are refused.
func Estimate(h History, r Rolling) (*Estimates, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	if err := h.table().Check(); err != nil {
		return nil, badInput("%v", err)
	}
	starts, windows, err := r.schedule(&h)
	if err != nil {
		return nil, err
	}
	columns, excluded, err := h.selectAssets(windows, r.Drop)
	if err != nil {
		return nil, err
	}
	if err := checkSize(windows, len(columns)); err != nil {
		return nil, err
	}
	m := &Market{periods: make([]forecast, r.Periods)}
	for _, i := range columns {
		m.assets = append(m.assets, h.Assets[i])
	}
	e := &Estimates{Market: m, Windows: windows, Excluded: excluded}
	for j, start := range starts {
		if j > 0 && windows[j].From.Equal(windows[j-1].From) {
			m.periods[j], windows[j].Shrink = m.periods[j-1], windows[j-1].Shrink
			m.periods[j].date = start.Start()
			continue
		}
		m.periods[j].date = start.Start()
		if err := e.estimatePeriod(j, &h, &r, columns); err != nil {
			return nil, err
		}
	}
	e.Notices = slices.Concat(e.aheadNotices(&h), e.rowNotices(r.Factors), e.lossNotices())
	return e, nil
}

func (e *Estimates) estimatePeriod(j int, h *History, r *Rolling, columns []int) error {
	w := &e.Windows[j]
	s := estimate.NewSample(h.Returns[w.first:w.first+w.Rows], columns)
	defer s.Release()
	if s.Overflows() {
		return badInput("%s: the returns from %s are so large that their variance overflows", e.Market.period(j), w.months())
	}
	risk, shrink, err := r.estimator().Risk(s)
	if err != nil {
		return badInput("%s: %v", e.Market.period(j), err)
	}
	w.Shrink = shrink
	floats.Scale(float64(r.Rebalance)/float64(r.Window), s.Sums())
	return e.Market.setPeriod(j, s.Sums(), risk)
}

// aheadNotices tells of periods that reach beyond the data.
func (e *Estimates) aheadNotices(h *History) []string {
	var notices []string
	m := len(e.Windows)
	last, lastDay := &e.Windows[m-1], h.day(len(h.Dates)-1)
	if j := slices.IndexFunc(e.Windows, func(w Window) bool { return w.Ahead }); j >= 0 {
		notices = append(notices, fmt.Sprintf("planning ahead: the data end on %s, so the latest full window (%s) is used "+
			"for %d of %d periods, from %s on", lastDay, last.months(), m-j, m, monthOf(e.Market.periods[j].date)))
	}
	if _, end := h.table().Span(); monthOf(last.To) == end-1 && h.endsMidMonth() {
		notices = append(notices, fmt.Sprintf("the data end on %s, so the last month of the window %s is incomplete",
			lastDay, last.months()))
	}
	return notices
}

// rowNotices tells of windows with few rows.
func (e *Estimates) rowNotices(factors int) []string {
	var notices []string
	assets := len(e.Market.assets)
	byRows := func(a, b Window) int { return a.Rows - b.Rows }
	thinnest, fullest := slices.MinFunc(e.Windows, byRows), slices.MaxFunc(e.Windows, byRows)
	if thinnest.Rows < assets {
		remedy := "shrinkage makes up for it"
		if 0 < factors && factors < thinnest.Rows-1 { // more factors would be the whole sample
			remedy = "the factor model makes up for it"
		} else if thinnest.Shrink == 0 {
			remedy = "some portfolios look riskless; consider shrinkage or a longer window"
		}
		notices = append(notices, fmt.Sprintf("a window has fewer rows (%d) than assets (%d), so its sample covariance is singular: %s",
			thinnest.Rows, assets, remedy))
	}
	if 3*thinnest.Rows < 2*fullest.Rows {
		notices = append(notices, fmt.Sprintf("the window %s has %d rows where another has %d: dates may be missing from the data",
			thinnest.months(), thinnest.Rows, fullest.Rows))
	}
	return notices
}

// lossNotices tells of the first expected return of −100% or less, which a short
// window can give a long period.
func (e *Estimates) lossNotices() []string {
	for j, p := range e.Market.periods {
		if i := floats.MinIdx(p.returns); p.returns[i] <= -1 {
			return []string{fmt.Sprintf("the expected return of %s in %s is %.0f%%, a loss of everything or more: "+
				"check the units, or use a longer window", e.Market.assets[i], e.Market.period(j), 100*p.returns[i])}
		}
	}
	return nil
}
