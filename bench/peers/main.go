// Command peers gives the same problems to sbsa and to other solvers, and prints
// Markdown tables of their times and errors.
//
// Each peer is linked through its C interface, by a build tag:
//
//	piqp    PIQP 0.6: piqp.h and -lpiqpc, built with BLASFEO if -search is used
//	osqp    OSQP 1.0: osqp/osqp.h and -losqp, built with 32-bit indices
//	proxtv  proxTV 3: -lproxtv, its C++ sources as a library
//	condat  -lcondat, which holds TV1D_denoise_v2 from Condat's code of 2017
//	johnson -ljohnson, which holds glmgen's tf_dp.c, Johnson's dynamic programme
//	l1tf    -ll1tf: l1_tf with no tolerance, and its limit on iterations in l1tf_max_iterations
//	glmgen  glmgen/tf.h and -lglmgen, the C library of glmgen
//
// glmnet needs no tag: the suites of paths run it through Rscript, if that is installed.
//
// CGO_CFLAGS and CGO_LDFLAGS say where they are installed. With no tag, only sbsa
// is timed. The real cases need the folder in SBSA_SHARED.
//
//	go run ./bench/peers -suites synthetic
//
// Every time is the CPU time of a cold setup and solve on one thread, from
// matrices already in the solver's own format, and is the best of several runs.
// With glibc the peers keep their pages between runs, as Go keeps its heap; -first
// also times sbsa in a process that has solved nothing yet. Each peer tries its
// formulations and settings, looser tolerances included, and keeps the fastest
// whose real errors in objective and feasibility are within -accuracy. sbsa runs at
// its default settings, unless a row says otherwise.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

func main() {
	// The garbage collector, too, must share the one thread.
	runtime.GOMAXPROCS(1)
	cblas.SetThreads(1)
	if err := compare(os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(2)
	}
}

type options struct {
	contest
	suites, plot  string
	cases         *regexp.Regexp
	spread        int
	seeds         []uint64
	search, first bool
	// args is the command line, and once the case that a fresh process is to solve.
	args []string
	once string
}

func parse(args []string, stderr io.Writer) (*options, error) {
	o := &options{contest: contest{log: io.Discard}, args: args}
	flags := flag.NewFlagSet("peers", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&o.suites, "suites", "main,spread,synthetic,denoise", "the suites to run, from "+strings.Join(suiteNames(), ", "))
	pattern := flags.String("cases", "", "run only the cases whose name matches this `regexp`")
	flags.IntVar(&o.spread, "spread", 40, "the number of cases in the spread, for each seed")
	seeds := flags.String("seed", "1", "`seeds`, separated by commas: the spread pools them all, and synthetic signals take the first")
	flags.BoolVar(&o.first, "first", false, "also time sbsa's first solve in a fresh process")
	flags.StringVar(&o.once, "once", "", "solve this `case` once and report in binary; -first starts its processes with this")
	flags.IntVar(&o.runs, "runs", 5, "take the best of this many runs")
	flags.Float64Var(&o.accuracy, "accuracy", 1e-6, "the relative error up to which an answer counts")
	flags.DurationVar(&o.limit, "limit", 10*time.Second, "give up on a tolerance or an iteration count that takes longer")
	flags.DurationVar(&o.budget, "budget", 15*time.Second, "after this long on a case, PIQP or OSQP tries no further variant, if one was accurate")
	flags.BoolVar(&o.search, "search", false, "try every formulation and setting, not only those that win somewhere")
	flags.StringVar(&o.plot, "plot", "", "write a plot of the times to this SVG `file`")
	verbose := flags.Bool("v", false, "log every attempt to standard error")
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	switch {
	case flags.NArg() > 0:
		return nil, fmt.Errorf("unexpected argument %q", flags.Arg(0))
	case o.spread < 1 || o.runs < 1 || o.limit <= 0 || !(o.accuracy > 0):
		return nil, errors.New("-spread, -runs, -limit and -accuracy must be positive")
	case *verbose:
		o.log = stderr
	}
	for text := range strings.SplitSeq(*seeds, ",") {
		seed, err := strconv.ParseUint(text, 10, 64)
		if err != nil {
			return nil, fmt.Errorf("-seed: %q is not a whole number", text)
		}
		o.seeds = append(o.seeds, seed)
	}
	var err error
	o.cases, err = regexp.Compile(*pattern)
	return o, err
}

func compare(args []string, stdout, stderr io.Writer) error {
	o, err := parse(args, stderr)
	if err != nil {
		return err
	}
	folder := reference.Open()
	suites, err := o.selectSuites(folder)
	if err != nil {
		return err
	}
	if o.once != "" {
		return solveOnce(o.once, suites, stdout)
	}
	if _, err := io.WriteString(stdout, o.preamble(folder != nil)); err != nil {
		return err
	}
	var sections []section
	for _, s := range suites {
		section, err := o.runSuite(s)
		if err != nil {
			return err
		}
		if len(section.rows) == 0 {
			continue
		}
		sections = append(sections, section)
		if _, err := io.WriteString(stdout, section.markdown()); err != nil {
			return err
		}
	}
	if len(sections) == 0 {
		return errors.New("no case was selected")
	}
	if o.plot == "" {
		return nil
	}
	return savePlot(o.plot, sections)
}

func (o *options) runSuite(s suite) (section, error) {
	out := section{title: s.title, mixed: s.mixed}
	for _, e := range s.entries {
		if !o.cases.MatchString(e.name) {
			continue
		}
		p, err := e.load()
		if err != nil {
			return out, fmt.Errorf("%s: %w", e.name, err)
		}
		p.name = e.name
		if o.first {
			p.also = append(p.also, o.inFreshProcess(e.name))
		}
		out.rows = append(out.rows, o.hold(p))
	}
	return out, nil
}

func (o *options) preamble(realData bool) string {
	text := fmt.Sprintf("sbsa on the backend %s, %s, %s/%s. Cold setup and solve, one thread, %s, best of %d runs "+
		"(more when short, fewer past 2 s in all). A time in brackets missed the accuracy of %g within the time allowed, "+
		"which is %v, but from 1 to %d times the time of the best peer before it.\n\n",
		bregman.Backend(), runtime.Version(), runtime.GOOS, runtime.GOARCH, clockName, o.runs, o.accuracy, o.limit, patience)
	if absent := absentPeers(); len(absent) > 0 {
		text += "Peers not in this build: " + strings.Join(absent, ", ") + ". Install them, and add their names as build tags.\n\n"
	}
	if !realData {
		text += "SBSA_SHARED is not set, so the real cases are left out.\n\n"
	}
	return text
}
