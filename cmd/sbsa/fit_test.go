package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// regression returns synthetic rows with y = 1 + 2b + 2c + noise, or with the side of 1 that it lies on.
func regression(classes bool) string {
	rng, file := rand.New(rand.NewPCG(3, 4)), "a,b,c,d,y\n"
	for range 60 {
		a, b, c, d := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		y := 1 + 2*b + 2*c + 0.1*rng.NormFloat64()
		target := fmt.Sprint(y)
		if classes {
			target = map[bool]string{true: "yes", false: "no"}[y > 1]
		}
		file += fmt.Sprintf("%v,%v,%v,%v,%s\n", a, b, c, d, target)
	}
	return file
}

func TestFit(t *testing.T) {
	file := regression(false)
	const fit = "fit - --target y --tau1 2 --tau2 2 "
	a := sbsa(t, file, fit+"--json").ends("optimal")
	near(t, "intercept and u", 0.1, append([]float64{a.Intercept}, a.U...), 1, 0, 2, 2, 0)
	sbsa(t, file, fit).exits(0).prints("R²", "b to c", phrase.Number(a.Intercept))
	sbsa(t, file, fit+"--out -").exits(0).prints("(intercept),"+phrase.Exact(a.Intercept), "\nb,"+phrase.Exact(a.U[1]))
	near(t, "sum", 1e-9, []float64{floats.Sum(sbsa(t, file, fit+"--json --sum 0").ends("optimal").U)}, 0)
	near(t, "negative sum", 1e-9, []float64{floats.Sum(sbsa(t, file, fit+"--json --sum -2").ends("optimal").U)}, -2)
	near(t, "dropped", 0.1, sbsa(t, file, fit+"--json --drop a --drop d").ends("optimal").U, 2, 2)
}

func TestFitLogistic(t *testing.T) {
	file := regression(true)
	a := sbsa(t, file, "fit - --target y --loss logistic --tau1 3 --tau2 1 --json").ends("optimal")
	if !slices.Equal(a.Classes, []string{"no", "yes"}) || a.U[1] < 0.5 || a.U[2] < 0.5 {
		t.Errorf("classes %v, coefficients %v", a.Classes, a.U)
	}
	sbsa(t, file, "fit - --target y --loss logistic").exits(0).prints("yes against no", "Accuracy", "logistic loss")
	sbsa(t, file, "fit - --target y").refuses("--loss logistic")
}

func TestCrossValidation(t *testing.T) {
	file := regression(false)
	for flags, holds := range map[string]func(tau1, tau2 float64) bool{
		"":                        func(tau1, tau2 float64) bool { return tau1 == tau2 },
		"--tau2 0":                func(_, tau2 float64) bool { return tau2 == 0 },
		"--tau1 0.5 --folds 3":    func(tau1, _ float64) bool { return tau1 == 0.5 },
		"--tau1 1 --tau2 10 --cv": func(tau1, tau2 float64) bool { return tau2 == phrase.Rounded(10*tau1, 3) },
	} {
		a := sbsa(t, file, "fit - --target y --json "+flags).tells("cross-validation").ends("optimal")
		best := a.Validation[0]
		for _, v := range a.Validation {
			if !holds(v.Tau1, v.Tau2) {
				t.Errorf("%s tried %v", flags, v)
			}
			if v.Error < best.Error {
				best = v
			}
		}
		near(t, flags, 0, []float64{a.Tau1, a.Tau2}, best.Tau1, best.Tau2)
		near(t, flags, 0.1, a.U, 0, 2, 2, 0)
	}
	sbsa(t, file, "fit - --target y --report -").exits(0).prints("Cross-validation", "Coefficients")
	sbsa(t, file, "fit - --target y --folds 61").refuses("60 rows")
}
