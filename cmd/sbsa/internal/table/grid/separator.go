package grid

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Separator is what divides a line into cells.
type Separator struct {
	name        string // the value of --separator
	char        byte
	description string
}

// The separators.
var (
	tabs          = Separator{"tab", '\t', "tab-separated"}
	Semicolons    = Separator{"semicolon", ';', "semicolon-separated"}
	pipes         = Separator{"pipe", '|', "pipe-separated"}
	Commas        = Separator{"comma", ',', "comma-separated"}
	Spaces        = Separator{"space", ' ', "fixed-width or space-separated"}
	oneColumn     = Separator{"none", '\n', "one value a line"}
	WorkbookCells = Separator{}

	// separators is in order of preference: the later ones also occur in numbers.
	separators = []Separator{tabs, Semicolons, pipes, Commas, Spaces, oneColumn}
)

// readText decodes a text file and splits it into records.
func readText(data []byte, opts Options) (Grid, error) {
	if opts.Sheet != "" {
		return Grid{}, errors.New("--sheet was given, but the file is not a workbook")
	}
	if err := checkUndecoded(data, opts); err != nil {
		return Grid{}, err
	}
	text, encoding, err := textfile.Decode(data, opts.Encoding)
	if err != nil {
		return Grid{}, err
	}
	if strings.Count(text, "\n") > MaxRows {
		return Grid{}, OverLimit("lines", MaxRows)
	}
	text, declared := cutDeclaration(text)
	sep, err := chooseSeparator(text, declared, opts)
	if err != nil {
		return Grid{}, err
	}
	records, err := split(text, sep)
	return Grid{Records: records, Separator: sep, Format: encoding + " text, " + sep.description}, err
}

// cutDeclaration blanks a first line such as "sep=;", which is meant for
// Excel, and returns the character that it declares.
func cutDeclaration(text string) (rest string, char byte) {
	line, _, _ := strings.Cut(text, "\n")
	if s := strings.Trim(line, `"`); len(s) == 5 && strings.EqualFold(s[:4], "sep=") {
		return text[len(line):], s[4]
	}
	return text, 0
}

// chooseSeparator takes the separator under which most of the file's digits
// fall in cells that are numbers or dates.
func chooseSeparator(text string, declared byte, opts Options) (Separator, error) {
	for _, s := range separators {
		if s.name == opts.Separator || opts.Separator == "" && s.char == declared {
			return s, nil
		}
	}
	text = sample(text)
	var best, whole trial
	digits := spelling.CountDigits(text)
	for _, s := range separators {
		// The trials are most of the time for a small file, so those that cannot win are skipped.
		if s != oneColumn && (s != Spaces && strings.IndexByte(text, s.char) < 0 || best.widest > 0 && best.digits == digits) {
			continue
		}
		tried := try(text, s)
		if s == oneColumn {
			whole = tried
		} else if tried.widest > 1 && tried.divided >= 0 && (best.widest == 0 || tried.digits > best.digits) {
			best = tried
		}
	}
	switch {
	case best.widest == 0 || whole.digits > best.digits:
		return oneColumn, nil
	case whole.digits < best.digits || best.sep != Commas && best.sep != Spaces:
		return best.sep, nil
	}
	return best.orOneColumn(opts)
}

// sample returns the lines from which the separator is judged.
func sample(text string) string {
	const size = 64 << 10
	if len(text) <= size {
		return text
	}
	// A very wide table needs more, to get past its header.
	end := size
	for range 2 {
		i := strings.IndexByte(text[end:], '\n')
		if i < 0 {
			end = len(text)
			break
		}
		end += i + 1
	}
	return text[:min(end, 16<<20)]
}

// trial is the outcome of splitting the sample by one separator.
type trial struct {
	sep               Separator
	digits            int    // in cells that are numbers or dates
	divided           int    // records with such a cell that it divides, less those it does not
	narrowest, widest int    // over the records that hold such a cell
	header            int    // cells of the last record above those
	first             Record // the first of those
}

func try(text string, sep Separator) trial {
	t := trial{sep: sep}
	records, err := split(text, sep)
	if err != nil {
		// Past a limit: if the separator wins, the real split reports it.
		return trial{sep: sep, digits: len(text), narrowest: MaxColumns, widest: MaxColumns}
	}
	for _, r := range records {
		digits := 0
		for _, cell := range r.Cells {
			if spelling.KindOf(cell).IsValue() {
				digits += spelling.CountDigits(cell)
			}
		}
		if r.IsRemark() {
			continue
		}
		if digits > 0 && len(r.Cells) > 1 && (sep != Spaces || r.Filled() > 1) {
			t.divided++
		} else if digits > 0 {
			t.divided--
		}
		switch {
		case digits > 0 && t.digits == 0:
			t.digits, t.first, t.narrowest, t.widest = digits, r, len(r.Cells), len(r.Cells)
		case digits > 0:
			t.digits += digits
			t.narrowest, t.widest = min(t.narrowest, len(r.Cells)), max(t.widest, len(r.Cells))
		case t.digits == 0 && r.Filled() > 0:
			t.header = len(r.Cells)
		}
	}
	return t
}

// orOneColumn settles lines such as "1,5" or "1 200", which are two cells or
// one number.
func (t trial) orOneColumn(opts Options) (Separator, error) {
	switch {
	case t.narrowest != t.widest, t.header == 1, t.sep == Commas && opts.Decimal == "comma":
		return oneColumn, nil
	case t.header == t.widest, opts.Decimal == "point":
		return t.sep, nil
	}
	return t.sep, fmt.Errorf("line %d: %s may be one number or several; give --separator %s or --separator none",
		t.first.Line, phrase.Quoted(strings.Join(t.first.Cells, string(t.sep.char))), t.sep.name)
}
