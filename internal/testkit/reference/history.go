package reference

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sbsa/sbsa/portfolio"
)

// History returns the dated returns in a file of data/portfolio. Files dated by
// the month are Ken French's, in percent; those named *_prices.csv hold prices.
func (f *Folder) History(file string) (portfolio.History, error) {
	if h, ok := f.histories[file]; ok {
		return h, nil
	}
	header, rows, err := f.Table(file)
	if err != nil {
		return portfolio.History{}, err
	}
	layout, percent := time.DateOnly, len(rows[0][0]) == len("200601")
	if percent {
		layout = "200601"
	}
	h := portfolio.History{Assets: header[1:]}
	for _, row := range rows {
		date, err := time.Parse(layout, row[0])
		if err != nil {
			return portfolio.History{}, fmt.Errorf("%s: %w", file, err)
		}
		values, err := numbers(row[1:])
		if err != nil {
			return portfolio.History{}, fmt.Errorf("%s: %w", file, err)
		}
		if percent {
			fromPercent(values)
		}
		h.Dates, h.Returns = append(h.Dates, date), append(h.Returns, values)
	}
	h.Since = h.Dates[0]
	if strings.HasSuffix(file, "_prices.csv") {
		fromPrices(&h)
	}
	f.histories[file] = h
	return h, nil
}

func fromPercent(values []float64) {
	for i, v := range values {
		if values[i] = v / 100; v == -99.99 || v == -999 {
			values[i] = math.NaN()
		}
	}
}

// fromPrices turns prices into returns, carrying a missing one forward for up to 31 days.
func fromPrices(h *portfolio.History) {
	for i := range h.Assets {
		var seen time.Time
		before := math.NaN()
		for t, date := range h.Dates {
			price := h.Returns[t][i]
			if price > 0 {
				seen = date
			} else if price = math.NaN(); !date.After(seen.AddDate(0, 0, 31)) {
				price = before
			}
			h.Returns[t][i], before = price/before-1, price
		}
	}
	h.Dates, h.Returns = h.Dates[1:], h.Returns[1:]
}
