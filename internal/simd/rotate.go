package simd

// Rotate applies a plane rotation: x, y = c·x + s·y, c·y - s·x. x and y do not overlap.
func Rotate(x, y []float64, c, s float64) {
	if len(x) != len(y) {
		panic(badLength)
	}
	done := rotateBlocks(x, y, c, s)
	rotateGo(x[done:], y[done:], c, s)
}

func rotateGo(x, y []float64, c, s float64) {
	y = y[:len(x)]
	for i, v := range x {
		x[i], y[i] = float64(c*v)+float64(s*y[i]), float64(c*y[i])-float64(s*v)
	}
}
