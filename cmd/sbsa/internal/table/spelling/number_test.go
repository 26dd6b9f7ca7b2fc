package spelling

import "testing"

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
