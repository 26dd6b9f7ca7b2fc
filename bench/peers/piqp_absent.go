//go:build !piqp

package main

func piqp(programs, bool) *entrant { return nil }
