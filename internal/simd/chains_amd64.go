//go:build !noasm

package simd

// reachAVX2 takes the first n chains, a multiple of four, and shifts their bits into m.
//
//go:noescape
func reachAVX2(r *Range, l *Link, n int, m *Moves)

func reach(r *Range, l *Link) Moves {
	n := len(l.Grad) &^ 3
	if level < avx2 || n == 0 {
		return reachGo(r, l, 0)
	}
	m := reachGo(r, l, n)
	m = Moves{m.Up >> n, m.UpWith >> n, m.Down >> n, m.DownWith >> n}
	reachAVX2(r, l, n, &m)
	return m
}

// distanceAVX2 takes the first n entries, a positive multiple of eight.
//
//go:noescape
func distanceAVX2(w, x, y *float64, n int) float64

func distance(w, x, y []float64) float64 {
	n := len(w) &^ 7
	if level < avx2 || n == 0 {
		return distanceGo(w, x, y)
	}
	return distanceAVX2(&w[0], &x[0], &y[0], n) + distanceGo(w[n:], x[n:], y[n:])
}
