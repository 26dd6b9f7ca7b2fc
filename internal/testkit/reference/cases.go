package reference

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/sbsa/sbsa/portfolio"
)

// mainCases is how many cases lead portfolio.json: the paper's eight and SP451-Q.
const mainCases = 9

const monthLayout = "2006-01"

// Case is a portfolio problem on one of the data files.
type Case struct {
	Name      string   `json:"name"`
	File      string   `json:"file"`
	Start     string   `json:"start"`
	Periods   int      `json:"periods"`
	Rebalance int      `json:"rebalance"`
	Window    int      `json:"window"`
	Tau1      float64  `json:"tau1"`
	Tau2      float64  `json:"tau2"`
	Drop      []string `json:"drop"`
	Shrink    float64  `json:"shrink"`
	LongOnly  bool     `json:"long_only"`
	Initial   string   `json:"initial"`
	Mandate

	// The known result. It is zero in a case of the spread.
	Assets      int                `json:"assets"`
	Objective   float64            `json:"objective"`
	FinalWealth float64            `json:"final_wealth"`
	Metrics     *portfolio.Metrics `json:"metrics"`
}

// Cases returns the cases of portfolio.json.
func (f *Folder) Cases() ([]Case, error) { return readList[Case](f, "portfolio.json") }

// MainCases returns the nine cases on which speed is judged.
func (f *Folder) MainCases() ([]Case, error) {
	cases, err := f.Cases()
	return cases[:min(len(cases), mainCases)], err
}

// Model returns the model of c.
func (f *Folder) Model(c Case) (portfolio.Model, error) {
	history, err := f.History(c.File)
	if err != nil {
		return portfolio.Model{}, err
	}
	start, err := time.Parse(monthLayout, c.Start)
	if err != nil {
		return portfolio.Model{}, fmt.Errorf("%s: %w", c.Name, err)
	}
	estimates, err := portfolio.Estimate(history, portfolio.Rolling{
		Start: start, Periods: c.Periods, Rebalance: c.Rebalance, Window: c.Window, Drop: c.Drop, Shrink: c.Shrink,
	})
	if err != nil {
		return portfolio.Model{}, fmt.Errorf("%s: %w", c.Name, err)
	}
	m := portfolio.Model{Market: estimates.Market, Tau1: c.Tau1, Tau2: c.Tau2, LongOnly: c.LongOnly}
	switch _, n := m.Market.Dims(); c.Initial {
	case "":
	case "equal":
		m.Initial = slices.Repeat([]float64{1 / float64(n)}, n)
	default:
		return portfolio.Model{}, fmt.Errorf("%s: unknown initial holdings %q", c.Name, c.Initial)
	}
	return m, f.impose(&m, c.Mandate)
}

// Holdings returns the reference solution of c: the assets, and a row per period.
func (f *Folder) Holdings(c Case) (assets []string, holdings [][]float64, err error) {
	data, err := os.ReadFile(filepath.Join(f.dir, "reference", "holdings", c.Name+".csv"))
	if err != nil {
		return nil, nil, err
	}
	records, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		return nil, nil, err
	}
	if len(records) == 0 {
		return nil, nil, fmt.Errorf("the holdings of %s are empty", c.Name)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record)-1)
		for i, cell := range record[1:] {
			if row[i], err = strconv.ParseFloat(cell, 64); err != nil {
				return nil, nil, err
			}
		}
		holdings = append(holdings, row)
	}
	return records[0][1:], holdings, nil
}
