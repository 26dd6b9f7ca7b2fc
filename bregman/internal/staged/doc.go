// Package staged solves problems that unfold in stages, as a portfolio does over
// its periods. f is a quadratic with one block per stage, and perhaps a band that
// joins each entry to the same entry of the next stage. D ties those same
// entries. Each row of A or G, and each budget, lies within two neighbouring stages.
//
// A solve has two methods, which move one iterate (iterate.go). Start reading at engine.go,
// which has the phases in which they take turns.
//
// Sweeps (sweep.go) are split Bregman iterations on u = z. One half minimises the
// blocks of f under Au = b exactly, with the inverse of each shifted block and a
// banded Schur complement. The other is the exact fused-lasso prox of each chain, which
// starts from the last one's ties (prox.go, pooling.go).
// The band and the inequalities enter by their gradients, and the inequalities'
// multipliers take a step of ascent. But a row that limits an entry to a share of its
// stage's total is a bound of the prox (shares.go). Where the penalties outweigh the
// curvature, most of a block enters by its gradient too, and needs no inverse
// (rankone.go). A sweep is cheap, and soon finds roughly which entries are zero or tied
// and which rows are active, but the last digits come slowly.
//
// The descent (descent.go) is the subspace acceleration: an active-set method on the
// augmented Lagrangian of all the rows. The zeros, ties and bounds define a face, on
// which the penalties and the budgets are linear and each run of tied entries is one
// unknown. That face and the active rows are the working set. A round is
//
//	minimise over the working set by Newton steps, adding the edges that hold them back
//	update the multipliers, unless the face is far from settled
//	if stretches of the chains gain by moving, or ties by parting: open the face there
//	else if multipliers have the wrong sign:                       release their rows
//	else go on updating them until the rows hold, and propose the point
//
// A step that crosses many edges is projected, and needs a new factor. Otherwise it is
// confined to them with the factor at hand (minimise.go): each edge costs a right-hand side
// (closing.go), and a small dual problem picks those that hold the step back (tableau.go).
//
// If the rows cannot be made to hold, the direction in which the multipliers then
// move is proposed as a certificate of infeasibility. A warm start usually needs no sweep,
// but is given up for a cold one if its face proves far from the solution's.
//
// A large plan holds few of its assets. Once the sweeps show roughly which, both methods
// go on in a compact copy of those chains and of the likeliest others (shortlist.go,
// restrict.go). The whole problem's descent then opens any that were missed.
//
// Two runs interact only if they overlap in time. Eliminating them in the order in
// which they end (layout.go, cholesky.go) therefore causes no fill, and a face's
// Cholesky factor takes time in proportion to the number of stages. Under a factor
// model, the runs that last one stage cost time in proportion to their number too
// (condense.go).
//
// The penalty parameters follow the units of the objective, of each row and of each
// stage (scale.go). They do not follow those of single unknowns. If these differ by
// many orders of magnitude the engine may stall, and the general one takes over.
// tuning.go has every constant.
package staged
