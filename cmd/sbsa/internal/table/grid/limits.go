package grid

import (
	"bytes"
	"fmt"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// Limits on a file, besides textfile.MaxBytes on its size. Each is
// checked before the memory for it is allocated.
const (
	MaxRows    = 20_000_000 // lines of a file
	MaxColumns = 1_000_000  // cells of a line
	MaxCells   = 50_000_000 // cells of a file, and dates × assets of a long table
)

// OverLimit is the error of too many of something.
func OverLimit(what string, limit int) error {
	return fmt.Errorf("too many %s: the limit is %d", what, limit)
}

// checkUndecoded counts a large text's lines and cells in its raw bytes, as
// decoding all of UTF-16 or a code page takes seconds. The count is too high
// only by those bytes of other scripts' letters that equal a separator.
func checkUndecoded(data []byte, opts Options) error {
	if len(data) <= MaxRows {
		return nil
	}
	lines := bytes.Count(data, []byte{'\n'})
	if lines > MaxRows {
		return OverLimit("lines", MaxRows)
	}
	if sep, ok := separatorOfHead(data[:1<<20], opts); ok && lines+bytes.Count(data, []byte{sep.char}) > MaxCells {
		return OverLimit("cells", MaxCells)
	}
	return nil
}

// separatorOfHead returns the character that delimits a file's cells, if its start settles that.
func separatorOfHead(head []byte, opts Options) (Separator, bool) {
	text, _, err := textfile.Decode(bytes.Clone(head), opts.Encoding)
	if err != nil || len(sample(text)) == len(text) {
		return Separator{}, false
	}
	text, declared := cutDeclaration(text)
	sep, err := chooseSeparator(text, declared, opts)
	return sep, err == nil && sep != Spaces && sep != oneColumn
}
