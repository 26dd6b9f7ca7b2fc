package mps

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// A parser gathers a file's sections.
type parser struct {
	fields  func(line string) ([]string, error)
	line    int
	section string
	seen    map[string]bool

	maximize      bool
	objectiveName string
	objective     *row
	rows          []*row
	columns       []column
	rowByName     map[string]*row
	columnByName  map[string]int
	integers      bool                // the columns are now between the markers of integers
	sets          map[string][]string // the names of each section's sets, of which the first is used
	quadratic     quadratic
	warnings      []string
}

type row struct {
	name             string
	kind             byte // N, E, L or G
	columns          []int
	values           []float64
	rhs, width       float64
	hasRHS, hasRange bool
}

type column struct {
	name         string
	cost         float64
	lower, upper float64
	hasLower     bool
	boundLine    int // of its last bound
}

func newParser(fields func(string) ([]string, error)) *parser {
	return &parser{
		fields: fields, seen: map[string]bool{}, rowByName: map[string]*row{}, columnByName: map[string]int{}, sets: map[string][]string{},
	}
}

// sections has, for each section, what reads a line of it, and whether its heading may go on.
var sections = map[string]struct {
	read    func(*parser, []string) error
	headed  bool
	refusal string
}{
	"NAME":       {headed: true},
	"OBJSENSE":   {headed: true, read: (*parser).readSense},
	"OBJSENS":    {headed: true, read: (*parser).readSense},
	"OBJNAME":    {headed: true, read: (*parser).readObjectiveName},
	"ROWS":       {read: (*parser).readRow},
	"COLUMNS":    {read: (*parser).readColumn},
	"RHS":        {read: (*parser).readRHS},
	"RANGES":     {read: (*parser).readRange},
	"BOUNDS":     {read: (*parser).readBound},
	"QUADOBJ":    {read: (*parser).readQuadratic},
	"QMATRIX":    {read: (*parser).readQuadratic},
	"QSECTION":   {headed: true, read: (*parser).readQuadratic},
	"ENDATA":     {},
	"QCMATRIX":   {headed: true, refusal: "quadratic constraints"},
	"CSECTION":   {headed: true, refusal: "conic constraints"},
	"SOS":        {refusal: "special ordered sets"},
	"INDICATORS": {refusal: "indicator constraints"},
}

// parse leaves p.line at the line of its error.
func (p *parser) parse(text string) error {
	for line := range strings.Lines(text) {
		p.line++
		if err := p.parseLine(strings.TrimRight(line, " \t\n")); err != nil {
			return err
		}
	}
	switch p.section {
	case "ENDATA":
		return nil
	case "":
		return errors.New("the file is empty")
	}
	return errors.New("the file ends with no ENDATA, so it may have been cut short")
}

func (p *parser) parseLine(line string) error {
	words, _ := freeFields(line)
	if len(words) == 0 || line[0] == '*' || words[0] == "*" {
		return nil
	}
	// Files that lost their indentation are common, so a heading is known by its words.
	name, indented := strings.ToUpper(words[0]), !strings.HasPrefix(line, words[0])
	if s, ok := sections[name]; ok && (len(words) == 1 || s.headed && (!indented || p.section == "")) {
		return p.begin(name, words[1:])
	}
	read := sections[p.section].read
	switch {
	case p.section == "ENDATA":
		return nil
	case read == nil:
		return fmt.Errorf("%.30q is not a section; an MPS file starts with NAME or ROWS", words[0])
	case len(words) == 1 && !strings.HasPrefix(p.section, "OBJ") && !indented:
		return fmt.Errorf("the section %.30q is not known", words[0])
	}
	fields, err := p.fields(line)
	if err != nil {
		return err
	}
	if len(fields) == 0 {
		return nil
	}
	return read(p, fields)
}

// begin starts a section. Some writers put the quadratic one after ENDATA, under a second NAME.
func (p *parser) begin(name string, rest []string) error {
	isQuadratic := slices.Contains([]string{"QUADOBJ", "QMATRIX", "QSECTION"}, name)
	switch refusal := sections[name].refusal; {
	case refusal != "":
		return fmt.Errorf("%s holds %s, but only linear constraints can be solved", name, refusal)
	case name == "QSECTION" && len(rest) > 0 && (p.objective == nil || strings.Join(rest, " ") != p.objective.name):
		return fmt.Errorf("QSECTION %s is not for the objective, but only linear constraints can be solved", strings.Join(rest, " "))
	case isQuadratic && p.quadratic.section != "":
		return fmt.Errorf("%s follows %s, but the objective has one quadratic term", name, p.quadratic.section)
	case p.seen[name] && name != "NAME" && name != "ENDATA":
		return fmt.Errorf("there is a second section %s", name)
	case name == "OBJNAME" && p.seen["ROWS"]:
		return errors.New("OBJNAME must come before ROWS")
	case name == "COLUMNS" && p.objectiveName != "" && p.objective == nil:
		return fmt.Errorf("OBJNAME names %s, but ROWS has no such row of type N", p.objectiveName)
	case isQuadratic:
		p.quadratic.section = name
	}
	p.section, p.seen[name] = name, true
	if strings.HasPrefix(name, "OBJ") && len(rest) > 0 {
		return sections[name].read(p, rest)
	}
	return nil
}

func (p *parser) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf("line %d: ", p.line)+fmt.Sprintf(format, args...))
}

func (p *parser) row(name string) (*row, error) {
	if r := p.rowByName[name]; r != nil {
		return r, nil
	}
	return nil, fmt.Errorf("there is no row %.30q in ROWS", name)
}

func (p *parser) column(name string) (int, error) {
	if j, ok := p.columnByName[name]; ok {
		return j, nil
	}
	return 0, fmt.Errorf("there is no column %.30q in COLUMNS", name)
}

// inUse reports whether a set of right-hand sides, ranges or bounds is its section's first.
func (p *parser) inUse(set string) bool {
	sets := p.sets[p.section]
	if set == "" || len(sets) > 0 && set == sets[0] {
		return true
	}
	if !slices.Contains(sets, set) {
		if p.sets[p.section] = append(sets, set); len(sets) > 0 {
			p.warn("the set %s of %s is not used, as %s comes first", set, p.section, sets[0])
		}
	}
	return len(sets) == 0
}
