//go:build !piqp

package main

import "time"

func piqp(programs, bool) *entrant { return nil }

func piqpSolving() time.Duration { return 0 }
