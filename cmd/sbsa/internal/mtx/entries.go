package mtx

import (
	"math"
	"strconv"
	"strings"
)

// readArray returns, row by row, an array that the file has column by column.
// Symmetric storage holds the lower triangle, and skew-symmetric storage the
// part below the diagonal.
func readArray(s *scanner, h header) ([]float64, error) {
	values := make([]float64, h.rows*h.cols)
	count := 0
	for j := range h.cols {
		top := 0
		if h.mirror > 0 {
			top = j
		} else if h.mirror < 0 {
			top = j + 1
		}
		for i := top; i < h.rows; i++ {
			// Several to a line are likely rows, which would be read transposed.
			if err := h.nextEntry(s, count, 1, "one value, as an array is listed down each column in turn"); err != nil {
				return nil, err
			}
			v, err := h.value(s, s.words[0])
			if err != nil {
				return nil, err
			}
			if values[i*h.cols+j] = v; h.mirror != 0 {
				values[j*h.cols+i] = h.mirror * v
			}
			count++
		}
	}
	return values, h.checkEnd(s)
}

type triplets struct {
	rows, cols []int
	values     []float64
}

func (t *triplets) add(i, j int, v float64) {
	t.rows, t.cols, t.values = append(t.rows, i), append(t.cols, j), append(t.values, v)
}

// readCoordinates returns the entries, and their mirror images if the storage
// is symmetric. The format asks for the lower triangle. The upper one alone
// leaves no doubt either, but a file with both would have its entries doubled.
func readCoordinates(s *scanner, h header) (triplets, error) {
	room := h.entries
	if h.mirror != 0 {
		room *= 2
	}
	t := triplets{make([]int, 0, room), make([]int, 0, room), make([]float64, 0, room)}
	var below, above int // the last line with an entry there
	for count := range h.entries {
		i, j, v, err := h.coordinate(s, count)
		if err != nil {
			return t, err
		}
		t.add(i, j, v)
		switch {
		case h.mirror == 0, i == j && (h.mirror > 0 || v == 0):
			continue
		case i == j:
			return t, s.errorf("the diagonal of a skew-symmetric matrix must be zero")
		case i > j:
			below = s.line
		default:
			above = s.line
		}
		if below > 0 && above > 0 {
			return t, s.errorf("this entry and that on line %d are on opposite sides of the diagonal; store one triangle, or declare the matrix general", min(below, above))
		}
		t.add(j, i, h.mirror*v)
	}
	return t, h.checkEnd(s)
}

// coordinate reads one entry, with indices from 0.
func (h header) coordinate(s *scanner, count int) (i, j int, v float64, err error) {
	words, want := 3, "a row, a column and a value"
	if h.pattern {
		words, want = 2, "a row and a column"
	}
	if err = h.nextEntry(s, count, words, want); err != nil {
		return 0, 0, 0, err
	}
	if i, err = index(s, s.words[0], "row", h.rows); err != nil {
		return 0, 0, 0, err
	}
	if j, err = index(s, s.words[1], "column", h.cols); err != nil || h.pattern {
		return i, j, 1, err
	}
	v, err = h.value(s, s.words[2])
	return i, j, v, err
}

func (h header) nextEntry(s *scanner, count, words int, want string) error {
	if !s.next() {
		return s.errorf("the file ends after %d of its %d entries", count, h.entries)
	}
	if len(s.words) != words {
		return s.errorf("an entry must be %s", want)
	}
	return nil
}

func (h header) checkEnd(s *scanner) error {
	if s.next() {
		return s.errorf("there are more than the %d entries that the header calls for", h.entries)
	}
	return nil
}

func index(s *scanner, word, name string, n int) (int, error) {
	i, err := strconv.Atoi(word)
	if err != nil || i < 1 || i > n {
		return 0, s.errorf("the %s is %.30q, not a whole number from 1 to %d", name, word, n)
	}
	return i - 1, nil
}

// fortran rewrites the exponent of 1.5D+03.
var fortran = strings.NewReplacer("D", "e", "d", "e")

func (h header) value(s *scanner, word string) (float64, error) {
	v, err := strconv.ParseFloat(word, 64)
	if err != nil {
		v, err = strconv.ParseFloat(fortran.Replace(word), 64)
	}
	switch {
	case h.bounds && math.IsInf(v, 0):
		return math.Copysign(noBound, v), nil // an operator holds finite entries
	// ParseFloat also takes Go's hexadecimal numbers and underscores.
	case err != nil || math.IsNaN(v) || math.IsInf(v, 0) || strings.ContainsAny(word, "xX_"):
		return 0, s.errorf("%.30q is not a finite number", word)
	case h.integer && v != math.Trunc(v):
		return 0, s.errorf("%.30q is not an integer, as the banner declares; change its field to real", word)
	}
	return v, nil
}
