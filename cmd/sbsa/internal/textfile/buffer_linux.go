package textfile

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// newBuffer returns n bytes, on huge pages if n is large: faulting small pages
// in would be most of the time that it takes to refuse a file beyond a limit.
func newBuffer(n int) []byte {
	b := make([]byte, n)
	if n >= 4<<20 {
		toPage := -uintptr(unsafe.Pointer(&b[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(b[toPage:], unix.MADV_HUGEPAGE) // only a hint
	}
	return b
}
