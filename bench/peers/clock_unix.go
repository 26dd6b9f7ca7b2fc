//go:build linux || darwin

package main

import (
	"time"

	"golang.org/x/sys/unix"
)

// processTime returns the CPU time of the whole process so far, which includes
// the garbage collector's and the kernel's, but not time lost to other programs.
func processTime() time.Duration {
	var t unix.Timespec
	if err := unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &t); err != nil {
		panic(err)
	}
	return time.Duration(t.Nano())
}

const clockName = "CPU time"
