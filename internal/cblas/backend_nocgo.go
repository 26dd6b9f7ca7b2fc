//go:build (openblas || openblas_all) && !cgo

package cblas

// Falling back to the native backend would hide the mistake, so this build fails,
// with the reason in the compiler's message.
const _ int = "the openblas tag needs cgo: set CGO_ENABLED=1 and install a C compiler"
