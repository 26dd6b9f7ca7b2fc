package house

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// A package imports only from its own tree and from the rows above its own. Tests
// may import from anywhere.
var (
	// core is what a program that uses the library compiles.
	core = [][]string{
		{"internal/simd", "internal/parallel", "internal/nilptr", "internal/scratch"},
		{"internal/cblas", "internal/face", "internal/fft"},
		{"internal/ldl"},
		{"linalg"},
		{"prox", "internal/estimate"},
		{"loss"},
		{"accel"},
		{"bregman"},
		{"internal/mandate"},
		{"portfolio", "fusedlasso"},
		{"backtest"},
	}
	layers = append(slices.Clip(core), [][]string{
		{"internal/market", "internal/job"},
		{"internal/testkit"},
		{"cmd/sbsa", "bench", "examples", "internal/house"},
	}...)

	// coreDependencies are all that core may import beyond the standard library.
	coreDependencies = []string{
		"gonum.org/v1/gonum", "gonum.org/v1/netlib", "golang.org/x/sys",
	}
)

// locate returns the row and tree of a package of the module, or -1.
func locate(path string) (row int, tree string) {
	for row, trees := range layers {
		for _, tree := range trees {
			if within(path, tree) {
				return row, tree
			}
		}
	}
	return -1, ""
}

// checkImport says why the module's package at path may not import imported.
func checkImport(path, imported string) error {
	row, tree := locate(path)
	if local, ok := strings.CutPrefix(imported, module+"/"); ok {
		if other, _ := locate(local); other >= row && !within(local, tree) {
			return fmt.Errorf("%s imports %s, which is not in a row above it", path, local)
		}
		return nil
	}
	host, _, _ := strings.Cut(imported, "/")
	allowed := slices.ContainsFunc(coreDependencies, func(tree string) bool { return within(imported, tree) })
	if row < len(core) && strings.Contains(host, ".") && !allowed {
		return fmt.Errorf("%s imports %s, which every user of the library would then compile", path, imported)
	}
	return nil
}

func TestImportsFollowTheLayers(t *testing.T) {
	for path, pkg := range packages(t) {
		if row, _ := locate(path); row < 0 {
			t.Errorf("%s is in no layer: add it to the table in layers_test.go", path)
			continue
		}
		for _, imported := range pkg.Imports {
			if err := checkImport(path, imported); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestForbiddenImportsAreCaught(t *testing.T) {
	for _, edge := range [][2]string{
		{"linalg", module + "/prox"},
		{"portfolio", module + "/fusedlasso"},
		{"bregman/internal/model", module + "/cmd/sbsa/internal/table"},
		{"bregman", "gonum.org/v1/plot"},
	} {
		if checkImport(edge[0], edge[1]) == nil {
			t.Errorf("%s may import %s", edge[0], edge[1])
		}
	}
}
