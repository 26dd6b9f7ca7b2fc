package textfile

import (
	"bytes"
	"compress/gzip"
	"io"
	"strings"
	"testing"
)

func packed(t *testing.T, text string) []byte {
	t.Helper()
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	if _, err := io.WriteString(z, text); err != nil || z.Close() != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func TestPackedFilesAreUnpacked(t *testing.T) {
	for name, data := range map[string][]byte{
		"plain":       []byte("1\n2\n"),
		"gzip":        packed(t, "1\n2\n"),
		"joined gzip": append(packed(t, "1\n"), packed(t, "2\n")...),
		"bzip2":       []byte("\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\x4b\x95\x0b\xbb\x00\x00\x01\x48\x00\x00\x10\x30\x00\x20\x00\x30\xcc\x0c\x7a\x82\x71\x77\x24\x53\x85\x09\x04\xb9\x50\xbb\xb0"),
	} {
		if got, err := ReadAll(bytes.NewReader(data)); string(got) != "1\n2\n" || err != nil {
			t.Errorf("%s: %q, %v", name, got, err)
		}
	}
}

func TestCutGzipIsNotAShortFile(t *testing.T) {
	data := packed(t, strings.Repeat("1.5\n", 1000))
	for _, n := range []int{3, len(data) / 2, len(data) - 1} {
		if _, err := ReadAll(bytes.NewReader(data[:n])); err == nil || !strings.Contains(err.Error(), "cut short") {
			t.Errorf("%d bytes: %v", n, err)
		}
	}
}

func TestLimitIsOnWhatIsUnpacked(t *testing.T) {
	f, err := Open(bytes.NewReader(bytes.Repeat(packed(t, strings.Repeat("1", 1<<20)), MaxStreamBytes>>20+1)))
	if err != nil {
		t.Fatal(err)
	}
	if n, err := io.Copy(io.Discard, f); n > MaxStreamBytes || err == nil || !strings.Contains(err.Error(), "the limit is 128 MiB") {
		t.Errorf("%d bytes, %v", n, err)
	}
}
