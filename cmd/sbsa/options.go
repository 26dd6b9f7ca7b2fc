package main

import (
	"errors"
	"fmt"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job"
)

// options are the parts of a command line that every command has.
type options struct {
	input      string   // "-" is standard input
	moreInputs []string // of a command that takes several
	sideFiles  []string // what else the command reads

	env       job.Env
	maxMemory float64 // in GiB

	json        bool
	out, report string

	reader table.Options
	given  func(flag string) bool
}

func (o *options) declare(f *flags) {
	f.section("Output")
	f.boolean(&o.json, "json", "print one JSON object in place of the text")
	f.text(&o.out, "out", "FILE", f.manual.out+"; - is standard output")
	f.text(&o.report, "report", "FILE.html", "write a self-contained page with charts")

	f.section("Solver")
	f.define("method", "NAME", "auto (the default), or the paper's sbsa, sbsa-lsa, sb or al-sop", func(s string) (err error) {
		if o.env.Method, err = bregman.ParseMethod(s); err != nil {
			return errors.New("it must be one of auto, sbsa, sbsa-lsa, sb, al-sop")
		}
		return nil
	})
	f.real(&o.env.Tol, "tol", tolerance, "relative accuracy of the status optimal (default 1e-9)")
	f.whole(&o.env.MaxIterations, "max-iterations", "N", 1, maxWhole, "give up after so many iterations")
	f.whole(&o.env.Threads, "threads", "N", 1, maxWhole, "the most threads to use (default: all cores)")
	f.real(&o.maxMemory, "max-memory", positive, "refuse a problem that needs more GiB (default: the machine's memory)")
}

// declareReader defines the flags that overrule the table reader. The reader's messages name them.
func declareReader(f *flags) {
	o := &f.options.reader
	f.section("Reading (each is detected, unless the file leaves doubt)")
	f.text(&o.Encoding, "encoding", "NAME", "utf-8, utf-16le, windows-1252 or another encoding")
	f.choice(&o.Separator, "separator", "what parts the columns", "comma", "semicolon", "tab", "pipe", "space", "none")
	f.choice(&o.Decimal, "decimal", "the decimal mark", "point", "comma")
	f.text(&o.Sheet, "sheet", "NAME", "the sheet of a workbook, by name or number")
	f.whole(&o.Table, "table", "N", 1, maxWhole, "which of the file's tables to read (default 1)")
	f.choice(&o.Header, "header", "whether the table starts with column names", "yes", "no")
}

// declareDates defines the reader's flags for rows that have dates.
func declareDates(f *flags) {
	o := &f.options.reader
	f.text(&o.DateColumn, "date-column", "NAME", "the column of dates")
	f.choice(&o.DateOrder, "date-order", "how to read a date such as 01/02/03", "dmy", "mdy", "ymd")
}

// needInput is the check of a command that reads one file.
func (o *options) needInput(command, what string) ([]string, error) {
	if o.input == "" {
		return nil, fmt.Errorf("give %s; see sbsa %s --help", what, command)
	}
	return []string{o.input}, nil
}

// refuse returns an error if any of the named flags was given.
func (o *options) refuse(why string, names ...string) error {
	for _, name := range names {
		if o.given(name) {
			return fmt.Errorf("--%s %s", name, why)
		}
	}
	return nil
}

// tableFlags lists the flags of declareReader and declareDates.
func tableFlags() []string {
	return []string{"encoding", "separator", "decimal", "sheet", "table", "header", "date-column", "date-order"}
}

// panelFlags lists the reader's flags for prices and returns.
func panelFlags() []string {
	return []string{"units", "value", "asset-column", "duplicates", "frequency", "spikes"}
}

// ifGiven returns a switch's value, or nil. A default may depend on whether it was given, even as false.
func (o *options) ifGiven(flag string, on bool) *bool {
	if !o.given(flag) {
		return nil
	}
	return &on
}
