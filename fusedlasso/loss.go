package fusedlasso

import (
	"fmt"

	"github.com/sbsa/sbsa/loss"
)

// Loss names the two most common ways to charge for the score sᵢ = xᵢᵀu + c of a sample.
// Any other is the Scalar of a [Regression].
type Loss int

const (
	// Squared is ½(yᵢ - sᵢ)².
	Squared Loss = iota
	// Logistic is log(1 + exp(-yᵢsᵢ)), for labels yᵢ of -1 and +1.
	Logistic
)

// String returns "squared" or "logistic".
func (l Loss) String() string {
	switch l {
	case Squared:
		return "squared"
	case Logistic:
		return "logistic"
	}
	return fmt.Sprintf("Loss(%d)", int(l))
}

// orScalar returns the given scalar or, if that is nil, the one that l names.
func (l Loss) orScalar(given loss.Scalar) loss.Scalar {
	switch {
	case given != nil:
		return given
	case l == Logistic:
		return loss.LogLoss{}
	}
	return loss.Squared{}
}

// toMeans turns scores into the targets that l expects, if it has a link.
func toMeans(l loss.Scalar, scores []float64) {
	if link, ok := l.(interface{ Mean(t float64) float64 }); ok {
		for i, t := range scores {
			scores[i] = link.Mean(t)
		}
	}
}

// heldOut sets dst to the error of each score: the deviance if l has one, or else its value.
func heldOut(l loss.Scalar, dst, scores, y []float64) {
	family, ok := l.(interface{ Deviance(t, y float64) float64 })
	if !ok {
		l.Values(dst, scores, y)
		return
	}
	for i, t := range scores {
		dst[i] = family.Deviance(t, y[i])
	}
}

// classOf returns -1 or +1 if the loss of the target y falls for ever as its score goes
// that way, and otherwise 0. The class of a logistic label is the label itself.
func classOf(l loss.Scalar, y float64) int {
	switch left, right := l.Tails(y); {
	case left.Falls:
		return -1
	case right.Falls:
		return 1
	}
	return 0
}
