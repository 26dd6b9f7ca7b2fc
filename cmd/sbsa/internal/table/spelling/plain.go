package spelling

import "strconv"

// Whole numbers of so many digits, and these powers of ten, are exact in a float64, and
// so their product or quotient is correctly rounded (Clinger, 1990).
const exactDigits = 15

var exactPowers = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22}

// A plainNumber is mantissa × 10^power, if it has no more than exactDigits.
type plainNumber struct {
	mantissa      uint64
	digits, power int
}

// scanPlain reads a number as programs write it, such as -1.25e-3, in one pass. Nearly every
// cell of a large file is one. It declines any other, for [ScanNumber] to judge.
func scanPlain(s string) (n plainNumber, ok bool) {
	const longest = 40
	if s == "" || len(s) > longest {
		return n, false
	}
	i, point := 0, -1
	if s[0] == '-' {
		i++
	}
	for ; i < len(s); i++ {
		if d := s[i] - '0'; d <= 9 {
			n.mantissa, n.digits = 10*n.mantissa+uint64(d), n.digits+1
		} else if s[i] == '.' && point < 0 {
			point = n.digits
		} else {
			break
		}
	}
	if point >= 0 {
		n.power = point - n.digits
	}
	switch e := s[i:]; {
	case e == "":
	case len(e) == len("e-03") && e[0]|0x20 == 'e' && (e[1] == '-' || e[1] == '+') && IsDigit(e[2]) && IsDigit(e[3]):
		if exponent := 10*int(e[2]-'0') + int(e[3]-'0'); e[1] == '-' {
			n.power -= exponent
		} else {
			n.power += exponent
		}
	default:
		return n, false
	}
	return n, n.digits > 0
}

// PlainValue is a fast [ScanNumber] and [Numeral.Value] for a plain number with a decimal point.
func PlainValue(s string) (v float64, ok bool) {
	n, ok := scanPlain(s)
	switch {
	case !ok:
		return 0, false
	case n.digits > exactDigits || max(n.power, -n.power) >= len(exactPowers):
		v, err := strconv.ParseFloat(s, 64)
		return v, err == nil
	case n.power < 0:
		v = float64(n.mantissa) / exactPowers[-n.power]
	default:
		v = float64(n.mantissa) * exactPowers[n.power]
	}
	if s[0] == '-' {
		v = -v
	}
	return v, true
}
