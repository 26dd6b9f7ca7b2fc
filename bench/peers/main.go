// Command peers gives the same problems to sbsa and to other solvers, and prints
// Markdown tables of their times and errors.
//
// Each peer is linked through its C interface, by a build tag:
//
//	piqp    PIQP 0.6: piqp.h and -lpiqpc, built with BLASFEO if -search is used
//	osqp    OSQP 1.0: osqp/osqp.h and -losqp, built with 32-bit indices
//	proxtv  proxTV 3: -lproxtv, its C++ sources as a library
//
// CGO_CFLAGS and CGO_LDFLAGS say where they are installed. With no tag, only sbsa
// is timed. The real cases need the folder in SBSA_SHARED.
//
//	go run ./bench/peers -suites synthetic
//
// Every time is that of a cold setup and solve on one thread, from matrices
// already in the solver's own format, and is the best of several runs. Each peer
// tries its formulations and settings, and keeps the fastest whose real errors
// in objective and feasibility are within -accuracy. sbsa runs at its default
// settings, unless a row says otherwise.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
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
	suites, plot string
	cases        *regexp.Regexp
	spread       int
	seed         uint64
	search       bool
}

func parse(args []string, stderr io.Writer) (*options, error) {
	o := &options{contest: contest{log: io.Discard}}
	flags := flag.NewFlagSet("peers", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&o.suites, "suites", "main,spread,synthetic,denoise", "the suites to run")
	pattern := flags.String("cases", "", "run only the cases whose name matches this `regexp`")
	flags.IntVar(&o.spread, "spread", 40, "the number of cases in the spread")
	flags.Uint64Var(&o.seed, "seed", 1, "the seed of the spread")
	flags.IntVar(&o.runs, "runs", 5, "take the best of this many runs")
	flags.Float64Var(&o.accuracy, "accuracy", 1e-6, "the relative error up to which an answer counts")
	flags.DurationVar(&o.limit, "limit", 10*time.Second, "give up on a tolerance or an iteration count that takes longer")
	flags.DurationVar(&o.budget, "budget", 15*time.Second, "after this long on a case, PIQP or OSQP tries no further variant")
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
		out.rows = append(out.rows, o.hold(p))
	}
	return out, nil
}

func (o *options) preamble(realData bool) string {
	text := fmt.Sprintf("sbsa on the backend %s, %s, %s/%s. Cold setup and solve, one thread, best of %d runs "+
		"(more when short, fewer past 2 s in all). A time in brackets missed the accuracy of %g within the time allowed, "+
		"which for OSQP is %v, but from 1 to %d times PIQP's time.\n\n",
		bregman.Backend(), runtime.Version(), runtime.GOOS, runtime.GOARCH, o.runs, o.accuracy, o.limit, patience)
	var absent []string
	for _, peer := range []struct {
		tag    string
		linked bool
	}{{"piqp", piqpLinked}, {"osqp", osqpLinked}, {"proxtv", proxTVLinked}} {
		if !peer.linked {
			absent = append(absent, peer.tag)
		}
	}
	if len(absent) > 0 {
		text += "Peers not in this build: " + strings.Join(absent, ", ") + ". Install them, and add their names as build tags.\n\n"
	}
	if !realData {
		text += "SBSA_SHARED is not set, so the real cases are left out.\n\n"
	}
	return text
}
