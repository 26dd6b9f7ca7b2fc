package textfile

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"strings"
)

// Limits on the size of an input, once unpacked. That of a stream is lower, since
// it can be refused only once so much has been read and kept.
const (
	MaxBytes       = 512 << 20
	MaxStreamBytes = 128 << 20
)

var (
	errFileTooLarge     = fmt.Errorf("the file is too large: the limit is %d MiB", MaxBytes>>20)
	errUnpackedTooLarge = fmt.Errorf("the file is too large once unpacked: the limit is %d MiB", MaxBytes>>20)
	errStreamTooLarge   = fmt.Errorf("the stream is too large: the limit is %d MiB, or %d MiB if it is saved as a file", MaxStreamBytes>>20, MaxBytes>>20)
)

// A File is the content of an input: unpacked, and ending in an error if it passes
// the limit on size. Peek shows its format without using it up.
type File struct {
	*bufio.Reader
	source io.Reader
	size   int64 // that is expected, or 0 if it is unknown
}

// Open unpacks r if its first bytes show gzip or bzip2. It returns a *File as it is.
func Open(r io.Reader) (*File, error) {
	if f, ok := r.(*File); ok {
		return f, nil
	}
	const bufferSize = 64 << 10
	f, raw := &File{source: r}, bufio.NewReaderSize(r, bufferSize)
	content := &limited{raw, MaxStreamBytes, errStreamTooLarge}
	if file, ok := r.(interface{ Stat() (fs.FileInfo, error) }); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			f.size, content.left, content.err = info.Size(), MaxBytes, errFileTooLarge
		}
	}
	head, err := raw.Peek(len("BZh91AY&SY"))
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		z, err := gzip.NewReader(raw)
		if err != nil {
			return nil, damaged("gzip", err)
		}
		content.r, f.size = unpacker{z, "gzip"}, gzipSize(r, f.size)
	case bytes.HasPrefix(head, []byte("BZh")) && bytes.HasSuffix(head, []byte("1AY&SY")):
		content.r, f.size = unpacker{bzip2.NewReader(raw), "bzip2"}, 0
	}
	if _, packed := content.r.(unpacker); packed && content.left == MaxBytes {
		content.err = errUnpackedTooLarge
	}
	f.Reader = bufio.NewReader(content)
	return f, nil
}

// Close closes what the file was opened on, if that can be closed.
func (f *File) Close() error {
	if c, ok := f.source.(io.Closer); ok {
		return c.Close()
	}
	return nil
}

// gzipSize returns the size that a gzip file's last bytes state, or 0. It saves a
// copy; as it may be false, it is believed only if it is usual for text.
func gzipSize(r io.Reader, packed int64) int64 {
	const usualRatio = 16
	var trailer [4]byte
	if at, ok := r.(io.ReaderAt); ok && packed > 4 {
		if _, err := at.ReadAt(trailer[:], packed-4); err == nil {
			if size := int64(binary.LittleEndian.Uint32(trailer[:])); size <= min(usualRatio*packed, MaxBytes) {
				return size
			}
		}
	}
	return 0
}

// limited fails with err once more than left bytes have been read.
type limited struct {
	r    io.Reader
	left int
	err  error
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if l.left -= n; l.left < 0 {
		return 0, l.err
	}
	return n, err
}

// An unpacker names the format in its errors.
type unpacker struct {
	r      io.Reader
	format string
}

func (u unpacker) Read(p []byte) (int, error) {
	n, err := u.r.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damaged(u.format, err)
	}
	return n, err
}

func damaged(format string, err error) error {
	return fmt.Errorf("the %s file is damaged or cut short: %w", format, err)
}

// UnpackedName returns the name of a file without its ending .gz or .bz2.
func UnpackedName(name string) string {
	if ext := filepath.Ext(name); strings.EqualFold(ext, ".gz") || strings.EqualFold(ext, ".bz2") {
		return name[:len(name)-len(ext)]
	}
	return name
}
