package spelling

import "strings"

// IsMissing reports whether s is one of the usual spellings of no value.
func IsMissing(s string) bool {
	if len(s) > 24 {
		return false
	}
	switch strings.ToLower(s) {
	case "", EmptyQuotes, "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "missing", "nd", "n/d", "n.d.", `\n`,
		"-", "--", "---", "–", "—", ".", "..", "...", "?",
		"#n/a", "#na", "#n/a n/a", "#n/a invalid security", "#nv", "#n/d", "#n/b", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!":
		return true
	}
	return false
}

// UnsavedFormula stands for a workbook's formula that was saved with no value.
const UnsavedFormula = "#FORMULA!"

// isFault recognises what stands where a number should be and is neither that
// nor missing: infinity, a spreadsheet's #SPILL!, or its #### for a narrow column.
func isFault(s string) bool {
	if rest, ok := strings.CutPrefix(s, "#"); ok {
		return strings.HasSuffix(rest, "!") && !strings.Contains(rest, " ") || len(rest) > 1 && len(rest) < 20 && strings.Trim(rest, "#") == ""
	}
	s = strings.TrimLeft(s, "+-−")
	return s == "∞" || strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity")
}

// IsMissingCode recognises the numbers that Ken French's and other research
// files write for no value.
func IsMissingCode(v float64) bool { return v == -99.99 || v == -999 || v == -9999 }
