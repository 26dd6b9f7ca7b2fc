package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/mps"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/report"
	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A matrixJob is a problem that was given as matrices.
type matrixJob struct {
	input        string // its name in a message
	problem      bregman.Problem
	program      *mps.Problem // nil unless it came from an MPS file
	matrixMarket bool         // the format of --out
	result       *bregman.Result
}

func (j *matrixJob) Solve(ctx context.Context, env *job.Env) (_ *bregman.Result, err error) {
	j.result, err = bregman.Solve(ctx, j.problem, env.SolveSettings())
	if errors.Is(err, bregman.ErrInput) {
		return nil, j.restate(err, j.input)
	}
	if p := j.program; p != nil && j.result != nil {
		if j.result.Objective += p.Constant; p.Maximize {
			j.result.Objective = 0 - j.result.Objective
		}
	}
	return j.result, err
}

// restate names the file where the library, which counts entries from 0, names its field.
func (j *matrixJob) restate(err error, input string) error {
	_, fault, ok := strings.Cut(err.Error(), "F.Q: ")
	if !ok {
		return err
	}
	if strings.Contains(fault, "entry (") {
		fault += ", counting from 0"
	}
	switch {
	case j.program == nil:
		input = "Q.mtx"
	case j.program.Maximize:
		input += ": a maximum needs a concave objective, but as for the negative of its quadratic term"
	default:
		input += ": the quadratic term"
	}
	return fmt.Errorf("%w: %s: %s", bregman.ErrInput, input, fault)
}

// label returns the heading of the unknowns' labels, and that of each: its name, or its index from 1.
func (j *matrixJob) label() (heading string, of func(i int) string) {
	if j.program != nil {
		return "Name", func(i int) string { return j.program.Columns[i] }
	}
	return "Index", func(i int) string { return strconv.Itoa(i + 1) }
}

func (j *matrixJob) Settings() job.Settings {
	return job.Settings{}.WithTau(j.problem.Tau1, j.problem.Tau2)
}

func (j *matrixJob) Object(sum job.Summary) any {
	o := struct {
		job.Summary
		job.Penalties
		U            job.Vector `json:"u"`
		Y            job.Vector `json:"y"`
		Z            job.Vector `json:"z"`
		V            job.Vector `json:"v"`
		Certificate  job.Vector `json:"certificate,omitempty"`
		Names        []string   `json:"names,omitempty"`
		Equalities   []string   `json:"equalities,omitempty"`
		Inequalities []string   `json:"inequalities,omitempty"`
	}{Summary: sum, Penalties: job.NewPenalties(j.problem.Tau1, j.problem.Tau2)}
	if p := j.program; p != nil {
		o.Names, o.Equalities, o.Inequalities = p.Columns, p.Equalities, p.Inequalities
	}
	if r := j.result; job.HasPoint(r) {
		o.U, o.Y, o.Z, o.V = r.U, append(job.Vector{}, r.Y...), append(job.Vector{}, r.Z...), append(job.Vector{}, r.V...)
	} else if r != nil {
		o.Certificate = r.Certificate
	}
	return o
}

func (j *matrixJob) text(t *output.Text) {
	u := j.result.U
	nonzeros, _ := job.Support(u)
	t.Heading("Solution: %s, %d not zero", phrase.Tallied(len(u), "unknown"), nonzeros)
	heading, label := j.label()
	rows := [][]string{{heading, "u"}}
	for i, v := range u {
		if (v != 0 || len(u) <= maxListed) && len(rows) <= maxListed {
			rows = append(rows, []string{label(i), phrase.Number(v)})
		}
	}
	if len(rows) > 1 {
		t.Table("", rows)
	}
	if nonzeros > maxListed {
		t.Line("These are the first %d that are not zero; --out and --json have them all.", maxListed)
	}
	if v := j.result.V; len(v) > 0 {
		binding, _ := job.Support(v)
		t.Line("Inequalities with a multiplier that is not zero: %d of %d; --json has the multipliers.", binding, len(v))
	}
}

func (j *matrixJob) save(w io.Writer) error {
	u := j.result.U
	if !j.matrixMarket {
		heading, label := j.label()
		return output.CSV(w, []string{strings.ToLower(heading), "u"}, len(u), func(i int) (string, []float64) { return label(i), u[i : i+1] })
	}
	_, err := fmt.Fprintf(w, "%%%%MatrixMarket matrix array real general\n%d 1\n", len(u))
	for i := 0; i < len(u) && err == nil; i++ {
		_, err = fmt.Fprintln(w, phrase.Exact(u[i]))
	}
	return err
}

func (j *matrixJob) page(run report.Run) page {
	return &report.Solution{Run: run, U: j.result.U, Objective: j.result.Objective}
}
