package main

import (
	"fmt"
	"time"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
)

// maxListed is the most rows of a table on the terminal. --out and --json have them all.
const maxListed = 25

func duration(d time.Duration) string {
	if d < time.Second {
		return fmt.Sprintf("%.1f ms", 1000*d.Seconds())
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

// facts returns settings as the flags that would give them.
func facts(settings job.Settings) (list []report.Fact) {
	for _, s := range settings {
		list = append(list, report.Fact{Name: "--" + s.Name, Value: s.Value})
	}
	return list
}
