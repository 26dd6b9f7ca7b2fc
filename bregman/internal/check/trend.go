package check

import (
	"math"

	"github.com/sbsa/sbsa/bregman/internal/model"
	"github.com/sbsa/sbsa/bregman/internal/spline"
	"github.com/sbsa/sbsa/internal/simd"
)

// splineRounding is how far an entry of u may be from the exact spline that it stands
// for, relative to the spline, the sample and a typical sample.
const splineRounding = 0x1p-49

// TrendExcess returns the ratio of a certificate's gap to what the tolerance allows.
func (c *Checker) TrendExcess(cert spline.Certificate) float64 {
	smooth := min(cert.Fit, math.Abs(cert.Fit+c.m.TrendOffset()))
	var r Report
	r.judge(Gap, 0, cert.Gap, c.m.Tol*(smooth+cert.Penalty)+cert.Rounding)
	return r.Excess
}

// checkTrend is Check for a trend filter. It reads only a face from p: the rows whose
// multipliers are at their bounds. It finds the exact spline that minimises over that
// face, and a true duality gap for it. If u is that spline rounded, the report is the
// spline's. Otherwise it returns false.
func (c *Checker) checkTrend(p *model.Point) (Report, bool) {
	m := c.m
	f, err := m.Trend()
	if err != nil {
		return Report{}, false
	}
	cert := c.certifyFace(f, p.Z)
	for i, u := range p.U {
		exact := f.Value(i)
		if !(math.Abs(u-exact) <= splineRounding*(math.Abs(exact)+math.Abs(f.Y[i])+cert.Size)) {
			return Report{}, false
		}
	}
	report := Report{Objective: cert.Fit + m.TrendOffset() + cert.Penalty, Dual: c.trendResidual(f, p), Gap: cert.Gap, Excess: c.TrendExcess(cert), Worst: Gap}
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
func (c *Checker) certifyFace(f *spline.Face, z []float64) spline.Certificate {
	m := c.m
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
func (c *Checker) trendResidual(f *spline.Face, p *model.Point) float64 {
	r := f.Spare()
	c.m.D.ApplyT(r, p.Z)
	for i, u := range p.U {
		r[i] += f.W[i] * (u - f.Y[i])
	}
	return simd.MaxAbs(r)
}
