package loss_test

import (
	"math"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/loss"
)

// at returns ℓ(t, y) and its two derivatives.
func at(l loss.Scalar, t, y float64) [3]float64 {
	var r [3]float64
	l.Values(r[0:1], []float64{t}, []float64{y})
	l.Derivatives(r[1:2], r[2:3], []float64{t}, []float64{y})
	return r
}

// checkScalar holds the derivatives and the tails of l against its values.
func checkScalar(t *testing.T, l loss.Scalar, targets ...float64) {
	t.Helper()
	const step, far = 1e-6, 1e9
	for _, y := range targets {
		if err := l.Check(y); err != nil {
			t.Errorf("%#v refuses %v: %v", l, y, err)
		}
		for s := -5.03; s < 5; s += 0.25 {
			here, below, above := at(l, s, y), at(l, s-step, y), at(l, s+step, y)
			for k := range 2 {
				if want := (above[k] - below[k]) / (2 * step); !(math.Abs(here[k+1]-want) <= 1e-6*(1+math.Abs(want))) {
					t.Fatalf("%#v: derivative %d at %v, %v is %v, want %v", l, k+1, s, y, here[k+1], want)
				}
			}
		}
		left, right := l.Tails(y)
		for sign, tail := range map[float64]loss.Tail{-1: left, 1: right} {
			slope, falls := at(l, sign*far, y)[0]/far, sign*at(l, sign*100, y)[1] < 0
			if falls != tail.Falls || !(math.Abs(slope-tail.Slope) < 1e-6 || slope > 1e6 && math.IsInf(tail.Slope, 1)) {
				t.Errorf("%#v: the tail of %v towards %v∞ is %+v, but the slope is %v and falls is %v", l, y, sign, tail, slope, falls)
			}
		}
	}
}

func TestSquaredAndLogLoss(t *testing.T) {
	checkScalar(t, loss.Squared{}, -2, 0, 3)
	checkScalar(t, loss.LogLoss{}, -1, 1)
}

// fallsBothWays claims tails that no convex function has.
type fallsBothWays struct{ loss.Squared }

func (fallsBothWays) Tails(float64) (left, right loss.Tail) {
	return loss.Tail{Falls: true}, loss.Tail{Falls: true}
}

func TestSamplesRefuseBadData(t *testing.T) {
	y := []float64{1, 2}
	for want, f := range map[string]*loss.Samples{
		"the function is nil":     nil,
		"Loss is nil":             {Y: y},
		"Y[1] is +Inf":            {Loss: loss.Poisson{}, Y: []float64{1, math.Inf(1)}},
		"Y[1] is -2, not a count": {Loss: loss.Poisson{}, Y: []float64{1, -2}},
		"Offset has 1 entries":    {Loss: loss.Poisson{}, Y: y, Offset: y[:1]},
		"Offset[0] is NaN":        {Loss: loss.Poisson{}, Y: y, Offset: []float64{math.NaN(), 0}},
		"Ridge has 1 entries":     {Loss: loss.Squared{}, Y: y, Ridge: y[:1]},
		"Ridge[1] is -1":          {Loss: loss.Squared{}, Y: y, Ridge: []float64{0, -1}},
		"Huber{Delta:-1}":         {Loss: loss.Huber{Delta: -1}, Y: y},
		"one that falls":          {Loss: fallsBothWays{}, Y: y},
	} {
		if _, err := loss.NewEvaluator(f); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSamplesSumEveryChunk(t *testing.T) {
	const n = 1300
	f, u, grad := &loss.Samples{Loss: loss.Poisson{}}, make([]float64, n), make([]float64, n)
	var want float64
	for i := range u {
		y, w, offset := float64(i%5), float64(i%3), math.Cos(float64(i))
		if u[i] = math.Sin(float64(i)); w == 0 { // It counts for nothing, though its mean overflows.
			offset = 1e4
		} else {
			want += w * (math.Exp(u[i]+offset) - y*(u[i]+offset))
		}
		f.Y, f.Weights, f.Offset, f.Ridge = append(f.Y, y), append(f.Weights, w), append(f.Offset, offset), append(f.Ridge, 2)
		want += u[i] * u[i]
	}
	if got := must(loss.NewEvaluator(f)).Gradient(grad, u); !(math.Abs(got-want) < 1e-9) || grad[n-1] != 2*u[n-1] {
		t.Errorf("f is %v, want %v; the last slope is %v", got, want, grad[n-1])
	}
}
