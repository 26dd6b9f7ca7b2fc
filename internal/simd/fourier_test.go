package simd

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/sbsa/sbsa/internal/testkit/simdtest"
)

func unitRoots(r int) []complex128 {
	roots := make([]complex128, r)
	for k := range roots {
		roots[k] = cmplx.Rect(1, -2*math.Pi*float64(k)/float64(r))
	}
	return roots
}

func randomTurns(rng *rand.Rand, n int) []complex128 {
	turns := make([]complex128, n)
	for k := range turns {
		turns[k] = cmplx.Rect(1, 7*rng.Float64())
	}
	return turns
}

// checkSplit runs a kernel on a padded output of the given length, and compares it with want.
func checkSplit(t *testing.T, rng *rand.Rand, what string, length int, tol float64, kernel, want func(dst Split)) {
	t.Helper()
	re, im := simdtest.Random(rng, 1, length), simdtest.Random(rng, 1, length)
	wantRe, wantIm := re.Clone(), im.Clone()
	kernel(Split{re.Data, im.Data})
	want(Split{wantRe.Data, wantIm.Data})
	simdtest.Check(t, what, simdtest.Whole, re, wantRe, tol)
	simdtest.Check(t, what, simdtest.Whole, im, wantIm, tol)
}

func randomSplit(rng *rand.Rand, length int) Split {
	return Split{simdtest.Random(rng, 1, length).Data, simdtest.Random(rng, 1, length).Data}
}

// The lowest level runs the twins, so they and the assembly meet the same definition.
func TestButterfliesMatchTheirDefinition(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, r := range []int{2, 3, 4, 5, 7, 9, 31} {
			for _, m := range []int{1, 2, 5} {
				for n := 1; n <= 13; n++ {
					src, roots, twiddles := randomSplit(rng, r*m*n), unitRoots(r), randomTurns(rng, (r-1)*m)
					kernel := func(dst Split) { Butterflies(dst, src, n, roots, twiddles) }
					checkSplit(t, rng, fmt.Sprint(r, m, n), r*m*n, tolerance(2*r), kernel, func(dst Split) {
						for i := range dst.Re {
							p, j, sum := i/n/r, i/n%r, complex128(0)
							for k := range r {
								sum += roots[j*k%r] * src.at((p+m*k)*n+i%n)
							}
							if j > 0 {
								sum *= twiddles[(r-1)*p+j-1]
							}
							dst.set(i, sum)
						}
					})
				}
			}
		}
	})
}

func TestMixMatchesTwin(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		got := Split{[]float64{0}, []float64{0}}
		if Mix(got, 1, Split{[]float64{1, 2}, []float64{3, 4}}, 1, []Blend{{1, 0, 1i, 2}}); got.at(0) != -2+8i {
			t.Errorf("i(2+4i) + 2(1+3i) gives %v", got.at(0))
		}
		for n := 1; n <= 13; n++ {
			src, ldd, blends := randomSplit(rng, 3*n), n+rng.IntN(3), make([]Blend, 1+rng.IntN(5))
			for k := range blends {
				w := randomTurns(rng, 2)
				blends[k] = Blend{rng.IntN(3), rng.IntN(3), w[0], w[1]}
			}
			checkSplit(t, rng, fmt.Sprint(n), (len(blends)-1)*ldd+n, tolerance(4),
				func(dst Split) { Mix(dst, ldd, src, n, blends) }, func(dst Split) { mixGo(dst, ldd, src, n, blends) })
		}
	})
}

func TestCombineMatchesItsDefinition(t *testing.T) {
	atEveryLevel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{0, 1, 3, 15, 16, 17, 33, combineChunk - 1, combineChunk, 2*combineChunk + 1} {
			for _, count := range []int{0, 1, 4, 9} {
				a, got, terms := simdtest.Random(rng, 1, n+9).Data, simdtest.Random(rng, 1, n), make([]Term, count)
				for k := range terms {
					terms[k] = Term{rng.Float64(), rng.IntN(10)}
				}
				want := got.Clone()
				want.Fill(func(_, j int) (sum float64) {
					for _, term := range terms {
						sum += term.Weight * a[term.Start+j]
					}
					return sum
				})
				Combine(got.Data, a, terms)
				simdtest.Check(t, fmt.Sprint(count, " terms"), simdtest.Whole, got, want, tolerance(count))
			}
		}
	})
}

func TestIndexedKernelsCheckTheirBounds(t *testing.T) {
	v := func(n int) []float64 { return make([]float64, n) }
	s := func(n int) Split { return Split{v(n), v(n)} }
	for name, call := range map[string]func(){
		"a term past the end":   func() { Combine(v(4), v(5), []Term{{1, 2}}) },
		"a term before it":      func() { Combine(v(4), v(5), []Term{{1, -1}}) },
		"a short source":        func() { Combine(v(4), v(3), []Term{{1, 0}}) },
		"a row past the end":    func() { Mix(s(4), 4, s(8), 4, []Blend{{J: 2}}) },
		"a row before it":       func() { Mix(s(4), 4, s(8), 4, []Blend{{I: -1}}) },
		"a short mix":           func() { Mix(s(8), 5, s(8), 4, make([]Blend, 2)) },
		"a short part":          func() { Butterflies(s(8), Split{v(8), v(7)}, 4, unitRoots(2), unitRoots(1)) },
		"an even radix above 4": func() { Butterflies(s(24), s(24), 4, unitRoots(6), unitRoots(5)) },
	} {
		func() {
			defer func() {
				if r := recover(); r != badShape && r != badLength {
					t.Errorf("%s: recovered %v", name, r)
				}
			}()
			call()
		}()
	}
}
