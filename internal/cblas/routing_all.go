//go:build openblas_all && cgo

package cblas

// Built is the routing that the build tags chose.
const Built = Always
