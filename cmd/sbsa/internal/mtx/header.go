package mtx

import (
	"errors"
	"strconv"
	"strings"
)

// header is what the banner and the size line declare.
type header struct {
	array            bool
	integer, pattern bool
	bounds           bool // an entry may be infinite
	// mirror is entry (j, i) over entry (i, j): 1 if symmetric, -1 if
	// skew-symmetric, and 0 if both triangles are stored.
	mirror              float64
	rows, cols, entries int // entries counts those in the file
}

const exampleBanner = "%%MatrixMarket matrix coordinate real general"

func readHeader(s *scanner) (h header, err error) {
	if !s.nextLine() {
		return h, errors.New("the file is empty")
	}
	if err := h.readBanner(s); err != nil {
		return h, err
	}
	if !s.next() {
		return h, s.errorf("the file ends before the line with its size")
	}
	return h, h.readSize(s)
}

func (h *header) readBanner(s *scanner) error {
	if len(s.words) != 5 || s.words[0][0] != '%' || !strings.EqualFold(strings.TrimLeft(s.words[0], "%"), "MatrixMarket") {
		return s.errorf("a Matrix Market file starts with a line such as %q", exampleBanner)
	}
	word := func(i int) string { return strings.ToLower(s.words[i]) }
	if word(1) != "matrix" {
		return s.errorf("the object is %.30q; it must be matrix, with one column for a vector", s.words[1])
	}
	if h.array = word(2) == "array"; !h.array && word(2) != "coordinate" {
		return s.errorf("the format is %.30q; it must be coordinate or array", s.words[2])
	}
	switch word(3) {
	case "real", "double":
	case "integer", "unsigned-integer": // the second is SciPy's
		h.integer = true
	case "pattern":
		h.pattern = true
	default:
		return s.errorf("the field is %.30q; it must be real, integer or pattern", s.words[3])
	}
	switch word(4) {
	case "general":
	case "symmetric", "hermitian": // the same for real entries
		h.mirror = 1
	case "skew-symmetric":
		h.mirror = -1
	default:
		return s.errorf("the symmetry is %.30q; it must be general, symmetric or skew-symmetric", s.words[4])
	}
	if h.pattern && (h.array || h.mirror < 0) {
		return s.errorf("a pattern can be neither an array nor skew-symmetric")
	}
	return nil
}

func (h *header) readSize(s *scanner) error {
	sizes := []struct {
		name  string
		value *int
		limit uint64
	}{{"rows", &h.rows, MaxDimension}, {"columns", &h.cols, MaxDimension}, {"entries", &h.entries, MaxEntries}}
	want := "rows, columns and entries"
	if h.array {
		sizes, want = sizes[:2], "rows and columns"
	}
	if len(s.words) != len(sizes) {
		return s.errorf("the size line must give the %s, and nothing else", want)
	}
	for i, size := range sizes {
		n, err := strconv.ParseUint(s.words[i], 10, 64) // the largest uint64 on overflow
		if n > size.limit {
			return s.errorf("too many %s (%.30s): the limit is %d", size.name, s.words[i], size.limit)
		} else if err != nil {
			return s.errorf("the number of %s is %.30q, not a whole number ≥ 0", size.name, s.words[i])
		}
		*size.value = int(n)
	}
	if h.mirror != 0 && h.rows != h.cols {
		return s.errorf("the matrix is %d×%d, but only a square one can be symmetric or skew-symmetric", h.rows, h.cols)
	}
	if h.array {
		if int64(h.rows)*int64(h.cols) > MaxEntries {
			return s.errorf("too many entries (%d×%d): the limit is %d", h.rows, h.cols, MaxEntries)
		}
		if h.entries = h.rows * h.cols; h.mirror != 0 {
			h.entries = h.rows * (h.rows + int(h.mirror)) / 2
		}
	}
	// An entry takes at least a digit and a line end.
	if h.entries > (len(s.rest)+1)/2 {
		return s.errorf("the file is too short for the %d entries that it declares", h.entries)
	}
	return nil
}
