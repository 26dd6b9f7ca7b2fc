package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

// A transcript is all that a run of the command shows.
type transcript struct {
	t              *testing.T
	status         int
	stdout, stderr string
}

// sbsa runs a command line, whose words are parted by blanks.
func sbsa(t *testing.T, stdin, line string) transcript {
	t.Helper()
	return invoke(t.Context(), t, strings.NewReader(stdin), strings.Fields(line))
}

func invoke(ctx context.Context, t *testing.T, stdin io.Reader, args []string) transcript {
	t.Helper()
	var stdout, stderr strings.Builder
	status := run(ctx, args, stdin, &stdout, &stderr)
	checkFlagsNamed(t, args, stderr.String())
	return transcript{t, status, stdout.String(), stderr.String()}
}

var flagName = regexp.MustCompile(`(?:^|[ (])--([a-z][a-z0-9-]*)`)

// checkFlagsNamed holds every message of every test to naming only flags that its command has.
func checkFlagsNamed(t *testing.T, args []string, messages string) {
	t.Helper()
	for _, c := range commands() {
		if len(args) == 0 || c.about().name != args[0] {
			continue
		}
		set := newFlags(c, new(options)).set
		for _, match := range flagName.FindAllStringSubmatch(messages, -1) {
			if name := match[1]; set.Lookup(name) == nil && name != "help" && !strings.Contains(strings.Join(args, " "), name) {
				t.Errorf("%s has no --%s, but says: %s", args[0], name, messages)
			}
		}
	}
}

func (r transcript) exits(status int) transcript {
	r.t.Helper()
	if r.status != status {
		r.t.Fatalf("exit status %d, want %d\n%s", r.status, status, r.stderr)
	}
	return r
}

func (r transcript) prints(parts ...string) transcript {
	r.t.Helper()
	mustContain(r.t, r.stdout, parts...)
	return r
}

func (r transcript) tells(parts ...string) transcript {
	r.t.Helper()
	mustContain(r.t, r.stderr, parts...)
	return r
}

// refuses checks for bad input: status 2, a message, and no result.
func (r transcript) refuses(parts ...string) {
	r.t.Helper()
	if r.exits(exitBadInput).tells(parts...); r.stdout != "" {
		r.t.Errorf("bad input printed %q", r.stdout)
	}
}

// answer has the keys of --json, spelt out again so that a change to one fails.
type answer struct {
	Status       string   `json:"status"`
	Message      string   `json:"message"`
	Objective    *float64 `json:"objective"`
	Iterations   *int     `json:"iterations"`
	Backend      string   `json:"backend"`
	SolveSeconds *float64 `json:"solve_seconds"`
	Tau1         float64  `json:"tau1"`
	Tau2         float64  `json:"tau2"`

	Assets      []string              `json:"assets"`
	Dates       []string              `json:"dates"`
	Holdings    [][]float64           `json:"holdings"`
	Metrics     portfolio.Metrics     `json:"metrics"`
	FinalWealth float64               `json:"final_wealth"`
	Wealth      []float64             `json:"wealth"`
	MinWealth   float64               `json:"min_wealth"`
	Binding     []portfolio.Binding   `json:"binding"`
	Shrink      []float64             `json:"shrink"`
	Excluded    []portfolio.Exclusion `json:"excluded"`
	Tuning      []portfolio.Trial     `json:"tuning"`

	U            []float64 `json:"u"`
	V            []float64 `json:"v"`
	Shape        []int     `json:"shape"`
	Intercept    float64   `json:"intercept"`
	Classes      []string  `json:"classes"`
	Certificate  []float64 `json:"certificate"`
	ChangePoints []struct {
		Index int    `json:"index"`
		After string `json:"after"`
	} `json:"change_points"`
	Validation []struct {
		Tau1  float64 `json:"tau1"`
		Tau2  float64 `json:"tau2"`
		Error float64 `json:"error"`
	} `json:"cross_validation"`
}

// ends checks that the output is one JSON object with the given status, and returns it.
func (r transcript) ends(status string) answer {
	r.t.Helper()
	if status == "optimal" || status == "approximate" {
		r.exits(exitSolved)
	} else {
		r.exits(exitNoSolution)
	}
	var a answer
	if err := json.Unmarshal([]byte(r.stdout), &a); err != nil {
		r.t.Fatalf("%v in %.200q", err, r.stdout)
	}
	if a.Status != status || a.Backend != bregman.Backend() || a.Iterations == nil || a.SolveSeconds == nil {
		r.t.Fatalf("want status %s and the common keys, got %.300s", status, r.stdout)
	}
	return a
}

func mustContain(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in:\n%.3000s", part, text)
		}
	}
}

func near(t *testing.T, what string, tol float64, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tol }) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// inFolder moves the test to a new folder, which holds files given as name, content, name, …
func inFolder(t *testing.T, files ...string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for pair := range slices.Chunk(files, 2) {
		if err := os.MkdirAll(filepath.Dir(pair[0]), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(pair[0], []byte(pair[1]), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func records(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func folderHolds(t *testing.T, want ...string) {
	t.Helper()
	if got, _ := filepath.Glob("*"); !slices.Equal(got, want) {
		t.Errorf("the folder holds %v, want %v", got, want)
	}
}
