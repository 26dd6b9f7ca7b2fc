package table

import (
	"strings"
	"unicode"
)

// vocabulary is a set of words in the form that key gives.
type vocabulary map[string]bool

func vocabularyOf(words string) vocabulary {
	v := vocabulary{}
	for w := range strings.FieldsSeq(words) {
		v[w] = true
	}
	return v
}

func (v vocabulary) has(s string) bool { return len(s) <= 40 && v[key(s)] }

// key keeps the letters and digits of a name, in lower case, so that
// "Adj Close", "adj_close" and "Adj. Close**" are one word.
func key(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

var (
	dateWords = vocabularyOf(`date dates datetime timestamp time day week month year period yearmonth yyyymm yyyymmdd
		tradedate pricedate refdate observationdate caldt datadate asof asofdate
		datum fecha jahr monat année annee mois ano año 日付 日期 дата`)
	calendarWords = vocabularyOf(`quarter qtr weekday dayofweek quartal trimestre woche semaine tag jour mes`)
	assetWords    = vocabularyOf(`symbol ticker tickers symbols asset assets security instrument stock fund permno isin cusip sedol ric
		tic secid code id name company series variable ativo titre`)
	worthWords    = vocabularyOf(`value marketvalue mktvalue currentvalue positionvalue wert kurswert marktwert valeur valorisation`)
	quantityWords = vocabularyOf(`quantity qty numberofshares stück stückzahl anzahl quantité cantidad`)
	// cornerWords start a header even if the names after them are numbers.
	cornerWords  = vocabularyOf(`date dates datum fecha ticker tickers symbol symbols`)
	indexWords   = vocabularyOf(`index idx id row rownames obs no nr`)
	summaryWords = vocabularyOf(`total totals grandtotal sum average avg mean median min max minimum maximum
		stdev std stddev count summe gesamt mittelwert moyenne somme suma totale totaal`)
	footerWords = vocabularyOf(`source sources copyright note notes disclaimer generated exported downloaded created end quelle fonte fuente`)
	unitWords   = vocabularyOf(`unit units usd eur gbp chf jpy cad aud pct percent bp bps yyyymmdd ddmmyyyy mmddyyyy
		kg mg mm cm km nm ms mv hz db`)
)

// isMissing reports whether s is one of the usual spellings of no value.
func isMissing(s string) bool {
	if len(s) > 24 {
		return false
	}
	switch strings.ToLower(s) {
	case "", emptyQuotes, "na", "n/a", "n.a.", "n.a", "<na>", "nan", "-nan", "nat", "null", "none", "nil", "missing", "nd", "n/d", "n.d.", `\n`,
		"-", "--", "---", "–", "—", ".", "..", "...", "?",
		"#n/a", "#na", "#n/a n/a", "#n/a invalid security", "#nv", "#n/d", "#n/b", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!":
		return true
	}
	return false
}

// unsavedFormula stands for a workbook's formula that was saved with no value.
const unsavedFormula = "#FORMULA!"

// isFault recognises what stands where a number should be and is neither that
// nor missing: infinity, a spreadsheet's #SPILL!, or its #### for a narrow column.
func isFault(s string) bool {
	if rest, ok := strings.CutPrefix(s, "#"); ok {
		return strings.HasSuffix(rest, "!") && !strings.Contains(rest, " ") || len(rest) > 1 && len(rest) < 20 && strings.Trim(rest, "#") == ""
	}
	s = strings.TrimLeft(s, "+-−")
	return s == "∞" || strings.EqualFold(s, "inf") || strings.EqualFold(s, "infinity")
}
