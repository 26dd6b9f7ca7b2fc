package main

import (
	"fmt"
	"strings"
)

// A manual is what the help says of a command, apart from its flags.
type manual struct {
	name, usage string
	several     bool   // it takes more than one input
	summary     string // one line
	details     string
	out         string // what --out writes
	examples    string
}

func overview() string {
	var b strings.Builder
	b.WriteString(`sbsa finds sparse, piecewise-constant solutions, and certifies them:

    minimise f(u) + τ1‖u‖₁ + τ2‖Du‖₁ subject to Au = b

Usage:
`)
	for _, c := range commands() {
		m := c.about()
		fmt.Fprintf(&b, "  sbsa %-24s %s\n", m.name+" "+m.usage, m.summary)
	}
	b.WriteString(`  sbsa version                  name the version and the backend
  sbsa help COMMAND             list a command's flags, with examples

Examples:
  sbsa portfolio --demo --report plan.html
  sbsa portfolio prices.csv --today --long-only
  sbsa backtest prices.csv --long-only --cost 10bp
  sbsa denoise photo.png --tau2 0.1 --out clean.png
  sbsa fit spectra.csv --target octane

Flags may follow the file, and - as the file reads standard input.
The exit status is 0 for a solution, 1 for none, and 2 for bad input.
`)
	return b.String()
}

func (f *flags) help() string {
	var b strings.Builder
	m := f.manual
	fmt.Fprintf(&b, "Usage: sbsa %s %s [flags]\n\n%s\n\nExamples:\n%s\n", m.name, m.usage, m.details, m.examples)
	for _, s := range f.sections {
		fmt.Fprintf(&b, "\n%s:\n", s.title)
		for _, row := range s.rows {
			fmt.Fprintf(&b, "  %-22s %s\n", row[0], row[1])
		}
	}
	return b.String()
}
