package spelling

import (
	"slices"
	"strings"
)

// The spellings of no value, in lower case.
var (
	missingMarks = []string{
		"", EmptyQuotes, "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "missing", "nd", "n/d", "n.d.", "@na", "n/a n/a", `\n`,
		"-", "--", "---", "–", "—", ".", "..", "...", "?",
		"#na", "#nv", "#n/d", "#n/b", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!",
	}
	// Bloomberg, Datastream and Eikon add a reason, as in "#N/A Field Not Applicable".
	missingPrefixes = []string{"#n/a", "$$er:", "unable to collect data", "unable to resolve", "retrieving..."}
)

// IsMissing reports whether s is one of the usual spellings of no value.
func IsMissing(s string) bool {
	const longestMark = len("missing")
	return len(s) <= longestMark && slices.Contains(missingMarks, strings.ToLower(s)) ||
		slices.ContainsFunc(missingPrefixes, func(p string) bool { return len(s) >= len(p) && strings.EqualFold(s[:len(p)], p) })
}

// IsMissingCode recognises the numbers that Ken French's and other research
// files write for no value.
func IsMissingCode(v float64) bool { return v == -99.99 || v == -999 || v == -9999 }

// IsMissingFraction recognises the numbers that CRSP writes for no return. In
// percent they would be losses.
func IsMissingFraction(v float64) bool {
	return v < -1 && slices.Contains([]float64{-44, -55, -66, -77, -88, -99}, v)
}

// IsMissingReturn recognises the letters that CRSP writes for no return, with or
// without the point that SAS and Stata put before them.
func IsMissingReturn(s string) bool {
	s = strings.TrimPrefix(s, ".")
	return len(s) == 1 && strings.ContainsAny(strings.ToUpper(s), "ABCDEPST")
}

const unsavedFormula = "#FORMULA:"

// UnsavedFormula stands for the formula in a workbook's cell, such as D2, that was never calculated.
func UnsavedFormula(place string) string { return unsavedFormula + place + "!" }

// PlaceOfFormula undoes [UnsavedFormula].
func PlaceOfFormula(s string) (place string, ok bool) {
	place, ok = strings.CutPrefix(s, unsavedFormula)
	return strings.TrimSuffix(place, "!"), ok
}

// isFault recognises what stands where a number should be and is neither that
// nor missing: infinity, a spreadsheet's #SPILL!, or its #### for a narrow column.
func isFault(s string) bool {
	if rest, ok := strings.CutPrefix(s, "#"); ok {
		return strings.HasSuffix(rest, "!") && !strings.Contains(rest, " ") || len(rest) > 1 && len(rest) < 20 && strings.Trim(rest, "#") == ""
	}
	s = strings.TrimLeft(s, "+-−")
	return s == "∞" || strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity")
}
