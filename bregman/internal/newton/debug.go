package newton

import (
	"fmt"
	"os"
	"strconv"
)

var debug = os.Getenv("NDEBUG") != ""

func debugf(f string, a ...any) {
	if debug {
		fmt.Printf(f, a...)
	}
}

func env(name string, v float64) float64 {
	if x, err := strconv.ParseFloat(os.Getenv("N"+name), 64); err == nil {
		return x
	}
	return v
}
