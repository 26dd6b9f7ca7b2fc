package model

import (
	"math"

	"github.com/sbsa/sbsa/linalg"
	"github.com/sbsa/sbsa/loss"
)

// Samples describes an f that is Σ wᵢℓ(xᵢᵀu, yᵢ).
type Samples struct {
	X          linalg.Operator // nil for the identity
	Y, Weights []float64       // nil weights are ones
	Logistic   bool            // or else ℓ is half the squared error
}

// Samples returns f in that form, or nil.
func (d *Data) Samples() *Samples {
	switch f := d.Loss.(type) {
	case *loss.LeastSquares:
		return &Samples{f.X, f.Y, f.Weights, false}
	case *loss.Logistic:
		return &Samples{f.X, f.Y, f.Weights, true}
	}
	return nil
}

// Weight returns wᵢ.
func (s *Samples) Weight(i int) float64 {
	if s.Weights == nil {
		return 1
	}
	return s.Weights[i]
}

// OfPredictions returns the loss of some of the samples, as a function of their xᵢᵀu.
func (s *Samples) OfPredictions(from, to int) *loss.Evaluator {
	var weights []float64
	if s.Weights != nil {
		weights = s.Weights[from:to]
	}
	var f loss.Function = &loss.LeastSquares{Y: s.Y[from:to], Weights: weights}
	if s.Logistic {
		f = &loss.Logistic{Y: s.Y[from:to], Weights: weights}
	}
	e, _ := loss.NewEvaluator(f) // The whole was valid.
	return e
}

// SlopeAtZero returns |wᵢℓ′(0, yᵢ)|.
func (s *Samples) SlopeAtZero(i int) float64 {
	if s.Logistic {
		return s.Weight(i) / 2
	}
	return s.Weight(i) * math.Abs(s.Y[i])
}

// Design returns X, with an operator in place of nil.
func (s *Samples) Design() linalg.Operator {
	if s.X == nil {
		return Identity(len(s.Y))
	}
	return s.X
}
