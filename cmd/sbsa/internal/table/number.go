package table

import (
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

// numeral is a number as written, before the decimal mark is known.
type numeral struct {
	body              string // digits, marks and exponent
	negative          bool
	percent, currency bool
	// point and comma say under which decimal marks body is well formed.
	point, comma bool
	// marked says that body has a point or a comma, so that the mark matters.
	marked bool
}

// typography maps the signs and blanks of typeset numbers to ASCII.
var typography = strings.NewReplacer(
	"\u2212", "-", "\u2013", "-", "\u2010", "-", "\u2011", "-",
	"\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2019", "'",
)

var currencies = strings.Fields("US$ AU$ CA$ HK$ NZ$ R$ A$ C$ S$ USD EUR GBP CHF JPY CAD AUD CNY INR BRL SEK NOK DKK PLN CZK kr zł Kč")

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func allDigits(s string) bool { return countDigits(s) == len(s) }

func toASCII(s string) string {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return typography.Replace(width.Fold.String(s))
		}
	}
	return s
}

// scanNumber reads a number with its sign (before it, after it, or as
// brackets), a percent or currency sign, and thousands separators.
func scanNumber(s string) (n numeral, ok bool) {
	const longest = 400 // the largest float64 written out in full
	if s == "" || len(s) > longest {
		return n, false
	}
	n.body = strings.TrimPrefix(s, "-")
	n.negative = len(n.body) < len(s)
	if n.checkBody() {
		return n, true
	}
	n = numeral{}
	return n, n.stripSigns(toASCII(s)) && n.checkBody()
}

// stripSigns sets body to s without the signs around it.
func (n *numeral) stripSigns(s string) bool {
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
			s, n.percent, units = s[:len(s)-1], true, units+1
		default:
			rest := trimCurrency(s)
			if rest == s {
				n.body = s
				return signs <= 1 && units <= 1
			}
			s, n.currency, units = rest, true, units+1
		}
	}
}

func trimCurrency(s string) string {
	if isDigit(s[0]) && isDigit(s[len(s)-1]) {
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

func (n *numeral) checkBody() bool {
	mantissa, points, others := n.body, 0, 0
scan:
	for i := range len(n.body) {
		switch c := n.body[i]; {
		case isDigit(c):
		case c == '.':
			points++
		case c == ',' || c == ' ' || c == '\'':
			others++
		case (c == 'e' || c == 'E') && isExponent(n.body[i+1:]):
			mantissa = n.body[:i]
			break scan
		default:
			return false
		}
	}
	if len(mantissa) == points+others {
		return false
	}
	n.marked = points > 0 || others > 0 && strings.Contains(mantissa, ",")
	n.point = others == 0 && points <= 1 || wellFormed(mantissa, '.')
	n.comma = wellFormed(mantissa, ',')
	if len(mantissa) < len(n.body) && n.marked && points+others == 1 {
		n.point, n.comma = points == 1, points == 0 // 1.234e5 has no thousands
	}
	return n.point || n.comma
}

func isExponent(s string) bool {
	if s != "" && (s[0] == '+' || s[0] == '-') {
		s = s[1:]
	}
	return s != "" && allDigits(s)
}

// wellFormed reports whether s is a number with the given decimal mark, and
// any other mark in it groups thousands: 1,234,567 or the Indian 12,34,567.
func wellFormed(s string, mark byte) bool {
	if i := strings.IndexByte(s, mark); i >= 0 {
		if !allDigits(s[i+1:]) {
			return false
		}
		s = s[:i]
	}
	lead := 0
	for lead < len(s) && isDigit(s[lead]) {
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
		if !allDigits(group) || len(group) != 3 && !(more && len(group) == 2 && between == ",") {
			return false
		}
		if !more {
			return true
		}
		rest = after
	}
}

// value returns the number as written, so 5 for "5%". It fails if the numeral
// does not fit the decimal mark, or overflows.
func (n numeral) value(comma bool) (float64, bool) {
	if comma && !n.comma || !comma && !n.point {
		return 0, false
	}
	s := n.body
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
