// Package graph is the engine that denoises signals and images. It takes a separable f, no
// constraints but bounds, and a D whose rows are weighted differences of two entries: no D,
// chains, grids with or without a mask, graphs, and any explicit matrix of that form.
//
// Such a problem is one proximal map of the two penalties and the bounds (proximal.go). The
// map returns exact zeros and ties, and the multiplier of every row of D. On a chain, or a
// set of paths, it is package prox's direct, linear-time map. On any other graph it is
// package tv's: coordinate ascent estimates the multipliers, and minimum cuts finish exactly.
//
// So a solve takes one iteration, and is exact to rounding whatever the tolerance. Entries
// with no curvature, which are missing data, take a few (engine.go).
//
// Package regression uses the same map for its steps.
package graph
