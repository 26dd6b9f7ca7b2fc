package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"gonum.org/v1/gonum/stat"
)

// section is the results of one suite.
type section struct {
	title string
	mixed bool
	rows  []row
}

// markdown returns the times and ratios, then the errors, then what each solver
// was run with.
func (s section) markdown() string {
	solvers := s.solvers()
	times := []string{"Case", "Size"}
	errs, settings := []string{"Case"}, []string{"Case"}
	for _, solver := range solvers {
		times = append(times, solver+", ms")
		errs = append(errs, solver+" objective", solver+" feasibility")
		settings = append(settings, solver)
	}
	timeRow := func(r row) []string {
		return slices.Concat([]string{r.size}, r.cells(solvers, timeCells), []string{ratioCell(r)})
	}
	return "## " + s.title + "\n\n" +
		s.table(append(times, "Best peer ÷ sbsa"), "--:", timeRow) + s.summary() +
		"Relative errors:\n\n" + s.table(errs, "--:", func(r row) []string { return r.cells(solvers, errorCells) }) +
		"Formulations and settings:\n\n" + s.table(settings, "---", func(r row) []string { return r.cells(solvers, settingCells) })
}

// solvers lists those that entered any row.
func (s section) solvers() []string {
	var names []string
	for _, r := range s.rows {
		for _, o := range r.outcomes() {
			if !slices.Contains(names, o.solver) {
				names = append(names, o.solver)
			}
		}
	}
	return names
}

func (s section) table(header []string, align string, cells func(row) []string) string {
	var b strings.Builder
	line := func(cells []string) { b.WriteString("| " + strings.Join(cells, " | ") + " |\n") }
	line(header)
	line(append([]string{"---"}, slices.Repeat([]string{align}, len(header)-1)...))
	for _, r := range s.rows {
		line(append([]string{r.name}, cells(r)...))
	}
	return b.String() + "\n"
}

func (r row) outcomes() []outcome { return slices.Concat([]outcome{r.ours}, r.also, r.peers) }

// cells describes each solver's outcome, with dashes for one that did not enter.
func (r row) cells(solvers []string, describe func(row, outcome) []string) []string {
	var cells []string
	outcomes := r.outcomes()
	for _, solver := range solvers {
		if k := slices.IndexFunc(outcomes, func(o outcome) bool { return o.solver == solver }); k >= 0 {
			cells = append(cells, describe(r, outcomes[k])...)
		} else {
			cells = append(cells, slices.Repeat([]string{"–"}, len(describe(r, r.ours)))...)
		}
	}
	return cells
}

func timeCells(r row, o outcome) []string {
	cell := threeDigits(float64(o.time) / float64(time.Millisecond))
	if !o.accurate {
		return []string{"(" + cell + ")"}
	}
	if slices.ContainsFunc(r.also, func(other outcome) bool { return other.solver == o.solver }) {
		cell += " = " + threeDigits(o.time.Seconds()/r.ours.time.Seconds()) + " × sbsa"
	}
	return []string{cell}
}

func ratioCell(r row) string {
	switch ratio, bound := r.ratio(); {
	case math.IsNaN(ratio):
		return "–"
	case bound:
		return "≥ " + threeDigits(ratio)
	default:
		return threeDigits(ratio)
	}
}

func errorCells(_ row, o outcome) []string {
	return []string{fmt.Sprintf("%.0e", o.objectiveError), fmt.Sprintf("%.0e", o.violation)}
}

func settingCells(_ row, o outcome) []string {
	if o.err != nil {
		return []string{o.attempt + ": " + o.err.Error()}
	}
	return []string{o.attempt}
}

// summary gives the geometric mean and the extremes of the ratios, and names
// the cases that we failed, which have none.
func (s section) summary() string {
	var ratios []float64
	var names, failed []string
	for _, r := range s.rows {
		if ratio, _ := r.ratio(); !math.IsNaN(ratio) {
			ratios, names = append(ratios, ratio), append(names, r.name)
		} else if !r.ours.accurate {
			failed = append(failed, r.name)
		}
	}
	text := ""
	if len(ratios) > 0 && !s.mixed {
		least := slices.Min(ratios)
		text = fmt.Sprintf("Geometric mean of %d ratios: **%s**. Least: %s (%s). Greatest: %s.\n\n", len(ratios),
			threeDigits(stat.GeometricMean(ratios, nil)), threeDigits(least), names[slices.Index(ratios, least)],
			threeDigits(slices.Max(ratios)))
	}
	if len(failed) > 0 {
		text += "**sbsa failed on " + strings.Join(failed, ", ") + "**, which no mean includes.\n\n"
	}
	return text
}

// threeDigits formats x > 0 to at least three significant digits, with no exponent.
func threeDigits(x float64) string {
	return strconv.FormatFloat(x, 'f', max(0, 2-int(math.Floor(math.Log10(x)))), 64)
}
