package main

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"time"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/linalg"
)

// glmnetServer reads vectors of doubles, each after its length: a problem, and then one
// threshold after another. For each it writes the processor time of glmnet's call and
// the solution. Without fdev and devmax glmnet would end a path early.
const glmnetServer = `
suppressMessages(library(glmnet)); glmnet.control(fdev = 0, devmax = 1, pmin = 1e-14)
input <- file("stdin", "rb"); output <- file("/dev/stdout", "wb", raw = TRUE)
get <- function() { n <- readBin(input, "double"); if (length(n)) readBin(input, "double", n) else quit() }
repeat {
  size <- get(); family <- intToUtf8(get()); y <- get(); alpha <- size[3]; lambda <- get() / size[1] / alpha
  i <- get(); j <- get(); x <- get()
  x <- if (length(i)) sparseMatrix(i + 1, j + 1, x = x, dims = size[1:2]) else matrix(x, size[1], byrow = TRUE)
  while (length(thresh <- get())) {
    time <- system.time(fit <- glmnet(x, y, family, alpha = alpha, lambda = lambda, standardize = FALSE, thresh = thresh, maxit = 1e7))
    b <- fit$beta
    points <- lapply(seq_along(fit$a0), function(k) {
      at <- seq_len(b@p[k + 1] - b@p[k]) + b@p[k]
      c(length(at), fit$a0[k], rbind(b@i[at], b@x[at]))
    })
    reply <- unname(c(time[1] + time[2], unlist(points)))
    writeBin(c(length(reply), reply), output); flush(output)
  }
}`

// rProcess is an Rscript that runs glmnetServer. It ends when this process does.
type rProcess struct {
	input   *bufio.Writer
	output  io.Reader
	loaded  *path
	elapsed time.Duration
}

var theR rProcess

// glmnet returns R's glmnet as an entrant, or nil if there is no Rscript.
func glmnet(p *path) *entrant {
	if _, err := exec.LookPath("Rscript"); err != nil {
		return nil
	}
	l := ladder{stride: 2, start: 3}
	for _, threshold := range []float64{1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14} {
		l.rungs = append(l.rungs, attempt{fmt.Sprintf("thresh %g", threshold), func() run {
			return func(time.Duration) ([]float64, error) { return theR.fit(p, threshold) }
		}})
	}
	return &entrant{name: "glmnet", ladders: []ladder{l}, clock: func() time.Duration { return theR.elapsed }}
}

func (r *rProcess) start() error {
	cmd := exec.Command("Rscript", "-e", "eval(parse(text = Sys.getenv('SERVER')))") //nolint:noctx // It ends with its input.
	// Like Go, R is to keep the pages that it has touched.
	cmd.Env = append(os.Environ(), "SERVER="+glmnetServer, "OPENBLAS_NUM_THREADS=1", "R_VSIZE=1G",
		"MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=4000000000")
	cmd.Stderr = os.Stderr
	input, errIn := cmd.StdinPipe()
	output, errOut := cmd.StdoutPipe()
	r.input, r.output = bufio.NewWriter(input), output
	return errors.Join(errIn, errOut, cmd.Start())
}

func (r *rProcess) send(vectors ...[]float64) {
	for _, v := range vectors {
		// The writer keeps its first error for Flush.
		_ = binary.Write(r.input, binary.NativeEndian, append([]float64{float64(len(v))}, v...))
	}
}

func (r *rProcess) load(p *path) {
	if r.loaded != nil {
		r.send(nil)
	}
	r.loaded = p
	rows, cols := p.x.Dims()
	size := []float64{float64(rows), float64(cols), 1 / (1 + p.RidgeRatio)}
	var family []float64
	for _, letter := range p.family.glmnet {
		family = append(family, float64(letter))
	}
	var taus, is, js, values []float64
	for _, penalty := range p.penalties {
		taus = append(taus, penalty.Tau1)
	}
	for i := range rows {
		if dense, ok := p.x.(*linalg.Dense); ok {
			values = append(values, cblas.Row(dense.RawMatrix(), i)...)
			continue
		}
		columns, entries := p.x.(*linalg.CSR).Row(i)
		for k, j := range columns {
			is, js, values = append(is, float64(i)), append(js, float64(j)), append(values, entries[k])
		}
	}
	r.send(size, family, p.Y, taus, is, js, values)
}

func (r *rProcess) fit(p *path, threshold float64) ([]float64, error) {
	if r.input == nil {
		if err := r.start(); err != nil {
			return nil, err
		}
	}
	if r.loaded != p {
		r.load(p)
	}
	r.send([]float64{threshold})
	var length float64
	if err := errors.Join(r.input.Flush(), binary.Read(r.output, binary.NativeEndian, &length)); err != nil {
		return nil, fmt.Errorf("%w: R with glmnet gave no answer: %w", errUnsuited, err)
	}
	reply := make([]float64, int(length))
	if err := binary.Read(r.output, binary.NativeEndian, reply); err != nil {
		return nil, err
	}
	r.elapsed += time.Duration(reply[0] * float64(time.Second))
	return reply[1:], nil
}
