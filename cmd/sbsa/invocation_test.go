package main

import (
	"context"
	"io"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/job"
)

const step = "y\n0\n0\n4\n4\n"

func TestHelpAndVersion(t *testing.T) {
	sbsa(t, "", "version").exits(0).prints(bregman.Backend())
	sbsa(t, "", "--help").exits(0).prints("Examples:", "sbsa portfolio --demo")
	sbsa(t, "", "").refuses("Usage:")
	sbsa(t, "", "portfolios").refuses(`"portfolios"`, "denoise")
	for _, c := range commands() {
		name := c.about().name
		help := sbsa(t, "", name+" --help").exits(0).prints("Examples:", "--tau1", "--tau2", "--method", "--report").stdout
		if sbsa(t, "", "help "+name).stdout != help || sbsa(t, "", name+" -h").stdout != help {
			t.Errorf("the ways to ask for help on %s differ", name)
		}
	}
}

// The examples name files that do not exist, so they can be taken only as far as their flags.
func TestExamplesParse(t *testing.T) {
	for k, c := range commands() {
		for line := range strings.Lines(c.about().examples) {
			line, _, _ = strings.Cut(line, "#")
			_, args, _ := strings.Cut(line, "sbsa "+c.about().name)
			if err := newFlags(commands()[k], &options{}).parse(strings.Fields(args)); err != nil || args == "" {
				t.Errorf("%s: %v", line, err)
			}
		}
	}
}

func TestManualNamesEveryFlag(t *testing.T) {
	manual := read(t, "../../docs/cli.md")
	for _, c := range commands() {
		for _, s := range newFlags(c, &options{}).sections {
			for _, row := range s.rows {
				if flag := strings.Fields(row[0])[0]; !strings.Contains(manual, "`"+flag) {
					t.Errorf("docs/cli.md lacks %s of %s", flag, c.about().name)
				}
			}
		}
	}
}

func TestFlagsGoAnywhere(t *testing.T) {
	inFolder(t, "y.csv", step, "-odd.csv", step)
	for _, line := range []string{
		"y.csv --tau2 1 --json", "--tau2 1 --json y.csv", "--json y.csv --tau2=1", "-tau2 1 y.csv -json",
		"- --tau2 1 --json", "--tau2 1 --json -- -odd.csv", "y.csv --tau2 1 --json --threads 1",
	} {
		near(t, line, 1e-12, sbsa(t, step, "denoise "+line).ends("optimal").U, 0.5, 0.5, 3.5, 3.5)
	}
}

func TestBadCommandLines(t *testing.T) {
	inFolder(t, "y.csv", step)
	for line, want := range map[string]string{
		"denoise":                                      "give a table",
		"denoise y.csv other.csv":                      "one input",
		"denoise missing.csv":                          "cannot read missing.csv",
		"denoise .":                                    "is a folder",
		"denoise y.csv --tau 1":                        "unknown flag: --tau",
		"denoise y.csv --tau1":                         "--tau1",
		"denoise y.csv --out --json":                   "--out needs a value",
		"denoise y.csv --tau1 -1":                      "--tau1 -1: it must be",
		"denoise y.csv --tau2 NaN":                     "--tau2 NaN",
		"denoise y.csv --tau2 inf":                     "--tau2 inf",
		"denoise y.csv --tau2 0,5":                     "--tau2 0,5",
		"denoise y.csv --tol 0":                        "--tol 0",
		"denoise y.csv --tol 1":                        "--tol 1",
		"denoise y.csv --order 0":                      "--order 0",
		"denoise y.csv --order 1.5":                    "whole number",
		"denoise y.csv --threads 0":                    "--threads 0",
		"denoise y.csv --method admm":                  "al-sop",
		"denoise y.csv --separator colon":              "semicolon",
		"denoise y.csv --column z":                     `"z"`,
		"denoise y.csv --json --out -":                 "standard output",
		"denoise y.csv --out y.xlsx":                   "as CSV, not XLSX",
		"denoise y.csv --report y.pdf":                 "as HTML, not PDF",
		"denoise y.csv --max-memory 1e-9":              "limit of 1e-09 GiB",
		"portfolio":                                    "--demo",
		"portfolio --demo y.csv":                       "takes no file",
		"portfolio --demo --units percent":             "--units",
		"portfolio --demo --start 2005":                "such as 2005-07",
		"portfolio --demo --start 2005-13":             "such as 2005-07",
		"portfolio --demo --start 1990-01":             "too little history",
		"portfolio --demo --window 999":                "too little history",
		"portfolio --demo --periods 1000000000":        "limit of 10000",
		"portfolio --demo --periods 0":                 "--periods 0",
		"portfolio --demo --rebalance -3":              "--rebalance -3",
		"portfolio --demo --shrink 1.5":                "ledoit-wolf",
		"portfolio --demo --wealth 0":                  "--wealth 0",
		"portfolio --demo --target -1":                 "--target -1",
		"portfolio --demo --max-weight 20":             "10%",
		"portfolio --demo --drop NOPE":                 "NOPE",
		"portfolio --demo --initial eqal":              "cannot read eqal",
		"portfolio --demo --tune --tau2 1":             "--tau2 cannot go with --tune",
		"portfolio --demo --today --start 2010-01":     "--start cannot go with --today",
		"portfolio --demo --max-memory 1e-6":           "GiB",
		"portfolio - --initial -":                      "only one file",
		"fit y.csv":                                    "--target",
		"fit y.csv --loss hinge":                       "logistic",
		"fit y.csv --folds 1":                          "--folds 1",
		"fit y.csv --tau1 1 --tau2 1 --folds 3":        "--cv",
		"fit y.csv --tau1 0 --tau2 0 --cv":             "nothing to scale",
		"solve y.csv":                                  "an MPS file starts",
		"solve -":                                      "empty",
		"solve missing":                                "cannot read missing",
		"solve . --column y":                           "unknown flag",
		"denoise y.csv --out ./y.csv":                  "would overwrite an input",
		"denoise y.csv --out a --report ./a":           "would overwrite the file of --out",
		"denoise y.csv --out missing/a.csv":            "cannot write missing/a.csv",
		"denoise y.csv --report .":                     "is a folder",
		"portfolio --demo --initial y.csv --out y.csv": "would overwrite an input",
	} {
		t.Run(line, func(t *testing.T) { sbsa(t, "", line).refuses("sbsa: ", want) })
	}
	if folderHolds(t, "y.csv"); read(t, "y.csv") != step {
		t.Error("the input was changed")
	}
}

