package backtest

import (
	"fmt"
	"time"

	"github.com/sbsa/sbsa/internal/estimate"
)

// Interval says how often a policy trades. It does so before the first row of a
// run, and before the first row of each later interval.
type Interval int

// A week begins on Monday. Quarters and years count from the month in which the run starts.
const (
	EveryRow Interval = iota
	Weekly
	Monthly
	Quarterly
	Yearly
)

var intervals = [...]struct {
	name   string
	months int // 0 if it is no whole number of them
}{EveryRow: {"row", 0}, Weekly: {"week", 0}, Monthly: {"month", 1}, Quarterly: {"quarter", 3}, Yearly: {"year", 12}}

// String returns "row", "week", "month", "quarter" or "year".
func (v Interval) String() string {
	if !v.known() {
		return fmt.Sprintf("Interval(%d)", int(v))
	}
	return intervals[v].name
}

func (v Interval) known() bool { return v >= 0 && int(v) < len(intervals) }

// parts reports whether a new interval begins after one row's date and by the next one's.
func (v Interval) parts(before, date time.Time, start estimate.Month) bool {
	if months := estimate.Month(intervals[v].months); months > 0 {
		return (estimate.MonthOf(before)-start)/months != (estimate.MonthOf(date)-start)/months
	}
	if v == EveryRow {
		return true
	}
	year, week := date.ISOWeek()
	yearBefore, weekBefore := before.ISOWeek()
	return week != weekBefore || year != yearBefore
}

// rows returns the mean number of rows in an interval, from the dates in a window of some months.
func (v Interval) rows(dates []time.Time, window int) float64 {
	if v == EveryRow || len(dates) == 0 {
		return 1
	}
	if months := intervals[v].months; months > 0 {
		return max(1, float64(len(dates)*months)/float64(window))
	}
	weeks := 1
	for t := 1; t < len(dates); t++ {
		if v.parts(dates[t-1], dates[t], 0) {
			weeks++
		}
	}
	return float64(len(dates)) / float64(weeks)
}
