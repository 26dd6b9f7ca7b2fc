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
