package grid

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// word is a run of characters between blanks, at columns [from, to) of its line.
type word struct {
	text     string
	from, to int
}

// splitFixed divides text whose cells are separated by blanks. While every row
// of a table has as many words, those are its cells. Otherwise some cell is
// empty or has a blank in it, and the words are placed by their columns.
func splitFixed(text string) ([]Record, error) {
	text = plainBlanks(text)
	if err := checkWordCount(text); err != nil {
		return nil, err
	}
	var records []Record
	var lines []string
	number := 0
	for line := range strings.SplitSeq(text, "\n") {
		number++
		if words := wordsOf(line); len(words) > 0 {
			records = append(records, Record{number, textsOf(words)})
			lines = append(lines, line)
		}
	}
	for top, i := 0, 0; i < len(records); {
		end := i
		for end < len(records) && records[end].isFixedData() {
			end++
		}
		if end == i {
			i++
			continue
		}
		alignTable(records[top:end], lines[top:end], i-top)
		top, i = end, end
	}
	return records, nil
}

// plainBlanks replaces the no-break spaces of text copied from a web page,
// except those between digits, which separate thousands.
func plainBlanks(text string) string {
	const noBreak = "\u00a0"
	if !strings.Contains(text, noBreak) {
		return text
	}
	var out strings.Builder
	for {
		before, after, found := strings.Cut(text, noBreak)
		out.WriteString(before)
		switch text = after; {
		case !found:
			return out.String()
		case before != "" && after != "" && spelling.IsDigit(before[len(before)-1]) && spelling.IsDigit(after[0]):
			out.WriteString(noBreak)
		default:
			out.WriteByte(' ')
		}
	}
}

func checkWordCount(text string) error {
	total, inLine, line, blank := 0, 0, 1, true
	for i := range len(text) {
		c := text[i]
		if c == '\n' {
			inLine, line = 0, line+1
		}
		if c > ' ' && blank {
			total, inLine = total+1, inLine+1
		}
		blank = c <= ' '
		if inLine > MaxColumns {
			return fmt.Errorf("line %d: %w", line, OverLimit("columns", MaxColumns))
		}
		if total > MaxCells {
			return OverLimit("cells", MaxCells)
		}
	}
	return nil
}

// isFixedData tells a row of data from prose, where a year is a word too.
func (r Record) isFixedData() bool {
	values := 0
	for _, cell := range r.Cells {
		if spelling.KindOf(cell) != spelling.Text {
			values++
		}
	}
	return r.IsData() && (spelling.KindOf(r.Cells[0]).IsValue() || 2*values >= len(r.Cells))
}

// wordsOf splits a line at blanks, but not within quotes or a date.
func wordsOf(line string) []word {
	var words []word
	for at := 0; line != ""; {
		if line[0] <= ' ' {
			line, at = line[1:], at+1
			continue
		}
		text, n, ok := cutQuoted(line, ' ')
		if !ok {
			n = wordLength(line)
			text = line[:n]
		}
		end := at + utf8.RuneCountInString(line[:n])
		words = append(words, word{text, at, end})
		line, at = line[n:], end
	}
	return words
}

// wordLength measures the first word of s, or the longest date that starts it.
func wordLength(s string) int {
	next := func(i int) int {
		for i < len(s) && s[i] > ' ' {
			i++
		}
		return i
	}
	n := next(0)
	for k, end := 0, n; k < 4 && end+1 < len(s) && s[end] == ' ' && s[end+1] > ' '; k++ {
		if end = next(end + 1); spelling.KindOf(s[:end]) == spelling.Date {
			n = end
		}
	}
	return n
}

func textsOf(words []word) []string {
	texts := make([]string, len(words))
	for i, w := range words {
		texts[i] = w.text
	}
	return texts
}

// alignTable corrects the cells of the data in records[first:] and of the
// header above them, and makes each other line above a single cell.
func alignTable(records []Record, lines []string, first int) {
	data := records[first:]
	width := len(data[0].Cells)
	var spans []word
	if slices.ContainsFunc(data, func(r Record) bool { return len(r.Cells) != width }) {
		spans = spansOf(lines[first:])
		if placeAll(data, lines[first:], spans) {
			width = len(spans)
		}
	}
	for i := first - 1; i >= 0; i-- {
		r := &records[i]
		if r.IsRemark() {
			continue
		}
		// A word for each column is a coincidence if none is over the first.
		n := len(r.Cells)
		indented := n == width && wordsOf(lines[i])[0].from > wordsOf(lines[first])[0].to
		if i < first-3 || n != width && n != width-1 || r.IsData() || indented {
			if spans == nil {
				spans = spansOf(lines[first:])
			}
			r.Cells = headerCells(lines[i], spans, width, i >= first-3)
		}
	}
}

// headerCells splits a line whose words are not one to a column: names with
// blanks in them, names over only some columns, or prose.
func headerCells(line string, spans []word, width int, near bool) []string {
	var phrases []word
	words := wordsOf(line)
	for i := 0; i < len(words); {
		end := i + 1
		for end < len(words) && words[end].from == words[end-1].to+1 {
			end++
		}
		phrases = append(phrases, word{strings.Join(textsOf(words[i:end]), " "), words[i].from, words[end-1].to})
		i = end
	}
	switch {
	case !near || len(spans) == 0 || len(phrases) == 1 && phrases[0].from <= spans[0].to:
	case len(phrases) == width || len(phrases) == width-1:
		return textsOf(phrases)
	case len(spans) == width:
		if cells, ok := place(phrases, spans); ok {
			return cells
		}
	}
	return []string{spelling.Trim(line)}
}

// spansOf returns the runs of columns that hold a character on some line.
func spansOf(lines []string) []word {
	var used []bool
	for _, line := range lines {
		for _, w := range wordsOf(line) {
			used = append(used, make([]bool, max(0, w.to-len(used)))...)
			for i := w.from; i < w.to; i++ {
				used[i] = true
			}
		}
	}
	var spans []word
	for i, u := range used {
		if u && (i == 0 || !used[i-1]) {
			spans = append(spans, word{from: i})
		}
		if u {
			spans[len(spans)-1].to = i + 1
		}
	}
	return spans
}

// placeAll gives each record a cell per span, if the lines are aligned.
func placeAll(data []Record, lines []string, spans []word) bool {
	if len(data)*len(spans) > MaxCells {
		return false
	}
	placed := make([][]string, len(data))
	for i, line := range lines {
		var ok bool
		if placed[i], ok = place(wordsOf(line), spans); !ok {
			return false
		}
	}
	for i := range data {
		data[i].Cells = placed[i]
	}
	return true
}

// place puts each word in the first span that it overlaps. It fails if a word
// overlaps none, or two numbers share one.
func place(words, spans []word) (cells []string, ok bool) {
	const mostWords = 20 // in one cell
	cells = make([]string, len(spans))
	j, shared := 0, 0
	for _, w := range words {
		for j < len(spans) && spans[j].to <= w.from {
			j, shared = j+1, 0
		}
		if j == len(spans) || spans[j].from >= w.to || shared == mostWords {
			return nil, false
		}
		if shared++; shared == 1 {
			cells[j] = w.text
			continue
		}
		if spelling.KindOf(cells[j]) != spelling.Text && spelling.KindOf(w.text) != spelling.Text {
			return nil, false
		}
		cells[j] += " " + w.text
	}
	return cells, true
}
