package bench

import (
	"flag"
	"fmt"
	"testing"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/simd"
)

// TestMain holds OpenBLAS to one thread, so that a benchmark's threads are the
// solver's own, and heads the results with what they ran on.
func TestMain(m *testing.M) {
	cblas.SetThreads(1)
	flag.Parse()
	if flag.Lookup("test.bench").Value.String() != "" {
		fmt.Printf("backend: %s\nsimd: %s\n", cblas.Name(), simd.Name())
		if library := cblas.Library(); library != "" {
			fmt.Printf("library: %s\n", library)
		}
	}
	m.Run()
}
