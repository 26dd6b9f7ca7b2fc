package spelling

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// Numeral is a number as written, before the decimal mark is known.
type Numeral struct {
	Body              string // digits, marks and exponent
	negative          bool
	Percent, Currency bool
	// Point and comma say under which decimal marks body is well formed.
	Point, Comma bool
	// Marked says that body has a point or a comma, so that the mark matters.
	Marked bool
}

// typography maps the signs and blanks of typeset numbers to ASCII.
var typography = strings.NewReplacer(
	"\u2212", "-", "\u2013", "-", "\u2010", "-", "\u2011", "-",
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'",
)

var currencies = strings.Fields("US$ AU$ CA$ HK$ NZ$ R$ A$ C$ S$ USD EUR GBP CHF JPY CAD AUD CNY INR BRL SEK NOK DKK PLN CZK kr zł Kč")

// IsDigit reports whether c is an ASCII digit.
func IsDigit(c byte) bool { return '0' <= c && c <= '9' }

// AllDigits reports whether s has nothing but digits.
func AllDigits(s string) bool { return CountDigits(s) == len(s) }

func toASCII(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return typography.Replace(width.Fold.String(s))
		}
	}
	return s
}

// ScanNumber reads a number with its sign (before it, after it, or as
// brackets), a percent or currency sign, and thousands separators.
func ScanNumber(s string) (n Numeral, ok bool) {
	const longest = 400 // the largest float64 written out in full
	if s == "" || len(s) > longest {
		return n, false
	}
	n.Body = strings.TrimPrefix(s, "-")
	n.negative = len(n.Body) < len(s)
	if n.checkBody() {
		return n, true
	}
	n = Numeral{}
	return n, n.stripSigns(toASCII(s)) && n.checkBody()
}

// stripSigns sets body to s without the signs around it.
func (n *Numeral) stripSigns(s string) bool {
	signs, units := 0, 0
	for {
		s = strings.Trim(s, " ")
		if s == "" {
			return false
		}
		first, last := s[0], s[len(s)-1]
		switch {
		case first == '(' && last == ')':
			s, n.negative, signs = s[1:len(s)-1], true, signs+1
		case first == '-' || first == '+':
			s, n.negative, signs = s[1:], first == '-', signs+1
		case last == '-':
			s, n.negative, signs = s[:len(s)-1], true, signs+1
		case last == '%':
			s, n.Percent, units = s[:len(s)-1], true, units+1
		default:
			rest := trimCurrency(s)
			if rest == s {
				n.Body = s
				return signs <= 1 && units <= 1
			}
			s, n.Currency, units = rest, true, units+1
		}
	}
}

func trimCurrency(s string) string {
	if IsDigit(s[0]) && IsDigit(s[len(s)-1]) {
		return s
	}
	for _, c := range currencies {
		// Without the blank, EUR3 would be a number and not a name.
		if rest, ok := strings.CutPrefix(s, c); ok && (strings.HasSuffix(c, "$") || strings.HasPrefix(rest, " ")) {
			return rest
		}
		if rest, ok := strings.CutSuffix(s, c); ok {
			return rest
		}
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.Is(unicode.Sc, r) })
}

func (n *Numeral) checkBody() bool {
	mantissa, points, others := n.Body, 0, 0
scan:
	for i := range len(n.Body) {
		switch c := n.Body[i]; {
		case IsDigit(c):
		case c == '.':
			points++
		case c == ',' || c == ' ' || c == '\'':
			others++
		case (c == 'e' || c == 'E') && isExponent(n.Body[i+1:]):
			mantissa = n.Body[:i]
			break scan
		default:
			return false
		}
	}
	if len(mantissa) == points+others {
		return false
	}
	n.Marked = points > 0 || others > 0 && strings.Contains(mantissa, ",")
	n.Point = others == 0 && points <= 1 || wellFormed(mantissa, '.')
	n.Comma = wellFormed(mantissa, ',')
	if len(mantissa) < len(n.Body) && n.Marked && points+others == 1 {
		n.Point, n.Comma = points == 1, points == 0 // 1.234e5 has no thousands
	}
	return n.Point || n.Comma
}

func isExponent(s string) bool {
	if s != "" && (s[0] == '+' || s[0] == '-') {
		s = s[1:]
	}
	return s != "" && AllDigits(s)
}

// wellFormed reports whether s is a number with the given decimal mark, and
// any other mark in it groups thousands: 1,234,567 or the Indian 12,34,567.
func wellFormed(s string, mark byte) bool {
	if i := strings.IndexByte(s, mark); i >= 0 {
		if !AllDigits(s[i+1:]) {
			return false
		}
		s = s[:i]
	}
	lead := 0
	for lead < len(s) && IsDigit(s[lead]) {
		lead++
	}
	if lead == len(s) {
		return true
	}
	if lead == 0 || lead > 3 || s[0] == '0' {
		return false
	}
	between := s[lead : lead+1]
	for rest := s[lead+1:]; ; {
		group, after, more := strings.Cut(rest, between)
		if !AllDigits(group) || len(group) != 3 && !(more && len(group) == 2 && between == ",") {
			return false
		}
		if !more {
			return true
		}
		rest = after
	}
}

// Value returns the number as written, so 5 for "5%". It fails if the numeral
// does not fit the decimal mark, or overflows.
func (n Numeral) Value(comma bool) (float64, bool) {
	if comma && !n.Comma || !comma && !n.Point {
		return 0, false
	}
	s := n.Body
	if comma || strings.ContainsAny(s, ", '") {
		s = strings.Map(func(r rune) rune {
			switch {
			case r == ',' && comma, r == '.' && !comma:
				return '.'
			case r == ',', r == '.', r == ' ', r == '\'':
				return -1
			}
			return r
		}, s)
	}
	v, err := strconv.ParseFloat(s, 64)
	if n.negative {
		v = -v
	}
	return v, err == nil && !math.IsInf(v, 0)
}
