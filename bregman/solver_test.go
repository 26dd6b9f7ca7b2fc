package bregman_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/internal/market"
	"github.com/sbsa/sbsa/internal/testkit/oracle"
	"github.com/sbsa/sbsa/portfolio"
)

// onePerEngine returns problems that between them reach every engine of Auto.
// Each call builds them anew.
func onePerEngine(large bool) map[string]bregman.Problem {
	assets, periods, cells := 12, 6, 60
	if large {
		assets, periods, cells = 400, 24, 400
	}
	mkt := ok(market.Config{Assets: assets, Factors: 5, Seed: 1}.Market(periods))
	return map[string]bregman.Problem{
		"portfolio":  ok(portfolio.Model{Market: mkt, Tau1: 1e-3, Tau2: 1e-4}.Problem()),
		"chain":      oracle.Plant(1, oracle.Spec{N: cells, F: "denoising", D: "chain", A: "none"}).Problem,
		"image":      oracle.Plant(2, oracle.Spec{N: cells * cells / 10, F: "denoising", D: "grid", A: "none"}).Problem,
		"regression": oracle.Plant(3, oracle.Spec{N: cells, F: "logistic", D: "grid", A: "none"}).Problem,
		"general":    oracle.Plant(4, oracle.Spec{N: cells, F: "sparse", D: "trend", A: "sparse", Weights: true, Bounds: true}).Problem,
	}
}

func TestResolvesMatchColdSolves(t *testing.T) {
	for name, p := range onePerEngine(false) {
		solver := ok(bregman.NewSolver(p, nil))
		first := ok(solver.Solve(t.Context()))
		kept := slices.Clone(first.U)
		changes := []func() error{
			func() error { p.Tau1, p.Tau2 = 1.3*p.Tau1, 1.1*p.Tau2; return solver.SetTau(p.Tau1, p.Tau2) },
			func() error {
				if p.B = slices.Clone(p.B); name == "portfolio" {
					p.B[len(p.B)-1] *= 1.1
				}
				return solver.SetB(p.B)
			},
			func() error {
				p.Linear = append(slices.Clone(p.Linear), make([]float64, len(kept)-len(p.Linear))...)
				p.Linear[0] += 1e-3
				return solver.SetLinear(p.Linear)
			},
		}
		for k, change := range changes {
			if err := change(); err != nil {
				t.Fatal(err)
			}
			res, err := solver.Solve(t.Context())
			if err != nil || oracle.Check(p, res) != nil {
				t.Errorf("%s, change %d: %v, %v", name, k, err, oracle.Check(p, res))
			}
		}
		if !slices.Equal(first.U, kept) {
			t.Errorf("%s: a later solve changed an earlier result", name)
		}
	}
}

func TestARefusedChangeLeavesTheSolverAsItWas(t *testing.T) {
	solver := ok(bregman.NewSolver(pair(), nil))
	for _, err := range []error{solver.SetTau(5, -1), solver.SetB([]float64{math.NaN()}), solver.SetLinear([]float64{1})} {
		if !errors.Is(err, bregman.ErrInput) {
			t.Errorf("got %v", err)
		}
	}
	if res := ok(solver.Solve(t.Context())); math.Abs(res.Objective-0.85) > 1e-12 {
		t.Errorf("objective %v, want 0.85", res.Objective)
	}
}

func TestAStartFromAnotherProblemChangesOnlyTheWork(t *testing.T) {
	for name, p := range onePerEngine(false) {
		start := ok(bregman.Solve(t.Context(), p, nil))
		for _, v := range [][]float64{start.U, start.Y, start.Z} {
			for i := range v {
				v[i] = 1e3 * math.Sin(float64(i*i))
			}
		}
		res, err := bregman.Solve(t.Context(), p, &bregman.Settings{Start: start})
		if err != nil || oracle.Check(p, res) != nil {
			t.Errorf("%s: %v, %v", name, err, oracle.Check(p, res))
		}
	}
}

