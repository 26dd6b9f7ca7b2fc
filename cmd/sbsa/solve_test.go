package main

import (
	"compress/gzip"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/bregman"
)

const identity = "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 1 1\n2 2 1\n3 3 1\n"

// array returns a Matrix Market file, whose entries go column by column.
func array(rows, columns int, entries ...float64) string {
	file := fmt.Sprintf("%%%%MatrixMarket matrix array real general\n%d %d\n", rows, columns)
	for _, v := range entries {
		file += fmt.Sprintln(v)
	}
	return file
}

func TestSolve(t *testing.T) {
	c := array(3, 1, -3, -0.5, 2)
	inFolder(t, "soft/Q.mtx", identity, "soft/c.mtx", c, "soft/d.mtx", c,
		"all/Q.mtx", identity, "all/c.mtx", c, "all/D.mtx", array(1, 3, 1, -1, 0), "all/A.mtx", array(1, 3, 0, 0, 1), "all/b.mtx", array(1, 1, 7))
	a := sbsa(t, "", "solve soft --tau1 1 --tau2 9 --json").tells("not read: d.mtx", "no second penalty").ends("optimal")
	near(t, "u", 1e-9, append(a.U, *a.Objective), 2, 0, -1, -2.5)
	near(t, "u", 1e-9, sbsa(t, "", "solve all --tau2 9 --json --out u.mtx --report u.html").ends("optimal").U, 1.75, 1.75, 7)
	mustContain(t, read(t, "u.mtx"), "%%MatrixMarket matrix array real general\n3 1\n")
	mustContain(t, read(t, "u.html"), "3 unknowns", "<svg")
	sbsa(t, "", "solve all").exits(0).tells("without --tau2").prints("3 unknowns", "optimal")
	sbsa(t, "", "solve soft --tau1 1 --out -").exits(0).prints("index,u\n", "\n2,0\n")
	sbsa(t, "", "solve all --out all/b.mtx").refuses("would overwrite")
}

func TestSolveWithNoSolution(t *testing.T) {
	inFolder(t, "infeasible/Q.mtx", identity, "infeasible/A.mtx", array(2, 3, 1, 1, 1, 1, 1, 1), "infeasible/b.mtx", array(2, 1, 1, 2),
		"unbounded/Q.mtx", array(2, 2, 1, 0, 0, 0), "unbounded/c.mtx", array(1, 2, 0, 1))
	for _, status := range []string{"infeasible", "unbounded"} {
		a := sbsa(t, "", "solve --tau1 0.5 --json "+status).tells(status).ends(status)
		if a.U != nil || a.Objective != nil || len(a.Certificate) != 2 {
			t.Errorf("%s: got %+v", status, a)
		}
		if r := sbsa(t, "", "solve --tau1 0.5 "+status).exits(exitNoSolution); r.stdout != "" {
			t.Errorf("%s printed %s", status, r.stdout)
		}
	}
}

func TestBadFolders(t *testing.T) {
	row := array(1, 3, 1, 1, 1)
	for want, files := range map[string][]string{
		"also has q.mtx":                    {"q.mtx", identity},
		"no b.mtx":                          {"Q.mtx", identity, "A.mtx", row},
		"no A.mtx":                          {"Q.mtx", identity, "b.mtx", row},
		"must be square":                    {"Q.mtx", row},
		"c.mtx is 2 × 1":                    {"Q.mtx", identity, "c.mtx", array(2, 1, 1, 1)},
		"D.mtx has 2 columns":               {"Q.mtx", identity, "D.mtx", array(1, 2, 1, 1)},
		"b.mtx is 1 × 3":                    {"Q.mtx", identity, "A.mtx", row, "b.mtx", row},
		"semidefinite":                      {"Q.mtx", array(2, 2, 1, 0, 0, -1)},
		"Q.mtx: it is not sym":              {"Q.mtx", array(2, 2, 2, 0, 1, 2)},
		"no G.mtx":                          {"Q.mtx", identity, "g_upper.mtx", row},
		"g_lower.mtx is 1 × 3":              {"Q.mtx", identity, "G.mtx", row, "g_lower.mtx", row},
		"entry 2 of lower.mtx, 2, is above": {"Q.mtx", identity, "lower.mtx", array(3, 1, 0, 2, 0), "upper.mtx", row},
		"entry 1 of g_lower.mtx is +∞":      {"Q.mtx", identity, "G.mtx", row, "g_lower.mtx", array(1, 1, 1e30)},
		"upper.mtx: line 4: \"NaN\"":        {"Q.mtx", identity, "upper.mtx", array(3, 1, 0, math.NaN(), 0)},
		"limit":                             {"Q.mtx", "%%MatrixMarket matrix array real general\n900000 900000\n"},
	} {
		t.Run(want, func(t *testing.T) {
			inFolder(t, files...)
			sbsa(t, "", "solve . --json").refuses(want)
		})
	}
}

