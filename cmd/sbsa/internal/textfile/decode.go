package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// byteOrderMarks has UTF-32 first, as its little-endian mark starts with UTF-16's.
var byteOrderMarks = []struct {
	mark, name string
	encoding   encoding.Encoding
}{
	{"\xff\xfe\x00\x00", "UTF-32", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
	{"\x00\x00\xfe\xff", "UTF-32", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
	{"\xff\xfe", "UTF-16", unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)},
	{"\xfe\xff", "UTF-16", unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)},
	{"\xef\xbb\xbf", "UTF-8", unicode.UTF8},
}

// otherFormats are the signatures of files that are given by mistake.
var otherFormats = []struct{ signature, what string }{
	{"\xd0\xcf\x11\xe0", "an old or password-protected Excel workbook; save it as xlsx or CSV, with no password"},
	{"\x1f\x8b", "compressed twice; unpack it once"},
	{"%PDF-", "a PDF document, not a table; export the data as CSV"},
	{"\x89PNG", "a PNG image, not a table"},
	{"\xff\xd8\xff", "a JPEG image, not a table"},
	{"II*\x00", "a TIFF image, not a table"},
	{"MM\x00*", "a TIFF image, not a table"},
	{"GIF89a", otherImage("GIF")},
	{"GIF87a", otherImage("GIF")},
	{"RIFF", "a WebP image or a WAV sound, which is not read; save an image as PNG, and samples as CSV"},
	{"PAR1\x15", "in the Parquet format, which is not read; export it as CSV, in pandas with read_parquet(FILE).to_csv('data.csv.gz')"},
	{"ARROW1\x00", "in the Feather or Arrow format, which is not read; export it as CSV"},
	{"\x89HDF\r\n", "in the HDF5 format, which is not read; export it as CSV"},
	{"\x93NUMPY", "a NumPy array, which is not read; export it as CSV"},
	{"MATLAB 5.0 MAT", "a MATLAB file, which is not read; export it as CSV"},
	{"SQLite format 3\x00", "an SQLite database, which is not read; export a table as CSV"},
	{"<stata_dta>", "a Stata file, which is not read; export it as CSV"},
	{"\xfd7zXZ\x00", "compressed with xz; unpack it first, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; unpack it first, or use gzip"},
	{"7z\xbc\xaf", "a 7z archive; unpack it first, or use zip"},
	{"Rar!\x1a", "a RAR archive; unpack it first, or use zip"},
}

func otherImage(format string) string {
	return "a " + format + " image, not a table; to denoise it, save it as PNG"
}

// Decode returns data as UTF-8 with \n line ends, and the encoding's name. The
// label is that of --encoding, or empty to detect it. It may overwrite data, and
// the text may share its memory, so data must not be used afterwards.
func Decode(data []byte, label string) (text, name string, err error) {
	for _, f := range otherFormats {
		if bytes.HasPrefix(data, []byte(f.signature)) {
			return "", "", errors.New("the file is " + f.what)
		}
	}
	const bmpReserved = 6 // where four zero bytes are
	if bytes.HasPrefix(data, []byte("BM")) && len(data) > bmpReserved && bytes.HasPrefix(data[bmpReserved:], make([]byte, 4)) {
		return "", "", errors.New("the file is " + otherImage("BMP"))
	}
	const tarMark = 257 // where its signature is
	if len(data) > tarMark && bytes.HasPrefix(data[tarMark:], []byte("ustar")) {
		return "", "", errors.New("the file is a tar archive; unpack it first, or use zip")
	}
	enc, name, err := chooseEncoding(data, label)
	if err != nil {
		return "", "", err
	}
	if enc != unicode.UTF8 || !utf8.Valid(data) {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return "", "", fmt.Errorf("the file is not %s; name its encoding with --encoding: %w", name, err)
		}
		if i := bytes.IndexRune(data, utf8.RuneError); i >= 0 {
			return "", "", fmt.Errorf("line %d is not %s text; name the encoding with --encoding", lineAt(data, i), name)
		}
	}
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return "", "", fmt.Errorf("line %d holds a zero byte: the file is not text, or needs --encoding", lineAt(data, i))
	}
	// A copy would double the time in which a file beyond a limit is refused.
	data = unifyLineEnds(data)
	text = strings.TrimPrefix(unsafe.String(unsafe.SliceData(data), len(data)), "\ufeff")
	// Files joined end to end have marks in the middle; DOS ends one with Ctrl-Z.
	return strings.TrimSuffix(strings.ReplaceAll(text, "\ufeff", ""), "\x1a"), name, nil
}

// unifyLineEnds turns \r\r\n, \r\n and \r into \n, in place.
func unifyLineEnds(data []byte) []byte {
	n := bytes.IndexByte(data, '\r')
	if n < 0 {
		return data
	}
	for rest := data[n:]; len(rest) > 0; {
		switch {
		case bytes.HasPrefix(rest, []byte("\r\n")):
			rest = rest[1:]
		case bytes.HasPrefix(rest, []byte("\r\r\n")):
			rest = rest[2:]
		default:
			rest[0] = '\n'
		}
		end := bytes.IndexByte(rest, '\r')
		if end < 0 {
			end = len(rest)
		}
		n += copy(data[n:], rest[:end])
		rest = rest[end:]
	}
	return data[:n]
}

func lineAt(data []byte, offset int) int {
	return 1 + bytes.Count(data[:offset], []byte{'\n'})
}

// chooseEncoding trusts a byte-order mark, then the user, then the bytes.
func chooseEncoding(data []byte, label string) (enc encoding.Encoding, name string, err error) {
	if label != "" {
		if enc, err = htmlindex.Get(label); err != nil {
			return nil, "", fmt.Errorf("--encoding %q is unknown; try utf-8, utf-16le or windows-1252", label)
		}
	}
	for _, b := range byteOrderMarks {
		if bytes.HasPrefix(data, []byte(b.mark)) {
			return b.encoding, b.name, nil
		}
	}
	if enc != nil {
		return enc, label, nil
	}
	// Digits and separators in UTF-16 leave every other byte zero.
	var zeros [2]int
	head := data[:min(len(data), 4096)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case 4*zeros[1] > len(head) && 8*zeros[0] < zeros[1]:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16", nil
	case 4*zeros[0] > len(head) && 8*zeros[1] < zeros[0]:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16", nil
	case utf8.Valid(data) || mostlyUTF8(data):
		return unicode.UTF8, "UTF-8", nil
	}
	// Western text has a few accented letters in a word, and other scripts nothing else.
	run := 0
	for i, b := range data {
		if run++; b < utf8.RuneSelf || b == 0xa0 {
			run = 0
		} else if run == 4 {
			return nil, "", fmt.Errorf("line %d is neither UTF-8 nor Western text; name its code page with --encoding, such as windows-1251, gbk or shift_jis", lineAt(data, i))
		}
	}
	return charmap.Windows1252, "Windows-1252 (assumed; --encoding names another)", nil
}

// mostlyUTF8 recognises UTF-8 with a stray byte, which any code page would garble.
func mostlyUTF8(data []byte) bool {
	lead := 0 // of whole characters beyond ASCII, over stray bytes
	for len(data) > 0 {
		r, n := utf8.DecodeRune(data)
		if data = data[n:]; n > 1 {
			lead++
		} else if r == utf8.RuneError {
			lead--
		}
	}
	return lead > 0
}
