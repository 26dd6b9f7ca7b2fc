package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// MaxOrder is the highest order of differences. Beyond it they are mostly rounding error.
const MaxOrder = 6

// DenoiseOptions say how to denoise a series. An image takes only the two τ, the blur and the mask.
type DenoiseOptions struct {
	Tau1 float64
	// Tau2 is chosen from the noise, unless it is given.
	Tau2 *float64
	// Order is that of the differences: 1, the default, fits levels and 2 straight lines.
	Order int
	// Refit keeps only the clear steps, and fits the levels afresh. It is the default without Tau2 or a blur.
	Refit *bool
	// Spaced places the points at the positions of the series, and not evenly.
	Spaced bool
	// Blur, unless nil, is undone: the data are compared with the fit after it.
	Blur *Blur
	// Mask, unless nil, has a 1 for each sample to fill in and a 0 for each to keep.
	Mask *Matrix
}

// Check refuses options that do not go together. It needs no data.
func (o *DenoiseOptions) Check() error {
	switch {
	case o.Order < 0 || o.Order > MaxOrder:
		return fmt.Errorf("--order %d: it must be a whole number from 1 to the limit of %d", o.Order, MaxOrder)
	case valueOr(o.Refit, false) && o.Order > 1:
		return fmt.Errorf("--refit is for levels, and not for --order %d", o.Order)
	case o.Blur != nil && valueOr(o.Refit, false):
		return errors.New("--refit judges sharp steps in the data, so it does not go with --blur")
	case o.Blur != nil && o.Spaced:
		return errors.New("--blur takes the points to be evenly spaced, so it does not go with --spacing")
	case o.Mask != nil && valueOr(o.Tau2, 1) == 0:
		return errors.New("--mask fills samples in from their neighbours, which needs a --tau2 above 0")
	}
	return nil
}

func (o *DenoiseOptions) penalty() fusedlasso.Penalty {
	return fusedlasso.Penalty{Tau1: o.Tau1, Tau2: valueOr(o.Tau2, 0)}
}

// withDamage adds the blur and the mask to some settings.
func (o *DenoiseOptions) withDamage(l Settings) Settings {
	if o.Blur != nil {
		l = l.With("blur", o.Blur.setting())
	}
	if o.Mask != nil {
		l = l.With("mask", o.Mask.setting())
	}
	return l
}

// A Series is a column of values, in which NaN marks a missing one.
type Series struct {
	Values []float64
	// Labels name the points. Nil numbers them from 1.
	Labels []string
	// Positions rise strictly, or are nil. If Dated, they are days from the first date.
	Positions    []float64
	PositionName string
	Dated        bool
	// Rows has the entry of a mask that goes with each value, if they were sorted. Nil means in order.
	Rows []int
}

// A Denoising fits levels or a trend to a series.
type Denoising struct {
	Signal fusedlasso.Signal
	Order  int
	Refit  bool
	Result *bregman.Result // its U is the fit

	opts    DenoiseOptions
	series  Series
	blur    *blurring // nil for none
	penalty fusedlasso.Penalty
	jumps   []int // the rows of D at which the fit changes
}

// NewDenoising weighs and places the points. A τ2 that is not given takes solves to choose, so it waits for [Run].
func NewDenoising(env *Env, o DenoiseOptions, series Series) (*Denoising, error) {
	n := len(series.Values)
	if err := o.Check(); err != nil {
		return nil, err
	} else if series.Labels != nil && len(series.Labels) != n || series.Positions != nil && len(series.Positions) != n {
		return nil, fmt.Errorf("there are %d labels and %d positions for %d values", len(series.Labels), len(series.Positions), n)
	} else if floats.Count(math.IsNaN, series.Values) == n {
		return nil, errors.New("the series has no values")
	}
	j := &Denoising{Order: cmp.Or(o.Order, 1), opts: o, series: series, penalty: o.penalty()}
	j.Signal.Order, j.Refit = j.Order, valueOr(o.Refit, j.Order == 1 && o.Tau2 == nil && o.Blur == nil)
	perPoint := 12.0
	if j.Order > 4 || j.Order > 1 && o.Tau1 > 0 || o.Blur != nil {
		perPoint = 180 // a factorisation takes the place of a few scans
	} else if j.Order > 1 || j.Refit {
		perPoint = 40
	}
	if err := env.admit(phrase.Tallied(n, "point"), float64(n)*perPoint); err != nil {
		return nil, err
	}
	var err error
	if j.Signal.Y, err = series.masked(env, o.Mask); err != nil {
		return nil, err
	}
	if j.blur, err = o.Blur.on(env, n); err != nil {
		return nil, err
	}
	j.markMissing(env)
	return j, j.place(env)
}

