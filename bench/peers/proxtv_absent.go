//go:build !proxtv

package main

func proxTV(*signal) *entrant { return nil }
