package main

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// progressInterval is how long a run may take unseen, and then how often its line is redrawn.
const progressInterval = 250 * time.Millisecond

// A console is standard error: notices, which it also keeps for the report, and one line of progress.
type console struct {
	stderr io.Writer
	live   bool // stderr is a terminal

	mu              sync.Mutex
	notes, warnings []string
	stage, detail   string
	drawn           int // the length of the progress line now on the screen
}

func newConsole(stderr io.Writer) *console {
	return &console{stderr: stderr, live: isTerminal(stderr)}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// say prints a line that is of no use later.
func (c *console) say(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.println(text)
}

// note tells how the input was read.
func (c *console) note(format string, args ...any) {
	c.keep(&c.notes, "note: ", fmt.Sprintf(format, args...))
}

// warn tells of something that may change how far the result can be trusted.
func (c *console) warn(format string, args ...any) {
	c.keep(&c.warnings, "warning: ", fmt.Sprintf(format, args...))
}

func (c *console) keep(list *[]string, prefix, text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	*list = append(*list, text)
	c.println(prefix + text)
}

// relay passes on the reader's account of a file. The prefix names any file but the main one.
func (c *console) relay(prefix string, a table.Account) {
	for _, text := range a.Notes {
		c.note("%s%s", prefix, text)
	}
	for _, text := range a.Warnings {
		c.warn("%s%s", prefix, text)
	}
}

// account returns the notes and warnings so far.
func (c *console) account() (notes, warnings []string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.notes), slices.Clone(c.warnings)
}

func (c *console) println(text string) {
	c.draw("")
	fmt.Fprintln(c.stderr, phrase.Printable(text))
}

func (c *console) setStage(stage string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stage, c.detail = stage, ""
}

func (c *console) setDetail(detail string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.detail = ", " + detail
}

// showProgress keeps the progress line up to date on a terminal, until stop erases it.
func (c *console) showProgress() (stop func()) {
	if !c.live {
		return func() {}
	}
	start, ticker, done := time.Now(), time.NewTicker(progressInterval), make(chan struct{})
	go func() {
		for {
			select {
			case <-done:
				return
			case <-ticker.C:
				c.mu.Lock()
				c.draw(fmt.Sprintf("%s: %.0f s%s", c.stage, time.Since(start).Seconds(), c.detail))
				c.mu.Unlock()
			}
		}
	}()
	return func() {
		ticker.Stop()
		done <- struct{}{}
		c.mu.Lock()
		defer c.mu.Unlock()
		c.draw("")
	}
}

// draw replaces the progress line. It erases with blanks, which every terminal understands.
func (c *console) draw(line string) {
	if c.drawn > 0 {
		const echo = len("^C") // what the terminal may have added
		fmt.Fprint(c.stderr, "\r"+strings.Repeat(" ", c.drawn+echo)+"\r")
	}
	fmt.Fprint(c.stderr, line)
	c.drawn = len(line)
}
