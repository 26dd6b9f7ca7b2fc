// Package report writes the result of a command as one self-contained HTML page.
//
// A page loads nothing and runs no script. Its figures are inline SVG, drawn with
// gonum.org/v1/plot, and all its text is escaped. The tables are exported, so that
// the terminal can show the same ones.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/sbsa/sbsa/internal/job"
)

//go:embed page.html
var pageHTML string

// A Fact is a named value, such as the objective.
type Fact struct {
	Name, Value string
}

// Run is what every page says about the run that made it.
type Run struct {
	Source   string     // the name of the input
	Status   string     // how the solve ended, such as "optimal"
	Notices  []string   // warnings that a reader of the result should see
	Reading  []string   // how the input was read
	Settings []Fact     // what was solved
	Solver   []Fact     // objective, residuals, method and time
	History  []job.Step // may be empty
}

// page is the input of the template.
type page struct {
	Run
	Title, Subtitle string
	Cards           []card
	Caveat          string
	Sections        []section
}

// A card is a headline number.
type card struct {
	Value, Name, Detail string
}

// A section is a heading and what stands under it. Two half sections share a row.
type section struct {
	Heading, Text string
	Half          bool
	Folded        bool // closed until the reader opens it
	Legend        []key
	Scale         *colorScale
	Figure        template.HTML
	Picture       template.URL
	Table         *Table
	Facts         []Fact
	Lines         []string
}

// A Table has names in its first column, and numbers in the others.
type Table struct {
	Rows   [][]string // the first is the header
	Marked int        // the row to stand out, or 0
}

func newTable(header ...string) *Table { return &Table{Rows: [][]string{header}} }

func (t *Table) add(cells ...string) { t.Rows = append(t.Rows, cells) }

// write closes the page with the sections that all reports share, and renders it.
func (p *page) write(w io.Writer) error {
	p.Sections = append(p.Sections, section{Heading: "Solver", Facts: p.Solver})
	if s, ok := convergence(p.History); ok {
		p.Sections[len(p.Sections)-1].Half = true
		p.Sections = append(p.Sections, s)
	}
	p.Sections = append(p.Sections,
		section{Heading: "Settings", Half: true, Facts: p.Settings},
		section{Heading: "How the input was read", Half: true, Lines: p.Reading})
	t, err := template.New("page").Funcs(template.FuncMap{
		"minus":    minus,
		"sentence": sentence,
	}).Parse(pageHTML)
	if err != nil {
		return fmt.Errorf("report: %w", err)
	}
	return t.Execute(w, p)
}

// sentence gives a notice its full stop, and a capital unless it starts with a name of some kind.
func sentence(s string) string {
	word, _, _ := strings.Cut(s, " ")
	if word != "" && strings.Trim(word, "abcdefghijklmnopqrstuvwxyz,") == "" {
		s = strings.ToUpper(s[:1]) + s[1:]
	}
	return s + "."
}
