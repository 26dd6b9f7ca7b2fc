package job

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/loss"
)

// A FitLoss is a loss that a fit can be asked for by name.
type FitLoss struct {
	Name string
	// Measure is the name of the error in a cross-validation.
	Measure string
	// Classes says that the target is one of two labels, which are coded as -1 and +1.
	Classes bool
	Scalar  loss.Scalar
}

// defaultHuberDelta suits targets whose noise is of about unit size.
const defaultHuberDelta = 1

// losses lists them all, with the default first.
func (o *FitOptions) losses() []FitLoss {
	return []FitLoss{
		{"squared", "Mean squared error", false, loss.Squared{}},
		{"logistic", "Mean logistic loss", true, loss.LogLoss{}},
		{"poisson", "Mean Poisson deviance", false, loss.Poisson{}},
		{"huber", "Mean Huber loss", false, loss.Huber{Delta: cmp.Or(o.HuberDelta, defaultHuberDelta)}},
	}
}

// LossNames lists what Loss may be, with the default first.
func (o *FitOptions) LossNames() (names []string) {
	for _, l := range o.losses() {
		names = append(names, l.Name)
	}
	return names
}

// FitLoss returns the loss that options which have passed Check ask for.
func (o *FitOptions) FitLoss() FitLoss {
	return o.losses()[max(slices.Index(o.LossNames(), o.Loss), 0)]
}

func (o *FitOptions) checkLoss() error {
	if o.Loss != "" && !slices.Contains(o.LossNames(), o.Loss) {
		return fmt.Errorf("--loss is %s, but it must be one of %s", phrase.Quoted(o.Loss), phrase.Listed(o.LossNames()))
	}
	if _, huber := o.FitLoss().Scalar.(loss.Huber); huber {
		return nil
	}
	return named(map[string]bool{"huber-delta": o.HuberDelta != 0}).refuse("is for --loss huber", "huber-delta")
}

// CheckTarget returns an error if y cannot be a target of the loss. The caller adds its place.
func (l FitLoss) CheckTarget(y float64) error {
	if err := l.Scalar.Check(y); err != nil {
		return fmt.Errorf("the target is %s, %w as --loss %s needs", phrase.Exact(y), err, l.Name)
	}
	return nil
}
