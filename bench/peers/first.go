package main

import (
	"bytes"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"os/exec"
	"runtime/debug"
	"slices"
	"time"
)

// firstSolve is what a fresh process reports of its only solve.
type firstSolve struct {
	Time time.Duration
	U    []float64
}

// inFreshProcess enters our solver once more. Each run starts this program again,
// to load the named case and solve it once, as the command sbsa would.
func (o *options) inFreshProcess(name string) *entrant {
	var clock time.Duration
	solve := func(time.Duration) ([]float64, error) {
		program, err := os.Executable()
		if err != nil {
			return nil, err
		}
		var complaint bytes.Buffer
		child := exec.Command(program, append(slices.Clone(o.args), "-once", name)...)
		child.Stderr = &complaint
		out, err := child.Output()
		if err != nil {
			return nil, fmt.Errorf("%w: %s", err, bytes.TrimSpace(complaint.Bytes()))
		}
		var report firstSolve
		err = gob.NewDecoder(bytes.NewReader(out)).Decode(&report)
		clock += report.Time
		return report.U, err
	}
	return &entrant{
		name:    "first solve",
		ladders: []ladder{{rungs: []attempt{{"a fresh process", func() run { return solve }}}}},
		clock:   func() time.Duration { return clock },
	}
}

// solveOnce is the other side of inFreshProcess. It takes our most accurate rung.
func solveOnce(name string, suites []suite, stdout io.Writer) error {
	for _, s := range suites {
		k := slices.IndexFunc(s.entries, func(e entry) bool { return e.name == name })
		if k < 0 {
			continue
		}
		p, err := s.entries[k].load()
		if err != nil {
			return err
		}
		// Whatever pages the loading left behind would hide the cost of fresh memory.
		debug.FreeOSMemory()
		rungs := p.ours.ladders[0].rungs
		o := timeRun(rungs[len(rungs)-1].prepare(), time.Hour, processTime)
		if o.err != nil {
			return o.err
		}
		return gob.NewEncoder(stdout).Encode(firstSolve{o.time, o.u})
	}
	return fmt.Errorf("no case is called %q", name)
}
