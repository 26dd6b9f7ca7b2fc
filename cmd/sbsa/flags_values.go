package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sbsa/sbsa/internal/job"
)

// A domain is a range of finite numbers.
type domain struct {
	least, most float64
	percent     bool // 5% and 500bp may stand for 0.05
	rule        string
}

const tiny, huge = math.SmallestNonzeroFloat64, math.MaxFloat64

var (
	finite      = domain{least: -huge, most: huge, rule: "a finite number"}
	nonNegative = domain{least: 0, most: huge, rule: "a finite number that is not negative"}
	positive    = domain{least: tiny, most: huge, rule: "a finite number above 0"}
	money       = domain{least: 1e-9, most: 1e18, rule: "an amount from 1e-9 to 1e18"}
	tolerance   = domain{least: tiny, most: math.Nextafter(1, 0), rule: "a number above 0 and below 1"}
	shrinkage   = domain{least: 0, most: 1, percent: true, rule: "a number from 0 to 1, or ledoit-wolf"}
	weight      = domain{least: -job.LargestWeight, most: job.LargestWeight, percent: true, rule: "a fraction from -4 to 4, such as 0.1 or 10%"}
	fraction    = domain{least: 0, most: 4, percent: true, rule: "a fraction from 0 to 4, such as 0.1 or 10%"}
	multiple    = domain{least: 0, most: 100, percent: true, rule: "a multiple of the wealth from 0 to 100, such as 1.6 or 160%"}
)

func (d domain) parse(s string) (float64, error) {
	if digits, ok := strings.CutSuffix(s, "%"); ok && d.percent {
		s = digits + "e-2"
	} else if digits, ok := strings.CutSuffix(strings.TrimSuffix(strings.ToLower(s), "s"), "bp"); ok && d.percent {
		s = digits + "e-4"
	}
	v, err := strconv.ParseFloat(s, 64)
	if err != nil || !(v >= d.least && v <= d.most) {
		return 0, errors.New("it must be " + d.rule)
	}
	return v, nil
}

func wholeIn(least, most int) func(string) (int, error) {
	return func(s string) (int, error) {
		n, err := strconv.Atoi(s)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("it must be a whole number from %d to the limit of %d", least, most)
		}
		return n, nil
	}
}

func oneOf(choices ...string) func(string) (string, error) {
	return func(s string) (string, error) {
		if s = strings.ToLower(s); !slices.Contains(choices, s) {
			return "", fmt.Errorf("it must be one of %s", strings.Join(choices, ", "))
		}
		return s, nil
	}
}

// The help of the estimator's flags, which portfolio and backtest share.
const (
	shrinkHelp  = "shrink the covariances by X, from 0 to 1, or by ledoit-wolf"
	factorsHelp = "keep K leading factors of the covariance, and its diagonal; 0 keeps it all"
)

func parseShrinkage(s string) (job.Shrinkage, error) {
	if strings.EqualFold(s, "ledoit-wolf") {
		return job.Shrinkage{LedoitWolf: true}, nil
	}
	v, err := shrinkage.parse(s)
	return job.Shrinkage{Weight: v}, err
}
