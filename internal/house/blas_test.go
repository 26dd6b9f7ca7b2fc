package house

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// The tag openblas_all can only reach what goes through package cblas.
func TestBLASKernelsAreCalledThroughCblas(t *testing.T) {
	direct := regexp.MustCompile(`simd\.(Dot|Axpy|Scale|Rotate|MulAdd|MulVec|MulVecT|Factor|Substitute)\(`)
	for path, pkg := range packages(t) {
		if path == "internal/cblas" {
			continue
		}
		for _, name := range pkg.GoFiles {
			source, err := os.ReadFile(filepath.Join(pkg.Dir, name))
			if err != nil {
				t.Fatal(err)
			}
			if call := direct.Find(source); call != nil {
				t.Errorf("%s/%s calls %s): use its counterpart in cblas", path, name, call)
			}
		}
	}
}
