//go:build !amd64 || noasm

package simd

func reach(r *Range, l *Link) Moves { return reachGo(r, l, 0) }