// markMissing gives the missing values no weight.
func (j *Denoising) markMissing(env *Env) {
	missing := floats.Count(math.IsNaN, j.Signal.Y)
	if missing == 0 {
		return
	}
	j.Signal.Weights = make([]float64, len(j.Signal.Y))
	for i, y := range j.Signal.Y {
		if !math.IsNaN(y) {
			j.Signal.Weights[i] = 1
		}
	}
	env.note("no weight is given to %s, which the fit fills in", phrase.Tallied(missing, "missing value"))
}

// place gives the signal its positions under --spacing, and otherwise warns if it needs them.
func (j *Denoising) place(env *Env) error {
	series := j.series
	switch {
	case j.opts.Spaced && series.Positions == nil:
		return errors.New("--spacing needs distinct dates or times; name a column of positions, as in --spacing x")
	case j.opts.Spaced && j.Order == 1:
		env.note("--spacing orders the rows, but levels do not depend on how far apart they are")
	case j.opts.Spaced:
		j.Signal.Positions = series.Positions
		if series.Dated {
			env.note("the points lie at their dates, so slopes are per day")
		} else {
			env.note("the points lie at column %s, so slopes are per unit of it", series.PositionName)
		}
	case j.blur != nil:
		if i, uneven := oddestGap(series.Positions, series.Dated); uneven {
			env.warn("the rows are not evenly spaced, as from %s to %s, but --blur takes them to be; add a row with no value for each that is missing",
				j.positionLabel(i), j.positionLabel(i+1))
		}
	case j.Order > 1:
		if i, uneven := oddestGap(series.Positions, series.Dated); uneven {
			env.warn("the rows are not evenly spaced, as from %s to %s, but the fit takes them to be; --spacing %s uses their positions",
				j.positionLabel(i), j.positionLabel(i+1), j.spacing())
		}
	}
	return nil
}

// oddestGap returns the position that begins the gap least like the usual one, and whether
// the positions are plainly uneven. Months of unequal length and trading days are not.
func oddestGap(positions []float64, dated bool) (at int, uneven bool) {
	if len(positions) < 3 {
		return 0, false
	}
	gaps := floats.SubTo(make([]float64, len(positions)-1), positions[1:], positions[:len(positions)-1])
	sorted := slices.Sorted(slices.Values(gaps))
	narrowest, usual, widest := sorted[0], sorted[(len(sorted)-1)/2], sorted[len(sorted)-1]
	const plain, longWeekend, tradingDay = 1.5, 5, 1.55 // 252 trading days a year are 1.45 days apart
	if dated && narrowest == 1 && widest <= longWeekend && floats.Sum(gaps) <= tradingDay*float64(len(gaps))+2 {
		return 0, false
	}
	if widest/usual >= usual/narrowest {
		return floats.MaxIdx(gaps), widest > plain*usual
	}
	return floats.MinIdx(gaps), usual > plain*narrowest
}

// Solve implements [Job].
func (j *Denoising) Solve(ctx context.Context, env *Env) (*bregman.Result, error) {
	if j.opts.Tau2 == nil {
		if err := j.chooseTau2(ctx, env); err != nil {
			return nil, err
		}
	}
	estimate, err := j.estimate(ctx, j.penalty, env.SolveSettings())
	if estimate == nil {
		return nil, err
	}
	j.Result, j.jumps = estimate.Result, estimate.Jumps()
	if err == nil && j.Refit {
		err = j.refitLevels(ctx, env)
	}
	return j.Result, err
}

func (j *Denoising) estimate(ctx context.Context, penalty fusedlasso.Penalty, s *bregman.Settings) (*fusedlasso.Estimate, error) {
	if j.blur == nil {
		return fusedlasso.Denoise(ctx, j.Signal, penalty, s)
	}
	m := fusedlasso.Measurements{Operator: j.blur.Convolution, Y: j.Signal.Y, Weights: j.Signal.Weights, Order: j.Order}
	return fusedlasso.Restore(ctx, m, penalty, s)
}
