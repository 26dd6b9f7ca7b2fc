package portfolio

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/internal/simd"
)

// History is a table of past returns, at any frequency.
type History struct {
	// Assets names the columns.
	Assets []string
	// Dates dates the rows, oldest first and without repeats.
	Dates []time.Time
	// Returns has a row per date of simple returns, as fractions. NaN marks one
	// that is missing.
	Returns [][]float64
	// Since is the date of the first price, when the returns come from prices:
	// a window may begin in its month. The zero time means Dates[0].
	Since time.Time
}

// Exclusion is an asset that was left out of a market.
type Exclusion struct {
	Asset  string `json:"asset"`
	Reason string `json:"reason"`
}

type month = estimate.Month

func monthOf(t time.Time) month { return estimate.MonthOf(t) }

func (h *History) table() *estimate.History { return (*estimate.History)(h) }

func (h *History) day(t int) string { return h.table().Day(t) }

// endsMidMonth reports whether more rows are still due in the last month. The
// three days' grace allow for a weekend and a holiday.
func (h *History) endsMidMonth() bool {
	n := len(h.Dates)
	if n < 2 {
		return false
	}
	last := h.Dates[n-1]
	return monthOf(last.Add(last.Sub(h.Dates[n-2])).AddDate(0, 0, 3)) == monthOf(last)
}

// selectAssets returns the columns that are not dropped and have a return on
// every row of every window, and why the others are left out.
func (h *History) selectAssets(windows []Window, drop []string) ([]int, []Exclusion, error) {
	reasons := make([]string, len(h.Assets))
	for _, name := range drop {
		if !slices.Contains(h.Assets, name) {
			return nil, nil, badInput("cannot drop %q: there is no such asset", name)
		}
		for i, asset := range h.Assets {
			if asset == name {
				reasons[i] = "dropped on request"
			}
		}
	}
	if err := h.findGaps(windows, reasons); err != nil {
		return nil, nil, err
	}
	var kept []int
	var excluded []Exclusion
	for i, reason := range reasons {
		if reason == "" {
			kept = append(kept, i)
		} else {
			excluded = append(excluded, Exclusion{h.Assets[i], reason})
		}
	}
	if len(kept) == 0 {
		return nil, nil, badInput("no asset is left: each is dropped or misses a return in some window (%s: %s)",
			excluded[0].Asset, excluded[0].Reason)
	}
	return kept, excluded, nil
}

// findGaps gives a reason to each asset that has none yet and misses a return
// in a window. An infinite return of an asset that stays is an error.
func (h *History) findGaps(windows []Window, reasons []string) error {
	missing, first := make([]int, len(reasons)), make([]int, len(reasons))
	infinite := slices.Repeat([]int{-1}, len(reasons))
	t := 0
	for _, w := range windows {
		for t = max(t, w.first); t < w.first+w.Rows; t++ {
			for i, r := range h.Returns[t] {
				switch {
				case simd.IsFinite(r):
				case !math.IsNaN(r):
					infinite[i] = t
				case missing[i] == 0:
					missing[i], first[i] = 1, t
				default:
					missing[i]++
				}
			}
		}
	}
	for i, count := range missing {
		switch {
		case reasons[i] != "":
		case count == 1:
			reasons[i] = "no return on " + h.day(first[i])
		case count > 1:
			reasons[i] = fmt.Sprintf("no return on %d dates, the first %s", count, h.day(first[i]))
		case infinite[i] >= 0:
			return badInput("the return of %s on %s is %v", h.Assets[i], h.day(infinite[i]), h.Returns[infinite[i]][i])
		}
	}
	return nil
}
