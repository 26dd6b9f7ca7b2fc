package mps

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// infinity is the size from which a bound is none. Writers use 1e20 and 1e30.
const infinity = 1e20

// freeFields parts a line at blanks.
func freeFields(line string) ([]string, error) {
	return strings.FieldsFunc(line, func(r rune) bool { return r == ' ' || r == '\t' || r == '\u00a0' }), nil
}

// fixedFields cuts a line at the format's columns, and returns the fields that
// are not blank. A number may spill into the gaps beside it. What follows column
// 72 numbers the cards.
func fixedFields(line string) ([]string, error) {
	card := []rune(fmt.Sprintf("%-72s", line))
	var fields []string
	for k, span := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {22, 39}, {39, 47}, {47, 72}} {
		field := strings.TrimSpace(string(card[span[0]:span[1]]))
		if isName := k == 2 || k == 4; isName && strings.HasPrefix(field, "$") {
			break
		}
		if field != "" {
			fields = append(fields, field)
		}
	}
	if slices.ContainsFunc([]int{0, 3, 12, 13}, func(gap int) bool { return card[gap] != ' ' }) ||
		card[21] != ' ' && card[22] != ' ' || card[38] != ' ' || card[46] != ' ' && card[47] != ' ' {
		return nil, errors.New("names with blanks need the fixed format, but this line does not keep to its columns")
	}
	return fields, nil
}

// fortran rewrites the exponent of 1.5D+03.
var fortran = strings.NewReplacer("D", "e", "d", "e")

// extended parses a number that may be infinite.
func extended(field string) (float64, error) {
	v, err := strconv.ParseFloat(fortran.Replace(field), 64)
	// ParseFloat also takes Go's hexadecimal numbers and underscores.
	if err != nil && !errors.Is(err, strconv.ErrRange) || math.IsNaN(v) || strings.ContainsAny(field, "xX_") {
		return 0, fmt.Errorf("%.30q is not a number", field)
	}
	return v, nil
}

// coefficient parses a finite number.
func coefficient(field string) (float64, error) {
	v, err := extended(field)
	if math.IsInf(v, 0) {
		return 0, fmt.Errorf("%.30q is not a finite number", field)
	}
	return v, err
}

// end parses a bound, or the end of a row.
func end(field string) (float64, error) {
	v, err := extended(field)
	if math.Abs(v) >= infinity {
		v = math.Copysign(math.Inf(1), v)
	}
	return v, err
}
