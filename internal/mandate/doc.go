// Package mandate holds the limits and costs of a portfolio, one type and one file
// for each. Plans, planners and the simulator all use them.
//
// A [Limit] states its constraints through a [Builder], and gives its name in a
// report and its words in a conflict. A [Term] is a limit with its values, and a
// [Mandate] is a list of terms. The mandate poses the constraints, lists the limits
// that bind, and finds a small set that conflict, for any limit. leverage.go is a
// short example.
//
// A [Cost] states its part of a plan's objective, and what the simulator charges.
// short.go is an example.
//
// The constructors of limits take values that the caller has checked, and keep the
// slices that they are given.
package mandate
