//go:build !amd64 || noasm

package simd

func reach(r *Range, l *Link) Moves { return reachGo(r, l, 0) }

func distance(w, x, y []float64) float64 { return distanceGo(w, x, y) }
