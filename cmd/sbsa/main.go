// Sbsa plans and backtests portfolios, denoises signals and images, fits fused-lasso
// models and solves problems given as matrices, all of the form
//
//	minimise f(u) + τ1‖u‖₁ + τ2‖Du‖₁ subject to Au = b.
//
// Usage:
//
//	sbsa portfolio FILE [flags]
//	sbsa backtest FILE [flags]
//	sbsa denoise FILE [flags]
//	sbsa fit FILE --target NAME [flags]
//	sbsa solve DIR [flags]
//	sbsa version
//	sbsa help [command]
//
// Results go to standard output, and notices and progress to standard error. The
// exit status is 0 for a solution, 1 for none and 2 for bad input.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/job"
)

// The exit statuses.
const (
	exitSolved     = 0
	exitNoSolution = 1
	exitBadInput   = 2
)

func main() {
	// The solver spreads its own work, which OpenBLAS's threads would only fight.
	cblas.SetThreads(1)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run carries out a command line, and returns its exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		fmt.Fprint(stderr, overview())
		return exitBadInput
	}
	err := dispatch(ctx, args[0], args[1:], &invocation{stdin: stdin, stdout: stdout, console: newConsole(stderr)})
	if err != nil {
		fmt.Fprintln(stderr, "sbsa:", job.Message(err))
	}
	return exitStatus(err)
}

func exitStatus(err error) int {
	switch {
	case err == nil:
		return exitSolved
	case errors.As(err, new(noSolutionError)):
		return exitNoSolution
	}
	return exitBadInput
}

func dispatch(ctx context.Context, name string, args []string, s *invocation) error {
	switch name {
	case "help", "--help", "-help", "-h":
		if len(args) == 0 || args[0] == "help" || args[0] == "version" || args[0] == "--help" {
			return s.print(overview())
		}
		name, args = args[0], []string{"--help"}
	case "version", "--version", "-version":
		return s.print(version())
	}
	for _, c := range commands() {
		if c.about().name == name {
			return s.execute(ctx, c, args)
		}
	}
	return fmt.Errorf("there is no command %q; the commands are portfolio, backtest, denoise, fit, solve, version and help", name)
}

func commands() []command {
	return []command{new(portfolioCommand), new(backtestCommand), new(denoiseCommand), new(fitCommand), new(solveCommand)}
}

func version() string {
	release := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		release = info.Main.Version
	}
	backend := bregman.Backend()
	if library := cblas.Library(); library != "" {
		backend += " (" + library + ")"
	}
	return fmt.Sprintf("sbsa %s, backend %s, %s %s/%s\n", release, backend, runtime.Version(), runtime.GOOS, runtime.GOARCH)
}
