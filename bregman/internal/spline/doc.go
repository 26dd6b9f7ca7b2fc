// Package spline computes with the faces of a trend filter, which are spaces of discrete
// splines. The trend engine and its check share it.
//
// Let D take differences of order k. Where (Du)ⱼ is zero, u's divided difference of
// degree k-1 is the same at the samples j and j+1. So between two knots u is one
// polynomial, and at a knot only its leading coefficient in Newton's form jumps. The
// other k-1 coefficients are a state, carried from one segment to the next, and the
// leading ones are the unknowns.
//
// No matrix is formed from D: the condition number of DDᵀ is about L²ᵏ for knots L
// apart. Instead
//
//   - [Recognise] recovers the positions from the entries of D;
//   - a [Series] reduces the samples of any segment to a k×k triangle;
//   - [Face.Minimise] eliminates the segments by orthogonal rotations of those;
//   - [Face.Price] finds the multipliers by running sums, corrected at every knot;
//   - [Face.Certify] refines both, and gives a duality gap.
package spline
