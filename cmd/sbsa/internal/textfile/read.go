// Package textfile turns the bytes of a user's file into text, whatever its
// compression, encoding and line ends.
package textfile

import (
	"errors"
	"io"
)

// ReadAll returns what r holds, unpacked. It reads no further than the limit, and
// next to nothing of a file known to be larger.
func ReadAll(r io.Reader) ([]byte, error) {
	f, err := Open(r)
	if err != nil {
		return nil, err
	}
	if f.size > MaxBytes {
		return nil, errFileTooLarge
	}
	// Pieces are joined only at the end, so that an endless stream is refused
	// without the copies of a growing buffer.
	var pieces [][]byte
	for total, next := 0, max(int(f.size)+1, 4<<10); ; next = min(2*next, 16<<20) {
		piece := newBuffer(next)
		n, err := fill(f, piece)
		total += n
		pieces = append(pieces, piece[:n])
		switch {
		case err == nil:
		case !errors.Is(err, io.EOF):
			return nil, err
		case len(pieces) == 1:
			return pieces[0], nil
		default:
			return join(pieces, total), nil
		}
	}
}

func join(pieces [][]byte, total int) []byte {
	whole := newBuffer(total)[:0]
	for _, piece := range pieces {
		whole = append(whole, piece...)
	}
	return whole
}

// fill is io.ReadFull, but passes on the reader's own error: a stream that
// broke off must not be taken for a short file.
func fill(r io.Reader, p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var k int
		k, err = r.Read(p[n:])
		n += k
	}
	return n, err
}