func TestProgressAndThreadsLeaveTheResultAlone(t *testing.T) {
	for name, p := range onePerEngine(true) {
		want := ok(bregman.Solve(t.Context(), p, &bregman.Settings{Threads: 1}))
		var last bregman.Progress
		got := ok(bregman.Solve(t.Context(), p, &bregman.Settings{Threads: 2, Progress: func(p bregman.Progress) { last = p }}))
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: the results differ", name)
		}
		if last.Objective != got.Objective || last.Residuals != got.Residuals {
			t.Errorf("%s: the last progress %+v is not the result's", name, last)
		}
	}
}

func TestConcurrentSolvesShareAProblemAndLeaveItAlone(t *testing.T) {
	untouched := onePerEngine(false)
	for name, p := range onePerEngine(false) {
		results := make([]*bregman.Result, 4)
		var wg sync.WaitGroup
		for k := range results {
			wg.Add(1)
			go func() {
				defer wg.Done()
				results[k] = ok(bregman.Solve(t.Context(), p, nil))
			}()
		}
		wg.Wait()
		for _, res := range results[1:] {
			if !reflect.DeepEqual(res, results[0]) {
				t.Errorf("%s: concurrent solves differ", name)
			}
		}
		if !reflect.DeepEqual(p, untouched[name]) {
			t.Errorf("%s: the problem was modified", name)
		}
	}
}

func TestConcurrentWorkersEndWithTheCall(t *testing.T) {
	before := runtime.NumGoroutine()
	for name, p := range onePerEngine(true) {
		ok(bregman.Solve(t.Context(), p, &bregman.Settings{Threads: 2}))
		// A worker that has signalled its end still counts until it has returned.
		for try := 0; runtime.NumGoroutine() > before; try++ {
			if try == 1000 {
				t.Fatalf("%s: %d goroutines, from %d", name, runtime.NumGoroutine(), before)
			}
			time.Sleep(time.Millisecond)
		}
	}
}

func TestAnUnfinishedSolveReturnsItsBestPoint(t *testing.T) {
	problems := onePerEngine(false)
	for _, name := range []string{"portfolio", "general"} {
		p := problems[name]
		ctx, cancel := context.WithCancel(t.Context())
		solver := ok(bregman.NewSolver(p, &bregman.Settings{Progress: func(bregman.Progress) { cancel() }}))
		canceled, errCanceled := solver.Solve(ctx)
		limited, errLimited := bregman.Solve(t.Context(), p, &bregman.Settings{MaxIterations: 1})
		early, errEarly := bregman.Solve(ctx, p, nil)
		if !errors.Is(errCanceled, context.Canceled) || !errors.Is(errEarly, context.Canceled) || !errors.Is(errLimited, bregman.ErrIterationLimit) {
			t.Fatalf("%s: errors %v, %v, %v", name, errCanceled, errEarly, errLimited)
		}
		for res, want := range map[*bregman.Result]bregman.Status{canceled: bregman.Canceled, early: bregman.Canceled, limited: bregman.IterationLimit} {
			if value, size := oracle.Objective(p, res.U); res.Status != want || math.Abs(value-res.Objective) > 1e-12*size {
				t.Errorf("%s: %v with objective %v, want %v with %v", name, res.Status, res.Objective, want, value)
			}
		}
		if err := oracle.Check(p, ok(solver.Solve(t.Context()))); err != nil {
			t.Errorf("%s: going on after cancellation: %v", name, err)
		}
	}
}

func TestResolvesDoNotGrowTheHeap(t *testing.T) {
	heap := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	problems := onePerEngine(false)
	for name, p := range map[string]bregman.Problem{"portfolio": problems["portfolio"], "chain": problems["chain"], "general": pair()} {
		solver := ok(bregman.NewSolver(p, nil))
		resolve := func(count int) {
			for k := range count {
				factor := 1 + 0.1*float64(k%5)
				if err := solver.SetTau(factor*p.Tau1, p.Tau2/factor); err != nil {
					t.Fatal(err)
				}
				ok(solver.Solve(t.Context()))
			}
		}
		resolve(100)
		before := heap()
		resolve(10000)
		if grown := heap() - before; grown > 64<<10 {
			t.Errorf("%s: the heap grew by %d bytes", name, grown)
		}
		runtime.KeepAlive(solver)
	}
}
