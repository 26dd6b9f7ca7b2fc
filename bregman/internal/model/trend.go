package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/spline"
	"github.com/sbsa/sbsa/internal/simd"
)

// trend is a Model as a trend filter: a separable f, higher differences in D, and
// nothing else.
//
// Such a problem needs a check of its own. With L samples between knots the
// multipliers are about L^order times the residual, and the differences of u about
// L^-order times u. In double precision Dᵀz and τ2·|Du| may then be all rounding.
type trend struct {
	differences *spline.Differences
	err         error // why D has none

	face   spline.Face
	linear []float64 // the linear term that face's samples include, or nil
	offset float64   // f(u) + cᵀu, less face's fit
}

// WhyNotTrend returns nil if m, as it now stands, is a trend filter, and else says why not.
func (m *Model) WhyNotTrend() error {
	f, separable := m.Separable()
	switch t := &m.trend; {
	case !separable:
		return errors.New("f is not a weighted distance from a signal")
	case m.Constraints() > 0 || m.HasFiniteBound():
		return errors.New("there are constraints or bounds")
	case t.differences == nil && t.err == nil:
		if t.differences, t.err = spline.Recognise(m.D); t.err == nil && m.Caller.D != nil {
			t.differences, t.err = spline.Recognise(m.Caller.D)
		}
	}
	if m.trend.err != nil {
		return m.trend.err
	}
	if !m.ZeroL1 && simd.MaxAbs(m.L1) > 0 {
		return errors.New("τ1 is not zero")
	}
	weighted := m.N
	for i, w := range f.Weights {
		if w > 0 {
			continue
		}
		if weighted--; !m.ZeroLinear && m.Linear[i] != 0 {
			return fmt.Errorf("entry %d has a linear term but no weight", i)
		}
	}
	if order := m.trend.differences.Order; weighted < order {
		return fmt.Errorf("fewer than %d samples have any weight", order)
	}
	// With no penalty at all, the value of a missing sample cannot change the objective.
	if weighted < m.N && simd.MaxAbs(m.L2) > 0 {
		return m.whyUndetermined(f.Weights)
	}
	return nil
}

// whyUndetermined returns nil unless the samples of no weight can move without changing
// any penalised row of D, which makes every face singular. They cannot if each has a
// penalised row of its own among those that cover it, with the rows in the samples'
// order. That is the Schoenberg-Whitney condition.
func (m *Model) whyUndetermined(weights []float64) error {
	row := 0
	for i, w := range weights {
		if w > 0 {
			continue
		}
		row = max(row, i-m.trend.differences.Order)
		for row < len(m.L2) && m.L2[row] == 0 {
			row++
		}
		if row > i || row >= len(m.L2) {
			return fmt.Errorf("entry %d has no weight, and the penalised rows of D do not determine it", i)
		}
		row++
	}
	return nil
}

// Trend returns the workspace of a trend filter, with its data up to date, or says why
// there is none. The engine shares it with the check.
func (m *Model) Trend() (*spline.Face, error) {
	if err := m.WhyNotTrend(); err != nil {
		return nil, err
	}
	t := &m.trend
	var linear []float64
	if !m.ZeroLinear {
		linear = m.Linear
	}
	if t.face.Series == nil || !slices.Equal(linear, t.linear) {
		f, _ := m.Separable()
		t.load(f, m.N, linear)
	}
	if t.face.Underflows() {
		return nil, errors.New("the squares of the samples underflow")
	}
	t.face.SetPenalty(m.L2)
	return &t.face, nil
}

// load completes the square of f and the linear term.
func (t *trend) load(f Separable, n int, linear []float64) {
	y, w := f.Y, f.Weights
	if w == nil || f.Scale != 1 {
		w = make([]float64, n)
		for i := range w {
			w[i] = f.Curvature(i)
		}
	}
	if y == nil || linear != nil {
		y = make([]float64, n)
		copy(y, f.Y)
	}
	t.linear, t.offset = slices.Clone(linear), 0
	for i, c := range linear {
		if c != 0 {
			t.offset += c * (y[i] - c/w[i]/2)
			y[i] -= c / w[i]
		}
	}
	t.face.Series = spline.NewSeries(t.differences, y, w)
}

// SetTrendPoint rounds the spline of Trend's face, and its multipliers, into p. They
// are at their bounds at the knots and nowhere else.
func (m *Model) SetTrendPoint(p *Point) {
	f := &m.trend.face
	for i := range p.U {
		p.U[i] = f.Value(i)
	}
	for j, z := range f.Multipliers() {
		inside := m.L2[j] * (1 - 0x1p-52)
		p.Z[j] = simd.Clamp(z/f.Scale(j), -inside, inside)
	}
	for _, g := range f.Segments[1:] {
		j := int(g.Start) - 1
		p.Z[j] = float64(g.Sign) * math.Copysign(m.L2[j], f.Scale(j))
	}
}

// TrendOffset returns f(u) + cᵀu, less the fit of Trend's face.
func (m *Model) TrendOffset() float64 { return m.trend.offset }