// A trigger is a writer that calls a function when it is given some text.
type trigger struct {
	text string
	fire func()
}

func (w trigger) Write(p []byte) (int, error) {
	if strings.Contains(string(p), w.text) {
		w.fire()
	}
	return len(p), nil
}

// stalled is a standard input on which nothing arrives.
type stalled struct {
	interrupt func()
	end       <-chan struct{}
}

func (s stalled) Read([]byte) (int, error) {
	s.interrupt()
	<-s.end
	return 0, io.EOF
}

func TestInterruptWhileReading(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	invoke(ctx, t, stalled{cancel, t.Context().Done()}, []string{"denoise", "-", "--json"}).tells("canceled").ends("canceled")
}

// interrupted is a command whose job is canceled just as its solve begins.
type interrupted struct {
	command
	task
	cancel func()
}

func (c *interrupted) load(s *invocation) (_ task, err error) {
	c.task, err = c.command.load(s)
	return c, err
}

func (c *interrupted) Solve(ctx context.Context, env *job.Env) (*bregman.Result, error) {
	c.cancel()
	return c.task.Solve(ctx, env)
}

func TestInterruptWhileSolving(t *testing.T) {
	inFolder(t, "old.csv", "old", "fit.csv", regression(false), "p/Q.mtx", identity, "p/c.mtx", array(3, 1, 1, 2, 3))
	for line, c := range map[string]command{
		"--demo": new(portfolioCommand), "--demo --tune": new(portfolioCommand), "fit.csv --column y": new(denoiseCommand),
		"fit.csv --target y": new(fitCommand), "fit.csv --target y --tau1 1 --tau2 1": new(fitCommand), "p --tau1 1": new(solveCommand),
	} {
		ctx, cancel := context.WithCancel(t.Context())
		var stdout strings.Builder
		s := &invocation{stdout: &stdout, console: newConsole(io.Discard)}
		err := s.execute(ctx, &interrupted{command: c, cancel: cancel}, strings.Fields(line+" --json --out old.csv --report new.html"))
		a := transcript{t: t, status: exitStatus(err), stdout: stdout.String()}.ends("canceled")
		mustContain(t, a.Message, "no file was written")
	}
	if folderHolds(t, "fit.csv", "old.csv", "p"); read(t, "old.csv") != "old" {
		t.Error("a canceled run replaced its output")
	}
}

func TestIterationLimit(t *testing.T) {
	a := sbsa(t, "", "portfolio --demo --method sb --max-iterations 1 --json").tells("--max-iterations").ends("iteration_limit")
	if len(a.Holdings) != len(a.Dates) {
		t.Error("the best point is missing")
	}
}

func TestProgressOnlyOnATerminal(t *testing.T) {
	drawn := make(chan struct{})
	var screen strings.Builder
	c := &console{live: true, stderr: io.MultiWriter(&screen, trigger{"solving: ", sync.OnceFunc(func() { close(drawn) })})}
	c.setStage("solving")
	c.setDetail("iteration 7")
	stop := c.showProgress()
	<-drawn
	stop()
	if mustContain(t, screen.String(), "s, iteration 7"); !strings.HasSuffix(screen.String(), " \r") {
		t.Errorf("the line was not erased: %q", screen.String())
	}

	inFolder(t)
	log, err := os.Create("log")
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close() //nolint:errcheck // nothing is written
	if newConsole(log).live {
		t.Error("a file was taken for a terminal")
	}
}
