//go:build !linux && !darwin

package main

import "time"

var started = time.Now()

func processTime() time.Duration { return time.Since(started) }

const clockName = "wall time"