// nearest is the point of u₁ + u₂ ≤ 1, u₃ = 2, u₂ ≥ 0.25 that is nearest to (2, 0, 0), as a maximum.
const nearest = `NAME NEAREST
OBJSENSE
    MAX
ROWS
 N GAIN
 L SUM
 E THIRD
COLUMNS
 A GAIN 2 SUM 1
 B SUM 1
 C THIRD 1
RHS
 R SUM 1 THIRD 2
 R GAIN 2
BOUNDS
 LO S B 0.25
QUADOBJ
 A A -1
 B B -1
 C C -1
ENDATA
`

func gzipped(text string) string {
	var b strings.Builder
	w := gzip.NewWriter(&b)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return b.String()
}

func TestSolveWithInequalities(t *testing.T) {
	inf := math.Inf(1)
	inFolder(t, "p/Q.mtx.gz", gzipped(identity), "p/c.mtx", array(3, 1, -2, 0, 0), "p/c.mtx.gz", gzipped(array(3, 1, 9, 9, 9)),
		"p/G.mtx", array(2, 3, 1, 0, 1, 0, 0, 1), "p/g_lower.mtx", array(2, 1, -1e30, 2), "p/g_upper.mtx.gz", gzipped(array(2, 1, 1, 2)),
		"p/lower.mtx", array(1, 3, -inf, 0.25, -inf), "p/upper.mtx", array(3, 1, inf, 1e30, 5), "p.qps.gz", gzipped(nearest))
	const half = (1.25*1.25 + 0.25*0.25 + 4) / 2 // of the squared distance
	a := sbsa(t, "", "solve p --json").tells("not read: c.mtx.gz").ends("optimal")
	near(t, "u and the objective", 1e-8, append(a.U, *a.Objective), 0.75, 0.25, 2, half-2)
	near(t, "v", 1e-8, a.V, 1.25, -2)

	a = sbsa(t, "", "solve p.qps.gz --json").prints(`"names":["A","B","C"]`, `"inequalities":["SUM"]`).ends("optimal")
	near(t, "u and the objective", 1e-8, append(a.U, *a.Objective), 0.75, 0.25, 2, -half)
	sbsa(t, nearest, "solve - --out -").exits(0).prints("name,u\nA,", "\nB,0.25\n")
	sbsa(t, strings.Replace(nearest, "MAX", "MIN", 1), "solve -").refuses("the quadratic term", "semidefinite")
	sbsa(t, strings.Replace(nearest, " LO", " UI", 1), "solve -").refuses("line 16: B is an integer")
}

func TestEnginesAreNamed(t *testing.T) {
	var a struct {
		Engine              string
		Handovers, Declined []bregman.EngineNote
	}
	if err := json.Unmarshal([]byte(sbsa(t, nearest, "solve - --json").exits(0).stdout), &a); err != nil || a.Engine == "" || a.Handovers == nil {
		t.Fatalf("got %+v, %v", a, err)
	}
	sbsa(t, nearest, "solve -").exits(0).prints("Engine        " + a.Engine)
	sbsa(t, "", "portfolio --demo --periods 2").exits(0).prints("Engine        staged")

	note := []bregman.EngineNote{{Engine: "staged", Reason: "why"}}
	for want, r := range map[string]*bregman.Result{
		"[{Engine newton} {Handover from staged: why}]": {Engine: "newton", Handovers: note, Declined: note},
		"[{Engine newton} {No fast path staged: why}]":  {Engine: "newton", Declined: note},
		"[{Engine graph}]": {Engine: "graph", Declined: note},
	} {
		if got := fmt.Sprint(engineFacts(r)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestStallIsNoSolution(t *testing.T) {
	a := sbsa(t, "", "portfolio --demo --periods 3 --tol 1e-30 --json").tells("stalled: ", "engine newton", "larger --tol").ends("stalled")
	if len(a.Holdings) != 3 {
		t.Errorf("the best point is %v", a.Holdings)
	}
}

func TestCommentsNeedNoDecoding(t *testing.T) {
	inFolder(t, "Q.mtx", "%%MatrixMarket matrix array real general\n% \xec\xe0\xf2\xf0\xe8\xf6\xe0 \x81\x85\n1 1\n2\n")
	sbsa(t, "", "solve . --json").ends("optimal")
}
