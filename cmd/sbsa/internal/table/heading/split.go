package heading

import (
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// A Field is what a name says of a column of one security.
type Field struct {
	Role Role
	Sure bool // no asset has such a name
}

var fields = func() map[string]Field {
	m := map[string]Field{}
	for _, row := range fieldNames {
		for name := range strings.FieldsSeq(row.sure) {
			m[name] = Field{row.role, true}
		}
		for name := range strings.FieldsSeq(row.doubtful) {
			m[name] = Field{row.role, false}
		}
	}
	return m
}()

// FieldOf returns the field that name stands for, whose role is [NoField] if there is none.
func FieldOf(name string) Field {
	if f, ok := fields[FieldKey(name)]; ok {
		return f
	}
	return Field{Role: NoField}
}

// IsField reports whether name is that of a field.
func IsField(name string) bool { return FieldOf(name).Role != NoField }

// FieldKey is the [Key] of a field's name, without what vendors add to it: the number
// of "4. close", the currency of "RI~U$", the padding of "P#T" and the unit of "Close (USD)".
func FieldKey(name string) string {
	if len(name) > 3 && spelling.IsDigit(name[0]) && name[1:3] == ". " {
		name = name[3:]
	}
	if i := strings.IndexAny(name, "~#"); i > 0 && len(name)-i <= len("~~USD)") {
		name = name[:i]
	}
	if i := strings.LastIndexAny(name, "(["); i > 0 && (Units.Has(name[i:]) || scales.Has(name[i:])) {
		name = name[:i]
	}
	return Key(name)
}

// Marks part an asset from its field in one name.
const Marks = " ._-:|/,'()"

// SplitField splits "AAPL Adj Close", "Close_AAPL" or "@AAPL(RI)". It takes a sure
// field before a doubtful one, and then the longest. If the name has none, field is
// empty, and if it is only a field, asset is.
func SplitField(name string) (asset, field string) {
	const longestName = 120
	if len(name) > longestName {
		return name, ""
	} else if IsField(name) {
		return "", name
	}
	var best Field
	try := func(a, f string) {
		key := FieldKey(f)
		if found, ok := fields[key]; ok && a != "" && (found.Sure && !best.Sure || found.Sure == best.Sure && len(key) > len(FieldKey(field))) {
			asset, field, best = a, f, found
		}
	}
	for i := 1; i < len(name)-1; i++ {
		if strings.IndexByte(Marks, name[i]) < 0 {
			continue
		}
		left := closed(strings.TrimRight(strings.TrimLeft(name[:i], "('"), Marks))
		right := closed(strings.Trim(name[i:], Marks))
		// P(MV) is a market value, but AIR.PA, BAC-P and P US Equity are tickers.
		const code = 2
		if len(right) > code || !strings.ContainsAny(name[len(name)-len(right)-1:], ".-") {
			try(left, right)
		}
		if len(left) > code {
			try(right, left)
		}
	}
	if field == "" || best.Role == NoField {
		return name, ""
	}
	return asset, field
}

// closed restores a closing bracket that was trimmed, and removes one that was never opened.
func closed(s string) string {
	switch open := strings.Count(s, "(") - strings.Count(s, ")"); {
	case open > 0:
		return s + ")"
	case open < 0:
		return strings.Replace(s, ")", "", 1)
	}
	return s
}

// AreFields reports whether names are those of fields, among them a price or a return: most are known, or that one is sure.
func AreFields(names []string) bool {
	known, priced, sure := 0, false, false
	for _, name := range names {
		f := FieldOf(name)
		if f.Role != NoField {
			known++
		}
		priced, sure = priced || f.Role.GivesReturns(), sure || f.Role.GivesReturns() && f.Sure
	}
	return sure || priced && 2*known > len(names)
}

// IsSecurityType recognises the "US Equity" or "Index" that ends one of Bloomberg's tickers.
func IsSecurityType(s string) bool { return securityTypes.Has(s[strings.LastIndexByte(s, ' ')+1:]) }
