//go:build !linux

package textfile

func newBuffer(n int) []byte { return make([]byte, n) }
