package noise

import (
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sbsa/sbsa/prox"
)

// kinds are noises with a variance of about 1.
var kinds = map[string]func(*rand.Rand) float64{
	"normal":      (*rand.Rand).NormFloat64,
	"uniform":     func(r *rand.Rand) float64 { return math.Sqrt(12) * r.Float64() },
	"rounded":     func(r *rand.Rand) float64 { return math.Round(r.NormFloat64()) },
	"exponential": (*rand.Rand).ExpFloat64,
	"Laplace":     func(r *rand.Rand) float64 { return (r.ExpFloat64() - r.ExpFloat64()) / math.Sqrt2 },
	"counts":      func(r *rand.Rand) float64 { return distuv.Poisson{Lambda: 1, Src: r}.Rand() },
	"coin":        func(r *rand.Rand) float64 { return 2 * float64(r.IntN(2)) },
	"Student":     func(r *rand.Rand) float64 { return distuv.StudentsT{Sigma: 0.6, Nu: 3, Src: r}.Rand() },
}

// trials gives the number of signals of each length.
func trials() map[int]int {
	if os.Getenv("SBSA_LONG") != "" {
		return map[int]int{20: 2000, 50: 1000, 200: 500, 1000: 200, 10_000: 40, 100_000: 5, 1_000_000: 1}
	}
	return map[int]int{20: 60, 50: 40, 200: 20, 1000: 8, 10_000: 1}
}

func stepsOf(y []float64) []int {
	level, u := Level(Differences(nil, y, 1)), make([]float64, len(y))
	new(prox.Chain).TotalVariation(u, y, Screening*level)
	var candidates []int
	for i := 1; i < len(u); i++ {
		if u[i] != u[i-1] {
			candidates = append(candidates, i)
		}
	}
	return Steps(y, candidates, level)
}

// eachSignal counts the failures of a trial on noise of every kind and length, and
// allows the given share of them, ten times as many if the noise is not normal.
func eachSignal(t *testing.T, share float64, trial func(y []float64, rng *rand.Rand) bool) {
	t.Helper()
	for kind, draw := range kinds {
		failures, total := 0, 0
		for n, count := range trials() {
			for seed := range count {
				rng, y := rand.New(rand.NewPCG(uint64(n), uint64(seed))), make([]float64, n)
				for i := range y {
					y[i] = draw(rng)
				}
				if total++; !trial(y, rng) {
					failures++
				}
			}
		}
		allowed := share * float64(total)
		if kind != "normal" {
			allowed *= 10
		}
		if t.Log(kind, failures, "of", total); float64(failures) > math.Ceil(allowed) {
			t.Errorf("%s: %d failures in %d", kind, failures, total)
		}
	}
}

func inOtherUnits(y []float64, rng *rand.Rand) []float64 {
	floats.AddConst(1e4*rng.NormFloat64(), y)
	floats.Scale(math.Pow(10, 200*rng.Float64()-100), y)
	return y
}

func TestNoiseHasNoStep(t *testing.T) {
	eachSignal(t, 2*falseAlarm, func(y []float64, rng *rand.Rand) bool { return len(stepsOf(inOtherUnits(y, rng))) == 0 })
}

// Every other signal only rises, which is the fused lasso's worst case.
func TestClearStepsAreFoundOnce(t *testing.T) {
	eachSignal(t, 4*falseAlarm, func(y []float64, rng *rand.Rand) bool {
		n, rises := len(y), rng.IntN(2) == 0
		count := 1 + rng.IntN(min(1+n/50, 40))
		var want []int
		for k := range count {
			length := n / (count + 1)
			at := (k+1)*length + rng.IntN(length/4) - length/8
			size := max(3, 22/math.Sqrt(float64(length))) * math.Pow(30, rng.Float64()*rng.Float64())
			if !rises && rng.IntN(2) == 0 {
				size = -size
			}
			floats.AddConst(size, y[at:])
			want = append(want, at)
		}
		return slices.EqualFunc(stepsOf(inOtherUnits(y, rng)), want, func(a, b int) bool { return max(a-b, b-a) <= 5 })
	})
}

func TestFaintAndBriefSteps(t *testing.T) {
	rng, y := rand.New(rand.NewPCG(1, 2)), make([]float64, 30_000)
	for i := range y {
		y[i] = rng.NormFloat64()
	}
	floats.AddConst(0.2, y[20_000:])
	floats.AddConst(8, y[5000:5005])
	y[9000] = 1000 // an outlier
	if got := stepsOf(y); len(got) != 3 || got[0] != 5000 || got[1] != 5005 || math.Abs(float64(got[2]-20_000)) > 1000 {
		t.Errorf("the steps are %v", got)
	}
	floats.AddConst(60, y[12_000:])
	y[12_000], y[12_001] = 20, 45
	if got := stepsOf(y); len(got) != 4 || got[2] != 12_001 {
		t.Errorf("with a step that takes two samples the steps are %v", got)
	}
	if got := stepsOf(slices.Concat(make([]float64, 9), slices.Repeat([]float64{0.1}, 7), make([]float64, 8))); !slices.Equal(got, []int{9, 16}) {
		t.Errorf("with no noise the steps are %v", got)
	}
}

func TestNoiseExplainsOnlyItself(t *testing.T) {
	eachSignal(t, 2*falseAlarm, func(y []float64, _ *rand.Rand) bool {
		level := Level(Differences(nil, y, 2))
		floats.AddConst(-mean(y), y)
		explained := Explains(y, level)
		for i := range y {
			y[i] += 60 / math.Sqrt(float64(len(y))) * math.Cos(2*math.Pi*float64(i)/float64(len(y)))
		}
		return explained && (len(y) < 50 || !Explains(y, level))
	})
}
