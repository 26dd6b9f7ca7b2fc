package textfile

import (
	"bytes"
	"strings"
	"testing"
)

func TestLineEndsMatchPlainReplacement(t *testing.T) {
	plain := strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n")
	for code := range 3 * 3 * 3 * 3 * 3 * 3 {
		var data []byte
		for ; len(data) < 6; code /= 3 {
			data = append(data, "a\r\n"[code%3])
		}
		text := string(data)
		if got, want := string(unifyLineEnds(data)), plain.Replace(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestLongStreamIsReadWhole(t *testing.T) {
	want := bytes.Repeat([]byte("1234,567\n"), 1<<20)
	if got, err := ReadAll(bytes.NewReader(want)); err != nil || !bytes.Equal(got, want) {
		t.Errorf("%d bytes of %d, %v", len(got), len(want), err)
	}
}

type endless struct{ given int }

func (e *endless) Read(p []byte) (int, error) {
	e.given += len(p)
	return len(p), nil
}

func TestEndlessStreamIsRefusedAtItsLimit(t *testing.T) {
	var e endless
	if _, err := ReadAll(&e); err == nil || !strings.Contains(err.Error(), "128 MiB") || e.given > MaxStreamBytes+16<<20 {
		t.Errorf("%v, after %d MiB", err, e.given>>20)
	}
}
