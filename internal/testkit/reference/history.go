package reference

import (
	"github.com/sbsa/sbsa/internal/table"
	"github.com/sbsa/sbsa/portfolio"
)

// History returns the dated returns in a data file.
func (f *Folder) History(file string) (portfolio.History, error) {
	if h, ok := f.histories[file]; ok {
		return h, nil
	}
	t, err := table.ReadFile(f.Path(file), table.Options{})
	if err != nil {
		return portfolio.History{}, err
	}
	returns, err := t.Returns()
	if err != nil {
		return portfolio.History{}, err
	}
	h := portfolio.History{Assets: returns.Assets, Dates: returns.Dates, Since: returns.First}
	for row := range h.Dates {
		h.Returns = append(h.Returns, returns.Values.RawRowView(row))
	}
	f.histories[file] = h
	return h, nil
}
