package spelling

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestNumbers(t *testing.T) {
	for cell, want := range map[string]float64{
		"+.5": 0.5, "5.": 5, "1.2E+03": 1200, "−3.7": -3.7, "(3.7)": -3.7, "3.7-": -3.7, "１２．５": 12.5, "1'234.5": 1234.5,
		"12,34,567.5": 1234567.5, "-$1,234.5": -1234.5, "$ (5)": -5, "R$ 5": 5, "5 €": 5, "CHF 5": 5, "2.5 %": 2.5,
	} {
		n, _ := ScanNumber(cell)
		if got, ok := n.Value(false); !ok || got != want {
			t.Errorf("%q is %v, %v; want %v", cell, got, ok, want)
		}
	}
	for _, cell := range []string{"", ".", "-", "e5", "1e", "--1", "(-1)", "1.2.3", "1,23.4", "0,123.4", "1 2", "0x10", "1_000", "3M", "EUR3", "$5%", "1-2"} {
		if _, ok := ScanNumber(cell); ok {
			t.Errorf("%q is a number", cell)
		}
	}
}

func TestPlainNumbersAgreeWithTheGeneralScan(t *testing.T) {
	random, taken := rand.New(rand.NewPCG(5, 6)), 0
	for i := range 40_000 {
		v := random.NormFloat64() * math.Pow(10, float64(random.IntN(60)-30))
		text := []byte(strconv.FormatFloat(v, "efgE"[i%4], random.IntN(19)-1, 64))
		if i%5 == 0 {
			text[random.IntN(len(text))] = "-+.eE,0 %"[random.IntN(9)]
		}
		got, ok := PlainValue(string(text))
		if !ok {
			continue
		}
		taken++
		n, scanned := ScanNumber(string(text))
		if want, ok := n.Value(false); !scanned || !ok || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s is %v, want %v (%v)", text, got, want, scanned && ok)
		}
	}
	if taken < 25_000 {
		t.Errorf("only %d numbers were plain", taken)
	}
}
