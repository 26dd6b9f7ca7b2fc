package table

import (
	"errors"
	"fmt"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// separator is what divides a line into cells.
type separator struct {
	name        string // the value of --separator
	char        byte
	description string
}

var (
	tabs          = separator{"tab", '\t', "tab-separated"}
	semicolons    = separator{"semicolon", ';', "semicolon-separated"}
	pipes         = separator{"pipe", '|', "pipe-separated"}
	commas        = separator{"comma", ',', "comma-separated"}
	spaces        = separator{"space", ' ', "fixed-width or space-separated"}
	oneColumn     = separator{"none", '\n', "one value a line"}
	workbookCells = separator{}

	// separators is in order of preference: the later ones also occur in numbers.
	separators = []separator{tabs, semicolons, pipes, commas, spaces, oneColumn}
)

// readText decodes a text file and splits it into records.
func readText(data []byte, opts Options, account *Account) ([]record, separator, error) {
	if opts.Sheet != "" {
		return nil, separator{}, errors.New("--sheet was given, but the file is not a workbook")
	}
	if err := checkUndecoded(data, opts); err != nil {
		return nil, separator{}, err
	}
	text, encoding, err := textfile.Decode(data, opts.Encoding)
	if err != nil {
		return nil, separator{}, err
	}
	if strings.Count(text, "\n") > MaxRows {
		return nil, separator{}, overLimit("lines", MaxRows)
	}
	text, declared := cutDeclaration(text)
	sep, err := chooseSeparator(text, declared, opts)
	if err != nil {
		return nil, sep, err
	}
	account.notef("%s text, %s", encoding, sep.description)
	records, err := split(text, sep)
	return records, sep, err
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
func chooseSeparator(text string, declared byte, opts Options) (separator, error) {
	for _, s := range separators {
		if s.name == opts.Separator || opts.Separator == "" && s.char == declared {
			return s, nil
		}
	}
	text = sample(text)
	var best, whole trial
	for _, s := range separators {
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
	case whole.digits < best.digits || best.sep != commas && best.sep != spaces:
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
	sep               separator
	digits            int    // in cells that are numbers or dates
	divided           int    // records with such a cell that it divides, less those it does not
	narrowest, widest int    // over the records that hold such a cell
	header            int    // cells of the last record above those
	first             record // the first of those
}

func try(text string, sep separator) trial {
	t := trial{sep: sep}
	records, err := split(text, sep)
	if err != nil {
		// Past a limit: if the separator wins, the real split reports it.
		return trial{sep: sep, digits: len(text), narrowest: MaxColumns, widest: MaxColumns}
	}
	for _, r := range records {
		digits := 0
		for _, cell := range r.cells {
			if kindOf(cell).isValue() {
				digits += countDigits(cell)
			}
		}
		if r.isRemark() {
			continue
		}
		if digits > 0 && len(r.cells) > 1 && (sep != spaces || r.filled() > 1) {
			t.divided++
		} else if digits > 0 {
			t.divided--
		}
		switch {
		case digits > 0 && t.digits == 0:
			t.digits, t.first, t.narrowest, t.widest = digits, r, len(r.cells), len(r.cells)
		case digits > 0:
			t.digits += digits
			t.narrowest, t.widest = min(t.narrowest, len(r.cells)), max(t.widest, len(r.cells))
		case t.digits == 0 && r.filled() > 0:
			t.header = len(r.cells)
		}
	}
	return t
}

// orOneColumn settles lines such as "1,5" or "1 200", which are two cells or
// one number.
func (t trial) orOneColumn(opts Options) (separator, error) {
	switch {
	case t.narrowest != t.widest, t.header == 1, t.sep == commas && opts.Decimal == "comma":
		return oneColumn, nil
	case t.header == t.widest, opts.Decimal == "point":
		return t.sep, nil
	}
	return t.sep, fmt.Errorf("line %d: %s may be one number or several; give --separator %s or --separator none",
		t.first.line, quoted(strings.Join(t.first.cells, string(t.sep.char))), t.sep.name)
}

func countDigits(s string) (n int) {
	for i := range len(s) {
		if isDigit(s[i]) {
			n++
		}
	}
	return n
}
