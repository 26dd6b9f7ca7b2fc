package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
)

// A matrixJob is a problem that was given as matrices.
type matrixJob struct {
	problem      bregman.Problem
	matrixMarket bool // the format of --out
	result       *bregman.Result
}

func (j *matrixJob) solve(ctx context.Context, s *invocation) (_ *bregman.Result, err error) {
	j.result, err = bregman.Solve(ctx, j.problem, s.solveSettings())
	if errors.Is(err, bregman.ErrInput) {
		// The library names its field, and counts entries from 0.
		if _, fault, ok := strings.Cut(err.Error(), "F.Q: "); ok {
			if strings.Contains(fault, "entry (") {
				fault += ", counting from 0"
			}
			err = fmt.Errorf("%w: Q.mtx: %s", bregman.ErrInput, fault)
		}
	}
	return j.result, err
}

func (j *matrixJob) settings() flagList { return flagList{}.withTau(j.problem.Tau1, j.problem.Tau2) }

func (j *matrixJob) object(sum summary) any {
	o := struct {
		summary
		penalties
		U           output.Vector `json:"u"`
		Y           output.Vector `json:"y"`
		Z           output.Vector `json:"z"`
		Certificate output.Vector `json:"certificate,omitempty"`
	}{summary: sum, penalties: newPenalties(j.problem.Tau1, j.problem.Tau2)}
	if r := j.result; hasPoint(r) {
		o.U, o.Y, o.Z = r.U, append(output.Vector{}, r.Y...), append(output.Vector{}, r.Z...)
	} else if r != nil {
		o.Certificate = r.Certificate
	}
	return o
}

func (j *matrixJob) text(t *output.Text) {
	u := j.result.U
	nonzeros, _ := report.Support(u)
	t.Heading("Solution: %s, %d not zero", counted(len(u), "unknown"), nonzeros)
	rows := [][]string{{"Index", "u"}}
	for i, v := range u {
		if (v != 0 || len(u) <= maxListed) && len(rows) <= maxListed {
			rows = append(rows, []string{strconv.Itoa(i + 1), number(v)})
		}
	}
	if len(rows) > 1 {
		t.Table("", rows)
	}
	if nonzeros > maxListed {
		t.Line("These are the first %d that are not zero; --out and --json have them all.", maxListed)
	}
}

func (j *matrixJob) save(w io.Writer) error {
	u := j.result.U
	if !j.matrixMarket {
		return output.CSV(w, []string{"index", "u"}, len(u), func(i int) (string, []float64) { return strconv.Itoa(i + 1), u[i : i+1] })
	}
	_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array real general\n%d 1\n", len(u))
	for i := 0; i < len(u) && err == nil; i++ {
		_, err = fmt.Fprintln(w, output.Exact(u[i]))
	}
	return err
}

func (j *matrixJob) page(run report.Run) page {
	return &report.Solution{Run: run, U: j.result.U, Objective: j.result.Objective}
}
