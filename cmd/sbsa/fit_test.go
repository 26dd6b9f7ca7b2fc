package main

import (
	"fmt"
	"math"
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

func TestFitPoisson(t *testing.T) {
	// The rates are 6/3 and 40/5.
	const file, fit = "y,x,years\n2,0,0\n4,0,0.6931471805599453\n9,1,0\n31,1,1.3862943611198906\n", "fit - --target y --loss poisson --tau1 0 --tau2 0 "
	a := sbsa(t, file, fit+"--offset years --json").ends("optimal")
	near(t, "intercept and u", 1e-9, append([]float64{a.Intercept}, a.U...), math.Log(2), math.Log(4))
	sbsa(t, file, "fit - --target y --loss poisson --offset years --folds 2").exits(0).prints("mean Poisson deviance")
	sbsa(t, "y,x\n\n1,2\n-3,1\n", fit).refuses(`line 4, column "y"`, "-3, not a count")
	sbsa(t, "1 1:2\n# a comment\n-3 1:1\n", "fit - --loss poisson").refuses("line 3", "-3, not a count")
	sbsa(t, file, fit+"--offset y").refuses("both the target and the offset")
	sbsa(t, "1 1:2\n3 1:1\n", "fit - --offset 1").refuses("--offset", "LIBSVM")
	for _, file := range []string{"y,x\n0,5\n0,2\n0,4\n", "y,x\n0,1\n3,0\n0,1\n2,0\n"} {
		mustContain(t, sbsa(t, file, fit+"--json").ends("unbounded").Message, "no minimiser")
	}
}

func TestFitHuberAndRidge(t *testing.T) {
	const fit = "fit - --target y --tau1 0 --tau2 0 --json "
	// Two residuals of δ/2 balance the outlier's pull of δ.
	const file = "y,x\n0,0\n0,0\n100,0\n5,1\n"
	near(t, "Huber", 1e-9, []float64{sbsa(t, file, fit+"--loss huber --huber-delta 3").ends("optimal").Intercept}, 1.5)
	near(t, "the default δ", 1e-9, []float64{sbsa(t, file, fit+"--loss huber").ends("optimal").Intercept}, 0.5)
	a := sbsa(t, "y,x\n8,-1\n12,1\n", fit+"--ridge 6").ends("optimal")
	near(t, "ridge", 1e-9, []float64{a.Intercept, a.U[0], *a.Objective}, 10, 0.5, 3)
	sbsa(t, file, "fit - --target y --huber-delta 2").refuses("--huber-delta", "--loss huber")
	sbsa(t, regression(false), "fit - --target y --loss huber --ridge 1 --path").exits(0).prints("mean Huber loss", "Path")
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
