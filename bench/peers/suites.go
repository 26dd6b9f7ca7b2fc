package main

import (
	"bytes"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/reference"
	"github.com/sbsa/sbsa/portfolio"
)

type suite struct {
	title   string
	entries []entry
	// mixed suites compare unlike things, so their ratios have no mean.
	mixed bool
}

// entry is a problem that is only built if it is selected.
type entry struct {
	name string
	load func() (*problem, error)
}

// selectSuites returns the suites asked for. folder is nil without real data.
func (o *options) selectSuites(folder *reference.Folder) ([]suite, error) {
	var suites []suite
	for name := range strings.SplitSeq(o.suites, ",") {
		switch name {
		case "main":
			if folder == nil {
				continue
			}
			cases, err := folder.MainCases()
			if err != nil {
				return nil, err
			}
			suites = append(suites, suite{title: "The main cases", entries: o.realEntries(folder, cases)})
		case "spread":
			if folder != nil {
				title := fmt.Sprintf("The spread (seed %d)", o.seed)
				suites = append(suites, suite{title: title, entries: o.realEntries(folder, reference.Spread(o.spread, o.seed))})
			}
		case "synthetic":
			suites = append(suites, suite{title: "Synthetic portfolios", entries: o.syntheticEntries()})
		case "denoise":
			suites = append(suites, suite{title: "Denoising", entries: denoiseEntries(folder), mixed: true})
		default:
			return nil, fmt.Errorf("unknown suite %q: choose from main, spread, synthetic and denoise", name)
		}
	}
	return suites, nil
}

func (o *options) realEntries(folder *reference.Folder, cases []reference.Case) []entry {
	var entries []entry
	for _, c := range cases {
		entries = append(entries, entry{c.Name, func() (*problem, error) {
			m, err := folder.Model(c)
			if err != nil {
				return nil, err
			}
			optimum := math.NaN()
			if c.Objective != 0 {
				optimum = c.Objective
			}
			return newPortfolioProblem(m, optimum, o.search)
		}})
	}
	return entries
}

func (o *options) syntheticEntries() []entry {
	var entries []entry
	for _, c := range []struct {
		name                    string
		assets, periods, window int
	}{{"synthetic-small", 20, 6, 60}, {"synthetic-dense", 80, 24, 120}, {"synthetic-low-rank", 300, 16, 60}} {
		entries = append(entries, entry{c.name, func() (*problem, error) {
			estimates, err := market.Config{Assets: c.assets, Factors: 8, Seed: 1}.Estimate(c.periods, c.window, 0.1)
			if err != nil {
				return nil, err
			}
			return newPortfolioProblem(portfolio.Model{Market: estimates, Tau1: 1e-3, Tau2: 1e-4}, math.NaN(), o.search)
		}})
	}
	return entries
}

func denoiseEntries(folder *reference.Folder) []entry {
	var entries []entry
	for _, c := range []struct {
		name   string
		points func(int) []float64
	}{{"noise", noise}, {"steps", steps}, {"ramp", ramp}} {
		entries = append(entries,
			entry{c.name, func() (*problem, error) { return newChain(c.points).problem(math.NaN(), 0) }},
			entry{c.name + ", prox alone", func() (*problem, error) { return newChain(c.points).bareProblem() }})
	}
	if folder != nil {
		entries = append(entries,
			entry{"camera", func() (*problem, error) { return camera(folder, 0) }},
			entry{"camera, equal accuracy", func() (*problem, error) { return camera(folder, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 0) }})
	}
	return entries
}

func camera(folder *reference.Folder, tolerances ...float64) (*problem, error) {
	signals, err := folder.Signals()
	if err != nil {
		return nil, err
	}
	k := slices.IndexFunc(signals, func(s reference.Signal) bool { return s.Name == "camera" })
	if k < 0 {
		return nil, errors.New("signals.json has no such case")
	}
	var file string
	s := &signal{}
	if _, err := fmt.Sscanf(signals[k].Command, "denoise %s --tau1 0 --tau2 %g", &file, &s.tau); err != nil {
		return nil, fmt.Errorf("the command %q: %w", signals[k].Command, err)
	}
	data, err := os.ReadFile(folder.Path(file))
	if err != nil {
		return nil, err
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	s.shape = []int{picture.Bounds().Dy(), picture.Bounds().Dx()}
	for i := range s.shape[0] {
		for j := range s.shape[1] {
			level, _, _, _ := color.Gray16Model.Convert(picture.At(j, i)).RGBA()
			s.y = append(s.y, float64(level)/math.MaxUint16)
		}
	}
	return s.problem(signals[k].Objective, tolerances...)
}
