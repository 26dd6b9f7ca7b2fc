package main

import (
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/mps"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// What a problem is taken to need, in float64s: an entry takes some 20 bytes of text and about 10
// numbers while it is sorted and factorised, and an unknown or a row some dozens of vectors.
const (
	floatsPerByte = 0.5
	floatsPerRow  = 60
)

// solveCommand is sbsa solve.
type solveCommand struct {
	tau1, tau2 float64
	folder     *matrixFolder // nil for an MPS file
}

func (*solveCommand) about() manual {
	return manual{
		name: "solve", usage: "DIR|FILE", summary: "solve a problem given as Matrix Market files, or as QPS or MPS",
		details: `Minimises ½u'Qu + c'u + τ1‖u‖₁ + τ2‖Du‖₁ subject to Au = b, g_lower ≤ Gu ≤ g_upper and
lower ≤ u ≤ upper. DIR holds Q.mtx and any of c, D, A with b, G, g_lower, g_upper, lower and
upper, each as NAME.mtx or NAME.mtx.gz. FILE is a .qps or .mps file, free or fixed.`,
		out: "write u as CSV, or as Matrix Market if FILE ends in .mtx",
		examples: `  sbsa solve problem --tau1 0.1 --tau2 0.5
  sbsa solve problem --tau1 0.1 --method sbsa --out u.mtx
  sbsa solve problem.qps --json`,
	}
}

func (c *solveCommand) declare(f *flags) {
	f.section("Model")
	f.real(&c.tau1, "tau1", nonNegative, "the weight of ‖u‖₁ (default 0)")
	f.real(&c.tau2, "tau2", nonNegative, "the weight of ‖Du‖₁ (default 0)")
}

func (c *solveCommand) check(s *invocation) ([]string, error) {
	inputs, err := s.needInput("solve", "a folder that holds Q.mtx, or a .qps or .mps file")
	if err = cmp.Or(err, s.checkFormat("CSV", "Matrix Market")); err != nil || s.input == "-" {
		return inputs, err
	}
	switch info, err := os.Stat(s.input); {
	case err != nil:
		return nil, cannotRead(s.input, err)
	case !info.IsDir() && isMatrixMarket(s.input):
		return nil, fmt.Errorf("%s is not a folder; give the folder that holds Q.mtx", s.input)
	case !info.IsDir():
		return inputs, nil
	}
	if c.folder, err = listMatrices(s.input); err != nil {
		return nil, err
	}
	return c.folder.paths(), nil
}

func isMatrixMarket(name string) bool {
	return strings.HasSuffix(strings.TrimSuffix(strings.ToLower(name), ".gz"), ".mtx")
}

func (c *solveCommand) load(s *invocation) (_ task, err error) {
	j := &matrixJob{input: s.inputName(), matrixMarket: formatOf(s.out) == "Matrix Market"}
	if c.folder != nil {
		j.problem, err = c.folder.read(s)
	} else {
		j.program, j.problem, err = readProgram(s)
	}
	if err != nil {
		return nil, err
	}
	p := &j.problem
	p.Tau1, p.Tau2 = c.tau1, c.tau2
	if p.D == nil && p.Tau2 > 0 {
		s.note("there is no D.mtx, so there is no second penalty and --tau2 has no effect")
	} else if p.D != nil && !s.given("tau2") {
		s.warn("D.mtx has no effect without --tau2")
	}
	return j, nil
}

// readProgram reads an MPS file.
func readProgram(s *invocation) (m *mps.Problem, p bregman.Problem, err error) {
	if info, err := os.Stat(s.input); err == nil {
		if err := s.admit("the problem", floatsPerByte*float64(info.Size())); err != nil {
			return nil, p, err
		}
	}
	f, err := s.open(s.input)
	if err != nil {
		return nil, p, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	if m, err = mps.Read(f, s.inputName()); err != nil {
		return nil, p, err
	}
	n := len(m.Columns)
	s.note("%s, %s of equalities and %d of inequalities", phrase.Tallied(n, "unknown"), phrase.Tallied(len(m.B), "row"), len(m.GLower))
	for _, text := range m.Warnings {
		s.warn("%s", text)
	}
	p = bregman.Problem{
		F: &loss.Quadratic{Q: m.Q}, Linear: m.Linear, Lower: m.Lower, Upper: m.Upper,
		A: unlessEmpty(m.A), B: m.B, G: unlessEmpty(m.G), GLower: m.GLower, GUpper: m.GUpper,
	}
	return m, p, s.admit(phrase.Tallied(n, "unknown"), floatsPerRow*float64(n+len(m.B)+len(m.GLower)))
}

// unlessEmpty returns nil for a matrix with no rows.
func unlessEmpty(op linalg.Operator) linalg.Operator {
	if rows, _ := op.Dims(); rows == 0 {
		return nil
	}
	return op
}
