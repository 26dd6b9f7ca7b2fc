//go:build !osqp

package main

func osqp(programs, bool) *entrant { return nil }
