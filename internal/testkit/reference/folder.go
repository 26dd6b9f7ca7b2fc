// Package reference loads the real data and the reference results, for tests
// and benchmarks. They are not part of the project: they lie in the folder that
// the environment variable SBSA_SHARED names, under data/ and reference/.
package reference

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/sbsa/sbsa/portfolio"
)

// Folder is the folder in SBSA_SHARED. It reads each data file once, and is not
// safe for concurrent use.
type Folder struct {
	dir       string
	histories map[string]portfolio.History
}

// Open returns the folder in SBSA_SHARED, or nil if that is not set.
func Open() *Folder {
	dir := os.Getenv("SBSA_SHARED")
	if dir == "" {
		return nil
	}
	return &Folder{dir: dir, histories: map[string]portfolio.History{}}
}

// OpenOrSkip returns the folder in SBSA_SHARED, and skips tb if that is not set.
func OpenOrSkip(tb testing.TB) *Folder {
	tb.Helper()
	f := Open()
	if f == nil {
		tb.Skip("SBSA_SHARED is not set")
	}
	return f
}

// Path returns the path of a data file, such as "signals/camera.png".
func (f *Folder) Path(name string) string { return filepath.Join(f.dir, "data", name) }

// Signal is a case of signals.json.
type Signal struct {
	Name string `json:"name"`
	// Command holds the arguments of sbsa. The second is a name for [Folder.Path].
	Command   string  `json:"command"`
	Objective float64 `json:"objective"`
	// Nonzeros and Jumps count the entries of u and Du that are not zero. They
	// are 0 where no count is given.
	Nonzeros int `json:"nonzeros"`
	Jumps    int `json:"jumps"`
}

// Signals returns the cases of signals.json.
func (f *Folder) Signals() ([]Signal, error) { return readList[Signal](f, "signals.json") }

func readList[T Case | Signal | Backtest | QP](f *Folder, name string) ([]T, error) {
	data, err := os.ReadFile(filepath.Join(f.dir, "reference", name))
	if err != nil {
		return nil, err
	}
	var list []T
	if err := json.Unmarshal(data, &list); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return list, nil
}
