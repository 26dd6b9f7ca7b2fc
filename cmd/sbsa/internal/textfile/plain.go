package textfile

import (
	"bytes"
	"errors"
	"io"
	"strings"
	"unicode/utf8"
)

// ReadPlain returns the text of a file in a format whose words and numbers are
// ASCII, such as Matrix Market. Only comments and names can hold anything else, so
// an unknown code page is no error: each of its bytes becomes one character.
func ReadPlain(r io.Reader) (string, error) {
	data, err := ReadAll(r)
	if err != nil {
		return "", err
	}
	if wide := bytes.IndexByte(data, 0) >= 0; !wide && !utf8.Valid(data) {
		latin := make([]byte, 0, len(data)+len(data)/8)
		for _, b := range bytes.TrimPrefix(data, []byte("\ufeff")) {
			latin = utf8.AppendRune(latin, rune(b))
		}
		data = latin
	}
	text, _, err := Decode(data, "")
	if err != nil && strings.Contains(err.Error(), "--encoding") { // a flag that these formats have no need of
		return "", errors.New("the file is not text")
	}
	return text, err
}
