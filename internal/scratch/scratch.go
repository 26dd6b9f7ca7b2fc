// Package scratch reuses the storage of slices from one solve to the next.
package scratch

// Resize returns a slice of length n with arbitrary entries, in the storage of s
// if that is large enough. Storage that has to grow a second time gains room to
// spare, so a slowly growing face allocates only now and then.
func Resize[T any](s []T, n int) []T {
	if n <= cap(s) {
		return s[:n]
	}
	return make([]T, n, max(n, cap(s)+cap(s)/2))
}

// Zeroed is Resize with every entry zero.
func Zeroed[T any](s []T, n int) []T {
	if n > cap(s) {
		return Resize(s, n)
	}
	clear(s[:n])
	return s[:n]
}

// At returns s[i], or otherwise where s has no such entry, as a nil s has none.
func At[I int | int32](s []float64, i I, otherwise float64) float64 {
	if uint(i) < uint(len(s)) {
		return s[i]
	}
	return otherwise
}
