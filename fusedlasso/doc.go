// Package fusedlasso denoises and restores signals and images, and fits generalised
// linear models, under the penalty
//
//	τ1‖u‖₁ + τ2‖Du‖₁,
//
// which makes u sparse, and constant along runs of neighbours.
//
// [Denoise] estimates a [Signal] and lists its change points. [Restore] does so
// from [Measurements], such as a blurred image or a scan. [Fit] fits a
// [Regression]. [DenoisePath] and [FitPath] solve for a sequence of penalties,
// each from the last solution, and [CrossValidate] chooses among them.
//
// Every call takes the settings of package bregman, where nil means the
// defaults, and fails as [bregman.Solve] does: bad input gives no result and an
// error that wraps [bregman.ErrInput], while a solve that stops early gives its
// best point along with the error. Inputs are never modified.
package fusedlasso
