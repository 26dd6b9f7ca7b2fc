// Package sparsetest tests linalg on the matrices of github.com/james-bowman/sparse.
// In linalg's own tests, that import would reach the go.sum of every user.
package sparsetest
