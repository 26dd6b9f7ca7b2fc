package main

import (
	"fmt"
	"testing"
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
		"also has q.mtx":       {"q.mtx", identity},
		"no b.mtx":             {"Q.mtx", identity, "A.mtx", row},
		"no A.mtx":             {"Q.mtx", identity, "b.mtx", row},
		"must be square":       {"Q.mtx", row},
		"c.mtx is 2 × 1":       {"Q.mtx", identity, "c.mtx", array(2, 1, 1, 1)},
		"D.mtx has 2 columns":  {"Q.mtx", identity, "D.mtx", array(1, 2, 1, 1)},
		"b.mtx is 1 × 3":       {"Q.mtx", identity, "A.mtx", row, "b.mtx", row},
		"semidefinite":         {"Q.mtx", array(2, 2, 1, 0, 0, -1)},
		"Q.mtx: it is not sym": {"Q.mtx", array(2, 2, 2, 0, 1, 2)},
		"limit":                {"Q.mtx", "%%MatrixMarket matrix array real general\n900000 900000\n"},
	} {
		t.Run(want, func(t *testing.T) {
			inFolder(t, files...)
			sbsa(t, "", "solve . --json").refuses(want)
		})
	}
}
