package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sbsa/sbsa/bregman/internal/spline"
	"github.com/sbsa/sbsa/internal/simd"
)

// splineRounding is how far an entry of u may be from the exact spline that it stands
// for, relative to the spline, the sample and a typical sample.
const splineRounding = 0x1p-49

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

// IsTrend returns nil if m, as it now stands, is a trend filter, and else says why not.
func (m *Model) IsTrend() error {
	f, separable := m.Separable()
	switch t := &m.trend; {
	case !separable:
		return errors.New("f is not a weighted distance from a signal")
	case m.Constraints() > 0 || slices.ContainsFunc(m.Lower, simd.IsFinite) || slices.ContainsFunc(m.Upper, simd.IsFinite):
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
	return nil
}

// Trend returns the workspace of a trend filter, with its data up to date, or says why
// there is none. The engine shares it with the check.
func (m *Model) Trend() (*spline.Face, error) {
	if err := m.IsTrend(); err != nil {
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

// TrendExcess returns the ratio of a certificate's gap to what the tolerance allows.
func (m *Model) TrendExcess(c spline.Certificate) float64 {
	smooth := min(c.Fit, math.Abs(c.Fit+m.trend.offset))
	var r Report
	r.judge(Gap, 0, c.Gap, m.Tol*(smooth+c.Penalty)+c.Rounding)
	return r.Excess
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

// checkTrend is Check for a trend filter. It reads only a face from p: the rows whose
// multipliers are at their bounds. It finds the exact spline that minimises over that
// face, and a true duality gap for it. If u is that spline rounded, the report is the
// spline's. Otherwise it returns false.
func (m *Model) checkTrend(p *Point) (Report, bool) {
	f, err := m.Trend()
	if err != nil {
		return Report{}, false
	}
	c := m.certifyFace(f, p.Z)
	for i, u := range p.U {
		exact := f.Value(i)
		if !(math.Abs(u-exact) <= splineRounding*(math.Abs(exact)+math.Abs(f.Y[i])+c.Size)) {
			return Report{}, false
		}
	}
	report := Report{Objective: c.Fit + m.trend.offset + c.Penalty, Dual: m.trendResidual(p), Gap: c.Gap, Excess: m.TrendExcess(c), Worst: Gap}
	for j, z := range f.Multipliers() {
		report.judge(Difference, j, simd.Clamp(z/f.Scale(j), -m.L2[j], m.L2[j])-p.Z[j], m.Tol*m.L2[j])
	}
	if !report.Finite() {
		report.Excess = math.Inf(1)
	}
	return report, true
}

// certifyFace clips z, and certifies the minimiser over the face of its rows that are at
// their bounds. That depends on the face alone, so f's last certificate may serve.
func (m *Model) certifyFace(f *spline.Face, z []float64) spline.Certificate {
	sign := func(j int) int8 {
		if m.L2[j] == 0 {
			return 0
		}
		return spline.Sign(z[j]) * spline.Sign(f.Scale(j))
	}
	knots, same := 0, f.Certified() != nil
	for j, limit := range m.L2 {
		if z[j] = simd.Clamp(z[j], -limit, limit); math.Abs(z[j]) == limit {
			knots++
			same = same && knots < len(f.Segments) && int(f.Segments[knots].Start) == j+1 && f.Segments[knots].Sign == sign(j)
		}
	}
	if same && knots == len(f.Segments)-1 {
		return *f.Certified()
	}
	f.Reset(knots)
	for j, limit := range m.L2 {
		if math.Abs(z[j]) == limit {
			f.Add(j, sign(j), 0)
		}
	}
	f.Minimise()
	return f.Certify(m.Tol)
}

// trendResidual returns ‖∇f(u) + c + Dᵀz‖∞, which includes the rounding of z.
func (m *Model) trendResidual(p *Point) float64 {
	t := &m.trend
	r := t.face.Spare()
	m.D.ApplyT(r, p.Z)
	for i, u := range p.U {
		r[i] += t.face.W[i] * (u - t.face.Y[i])
	}
	return simd.MaxAbs(r)
}
