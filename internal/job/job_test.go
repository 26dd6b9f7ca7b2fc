package job

import (
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sbsa/sbsa/internal/market"
)

func demo() Market { return Market{History: market.Config{Assets: 8, Factors: 2, Seed: 1}.History(96)} }

func given[T any](v T) *T { return &v }

// solved runs a job, and returns its JSON by key.
func solved(t *testing.T, j Job, err error) map[string]json.RawMessage {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	env := new(Env)
	o, err := Run(t.Context(), j, env)
	if err != nil || o.Err != nil {
		t.Fatalf("the job ended with %v, %+v", err, o)
	}
	text, err := json.Marshal(j.Object(o.Summary(env, nil)))
	var keys map[string]json.RawMessage
	if err := cmp.Or(err, json.Unmarshal(text, &keys)); err != nil || string(keys["status"]) != `"optimal"` {
		t.Fatalf("%v in %.200s", err, text)
	}
	return keys
}

func TestZeroIsNotTheSameAsNotGiven(t *testing.T) {
	j, err := NewPortfolio(new(Env), PortfolioOptions{Tau1: given(0.0)}, demo())
	if keys := solved(t, j, err); string(keys["tau1"]) != "0" || string(keys["tau2"]) == "0" {
		t.Errorf("τ1 = %s and τ2 = %s; want the given 0, and a default", keys["tau1"], keys["tau2"])
	}
}

func TestFactorsTakeThePlaceOfDefaultShrinkage(t *testing.T) {
	thin := Market{History: market.Config{Assets: 40, Factors: 2, Seed: 1}.History(48)}
	for _, factors := range []*int{nil, given(3)} {
		j, err := NewPortfolio(new(Env), PortfolioOptions{Factors: factors}, thin)
		if err != nil {
			t.Fatal(err)
		}
		if j.Rolling.LedoitWolf != (factors == nil) || j.Settings().has("factors") != (factors != nil) {
			t.Errorf("the settings are %v", j.Settings())
		}
	}
}

func TestTablesComeFromMemory(t *testing.T) {
	m, held := demo(), []float64{0.5, 0.5}
	o := PortfolioOptions{
		Today: true, Wealth: 100, LongOnly: true,
		Initial: &Holdings{Source{Name: "held"}, func() ([]string, []float64, error) { return m.Assets[:2], held, nil }},
	}
	o.Limits[MaxWeight] = given(0.3)
	o.Bounds = &BoundsTable{Source{Name: "bounds"}, func(b *Bounds) error { return b.Set(MaxWeight, m.Assets[1:2], []float64{0.01}) }}
	var notes []string
	j, err := NewPortfolio(&Env{Note: func(text string) { notes = append(notes, text) }}, o, m)
	solved(t, j, err)
	if caps := j.Model.Limits.MaxWeight; caps[0] != 0.3 || caps[1] != 0.01 {
		t.Errorf("the caps are %v", caps)
	}
	if j.Model.Initial[0] != 50 || held[0] != 0.5 {
		t.Errorf("the plan starts from %v, and the caller is left with %v", j.Model.Initial, held)
	}
	if !strings.Contains(strings.Join(notes, "; "), "taken as shares of the wealth") {
		t.Errorf("the notes are %q", notes)
	}
}

func TestGridSkipsWhatAPolicyIgnores(t *testing.T) {
	j, err := NewBacktest(new(Env), BacktestOptions{Policy: []string{HorizonPolicy, HoldPolicy}, RiskAversion: []float64{1, 5}}, demo())
	keys := solved(t, j, err)
	var labels []string
	for _, r := range j.Runs {
		labels = append(labels, r.Label.String())
	}
	want := []string{"--policy horizon --risk-aversion 1", "--policy horizon --risk-aversion 5", "--policy hold"}
	if !slices.Equal(labels, want) || len(j.Benchmarks) != 1 || keys["runs"] == nil {
		t.Errorf("the runs are %q, with %d benchmarks", labels, len(j.Benchmarks))
	}
}

func TestFitChoosesOnlyTheTauThatIsLeftOpen(t *testing.T) {
	const rows = 30
	data := &Samples{Features: []string{"a", "b", "c"}}
	x := mat.NewDense(rows, 3, nil)
	for i := range rows {
		v := float64(i)
		x.SetRow(i, []float64{math.Sin(v), math.Cos(2 * v), math.Sin(3 * v)})
		data.Y = append(data.Y, 2*math.Sin(v)+0.1*math.Cos(7*v))
	}
	data.X = x
	j, err := NewFit(new(Env), FitOptions{Tau2: given(0.01)}, data)
	if keys := solved(t, j, err); string(keys["tau2"]) != "0.01" || j.Varied != "τ1" || math.Abs(j.Model.Coefficients[0]-2) > 0.1 {
		t.Errorf("%s varied, to give %v and %v", j.Varied, j.Settings(), j.Model.Coefficients)
	}
}

func TestDenoisingFindsAStepByDefault(t *testing.T) {
	y := make([]float64, 60)
	for i := range y {
		y[i] = float64(5*(i/30)) + 0.1*math.Sin(float64(i*i))
	}
	j, err := NewDenoising(new(Env), DenoiseOptions{}, Series{Values: y})
	solved(t, j, err)
	if changes := j.Changes(); !j.Refit || len(changes) != 1 || changes[0].Index != 29 {
		t.Errorf("with %v, the changes are %v", j.Settings(), changes)
	}
}

func errorOf[J Job](_ J, err error) error { return err }

func TestBadInputIsRefused(t *testing.T) {
	env, full := new(Env), &Env{Admit: func(what string, _ float64) error { return errors.New("no room for " + what) }}
	for want, err := range map[string]error{
		"--tau1 cannot go with --tune":  errorOf(NewPortfolio(env, PortfolioOptions{Tune: true, Tau1: given(0.0)}, demo())),
		"has no assets":                 errorOf(NewPortfolio(env, PortfolioOptions{}, Market{})),
		"no room for 1 run of 8 assets": errorOf(NewBacktest(full, BacktestOptions{}, demo())),
		"--policy best":                 errorOf(NewBacktest(env, BacktestOptions{Policy: []string{"best"}}, demo())),
		"must be at least 1":            errorOf(NewBacktest(env, BacktestOptions{Window: []int{-3}}, demo())),
		"--max-holding is in money":     errorOf(NewBacktest(env, BacktestOptions{Limits: [LimitCount][]float64{MaxHolding: {1}}}, demo())),
		"for 0 targets":                 errorOf(NewFit(env, FitOptions{}, &Samples{X: mat.NewDense(2, 2, nil)})),
		"has no values":                 errorOf(NewDenoising(env, DenoiseOptions{}, Series{})),
		"at least one plane":            errorOf(NewImageDenoising(env, DenoiseOptions{}, Image{})),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
