package main

import (
	"fmt"
	"os"
	"runtime"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/bregman"
)

func writeSetup(w *strings.Builder) {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // Elsewhere the architecture will do.
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			processor = strings.TrimSpace(name)
		}
	}
	fmt.Fprintf(w, "Measured on %s, one thread, %s, backend `%s`.\n\n", processor, runtime.Version(), bregman.Backend())
}

func writeTables(w *strings.Builder, reading string, rows []row) {
	writeTable1(w, reading, rows)
	fmt.Fprintf(w, "### Table 2, %s\n\n", reading)
	writeHeader(w, 2, append([]string{"Case", "Method", "Source"}, metricNames...)...)
	for _, r := range rows {
		if !r.preconditioned {
			writeRow(w, append([]string{r.label(), r.variant.String(), "here"}, r.metrics()...)...)
		}
		if r.published() != (figures{}) {
			writeRow(w, append([]string{"", "", "paper"}, r.publishedMetrics()...)...)
		}
	}
	w.WriteString("\n")
}

// writeSummary writes Table 1 of the first reading, and Table 2 of SBSA alone in each.
func writeSummary(w *strings.Builder, byReading [][]row) {
	writeTable1(w, readings[0].title, byReading[0])
	w.WriteString("### Table 2, SBSA\n\n")
	writeHeader(w, 2, append([]string{"Case", "Reading"}, metricNames...)...)
	for i, r := range byReading[0] {
		if r.method != bregman.SBSA || r.preconditioned {
			continue
		}
		writeRow(w, append([]string{"**" + r.name + "**", "published"}, r.publishedMetrics()...)...)
		for k, rows := range byReading {
			writeRow(w, append([]string{"", readings[k].title}, rows[i].metrics()...)...)
		}
	}
	w.WriteString("\n")
}

func writeTable1(w *strings.Builder, reading string, rows []row) {
	fmt.Fprintf(w, "### Table 1, %s\n\n", reading)
	writeHeader(w, 3, "Case", "Method", "Status", "Time (s)", "Outer", "Inner", "Accelerations", "Safeguards",
		"Objective error", "Paper: time (s)", "Paper: outer")
	for _, r := range rows {
		res, paper := r.plan.Result, r.published()
		writeRow(w, r.label(), r.variant.String(), res.Status.String(), fmt.Sprintf("%.4f", r.time.Seconds()),
			strconv.Itoa(res.Iterations), strconv.Itoa(res.InnerIterations), strconv.Itoa(res.Accelerations),
			strconv.Itoa(res.Safeguards), r.objectiveError(), paper.time, paper.outer)
	}
	writeTotals(w, rows)
}

// label names the case in the first of its rows.
func (r row) label() string {
	if r.variant != variants[0] {
		return ""
	}
	return "**" + r.name + "**"
}

func (r row) objectiveError() string {
	if r.method == bregman.Auto {
		return fmt.Sprintf("optimum %.8g", r.optimum)
	}
	return fmt.Sprintf("%+.1e", r.plan.Result.Objective/r.optimum-1)
}

func (r row) published() figures {
	if r.preconditioned {
		return figures{}
	}
	return published[r.method][r.name]
}

// writeTotals adds up each variant's time on the FF cases.
func writeTotals(w *strings.Builder, rows []row) {
	var totals []string
	for _, v := range variants {
		var seconds float64
		for _, r := range rows {
			if r.variant == v && strings.HasPrefix(r.name, "FF") {
				seconds += r.time.Seconds()
			}
		}
		if seconds > 0 {
			totals = append(totals, fmt.Sprintf("%v %.3f s", v, seconds))
		}
	}
	if len(totals) > 0 {
		fmt.Fprintf(w, "\nThe FF cases in total: %s.\n", strings.Join(totals, "; "))
	}
	w.WriteString("\n")
}

var metricNames = []string{"Ratio", "Density (%)", "Shorts", "T", "‖V‖₁", "‖V‖∞", "T naive"}

// metrics returns our cells of Table 2.
func (r row) metrics() []string {
	m, raw := r.plan.Metrics, r.plan.RawMetrics
	pair := func(count, all int) string { return fmt.Sprintf("%d [%d]", count, all) }
	return []string{
		fmt.Sprintf("%.2f", m.Ratio), fmt.Sprintf("%.1f [%.1f]", m.Density, raw.Density), pair(m.Shorts, raw.Shorts),
		pair(m.Trades, raw.Trades), pair(m.MaxTradesPerAsset, raw.MaxTradesPerAsset), pair(m.MaxTradesPerDate, raw.MaxTradesPerDate),
		strconv.Itoa(len(r.plan.Holdings) * len(r.plan.Holdings[0])),
	}
}

func (r row) publishedMetrics() []string {
	p := r.published()
	return []string{p.ratio, p.density, p.shorts, p.trades, p.perAsset, p.perDate, fmt.Sprint(publishedNaive[r.name])}
}

// writeHeader starts a table whose first columns hold text, and the rest numbers.
func writeHeader(w *strings.Builder, text int, names ...string) {
	fmt.Fprintf(w, "| %s |\n|%s%s\n", strings.Join(names, " | "),
		strings.Repeat("---|", text), strings.Repeat("--:|", len(names)-text))
}

func writeRow(w *strings.Builder, cells ...string) {
	fmt.Fprintf(w, "| %s |\n", strings.Join(cells, " | "))
}
