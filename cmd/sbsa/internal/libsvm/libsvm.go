// Package libsvm reads the sparse format of LIBSVM and SVMlight. Each line is a sample:
//
//	label index:value index:value … # comment
package libsvm

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/linalg"
)

// HeadSize is how much of a file [Detect] needs.
const HeadSize = 4096

// sample matches a line that has a pair. Its label may be a list, so that
// such a file is refused for its labels and not as a table.
var sample = regexp.MustCompile(`^[-+]?[\d.]+([eE][-+]?\d+)?(,\d+)*(\s+qid:\d+)?(\s+\d+:[^\s:,;]*)+$`)

// Detect reports whether a file that starts with head is in this format: whether its
// first line with more than a label is a sample.
func Detect(head []byte) bool {
	for line := range strings.Lines(strings.TrimPrefix(string(head), "\ufeff")) {
		if !strings.HasSuffix(line, "\n") && strings.Contains(line, ":") { // It may be cut off within an index.
			line = strings.TrimRight(line, "0123456789")
		}
		line, _, _ = strings.Cut(line, "#")
		line = strings.TrimSpace(line)
		if _, err := strconv.ParseFloat(line, 64); line != "" && err != nil {
			return sample.MatchString(line)
		}
	}
	return false
}

// Samples is the content of a file.
type Samples struct {
	Labels []float64
	// Lines has the number of each sample's line.
	Lines []int
	// First and Last are the range of the indices. First is 1 unless 0 occurs.
	First, Last int
	// Skipped is the number of lines that were left out for a missing value.
	Skipped int

	ends  []int // of each sample's pairs
	pairs []pair
}

type pair struct {
	index int
	value float64
}

var errMissing = errors.New("a value is missing; fill it in, or leave such rows out with --skip-incomplete")

// Parse reads a file's text. A missing value is an error, unless skipIncomplete is set.
func Parse(text string, skipIncomplete bool) (*Samples, error) {
	s, number := &Samples{First: 1, Last: -1}, 0
	for line := range strings.Lines(text) {
		number++
		before := len(s.pairs)
		line, _, _ = strings.Cut(line, "#")
		if err := s.add(strings.Fields(line)); errors.Is(err, errMissing) && skipIncomplete {
			s.pairs, s.Skipped = s.pairs[:before], s.Skipped+1
		} else if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		} else if len(s.Lines) < len(s.Labels) {
			s.Lines = append(s.Lines, number)
		}
	}
	if len(s.pairs) == 0 {
		return nil, errors.New("no complete row has an entry")
	}
	return s, nil
}

func (s *Samples) add(words []string) error {
	if len(words) == 0 {
		return nil
	}
	label, err := value(words[0])
	if err != nil {
		return fmt.Errorf("the label: %w", err)
	}
	before := len(s.pairs)
	for _, word := range words[1:] {
		name, text, found := strings.Cut(word, ":")
		if name == "qid" {
			continue
		}
		index, err := strconv.ParseUint(name, 10, 30)
		if !found || err != nil {
			return fmt.Errorf("%s is not index:value, with an index from 0 to 2³⁰", phrase.Quoted(word))
		}
		v, err := value(text)
		if err != nil {
			return fmt.Errorf("index %d: %w", index, err)
		}
		s.pairs = append(s.pairs, pair{int(index), v})
	}
	row := s.pairs[before:]
	slices.SortFunc(row, func(a, b pair) int { return cmp.Compare(a.index, b.index) })
	for k, p := range row {
		if k > 0 && p.index == row[k-1].index {
			return fmt.Errorf("index %d occurs twice", p.index)
		}
		s.First, s.Last = min(s.First, p.index), max(s.Last, p.index)
	}
	s.Labels, s.ends = append(s.Labels, label), append(s.ends, len(s.pairs))
	return nil
}

func value(text string) (float64, error) {
	v, err := strconv.ParseFloat(text, 64)
	switch {
	case text == "" || text == "?" || strings.EqualFold(text, "NA") || math.IsNaN(v):
		return 0, errMissing
	case err != nil || math.IsInf(v, 0):
		return 0, fmt.Errorf("%s is not one finite number", phrase.Quoted(text))
	}
	return v, nil
}

// Entries returns the number of pairs.
func (s *Samples) Entries() int { return len(s.pairs) }

// Matrix returns X, with a column for each index in the range but those named in drop,
// and the columns' names.
func (s *Samples) Matrix(drop []string) (*linalg.CSR, []string, error) {
	const dropped = -1
	column := make([]int, s.Last+1)
	for _, name := range drop {
		index, err := strconv.Atoi(name)
		if err != nil || index < s.First || index > s.Last {
			return nil, nil, fmt.Errorf("--drop %s: the columns are the indices %d to %d", name, s.First, s.Last)
		}
		column[index] = dropped
	}
	var names []string
	for index := s.First; index <= s.Last; index++ {
		if column[index] != dropped {
			column[index], names = len(names), append(names, strconv.Itoa(index))
		}
	}
	if len(names) == 0 {
		return nil, nil, errors.New("--drop leaves no column")
	}
	indptr, cols, values := make([]int, 1, len(s.ends)+1), make([]int, 0, len(s.pairs)), make([]float64, 0, len(s.pairs))
	from := 0
	for _, end := range s.ends {
		for _, p := range s.pairs[from:end] {
			if column[p.index] != dropped {
				cols, values = append(cols, column[p.index]), append(values, p.value)
			}
		}
		indptr, from = append(indptr, len(cols)), end
	}
	x, err := linalg.NewCSR(len(s.ends), len(names), indptr, cols, values)
	return x, names, err
}
