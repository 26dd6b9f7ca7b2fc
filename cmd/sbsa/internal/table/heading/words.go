// Package heading knows what the names of columns mean, in several languages and
// in the exports of data vendors. Its knowledge is in tables of words.
package heading

import (
	"strings"
	"unicode"
)

// Vocabulary is a set of words in the form that [Key] gives.
type Vocabulary map[string]bool

func vocabularyOf(words string) Vocabulary {
	v := Vocabulary{}
	for w := range strings.FieldsSeq(words) {
		v[w] = true
	}
	return v
}

// Has reports whether s is one of the words, in any letter case and with any marks.
func (v Vocabulary) Has(s string) bool { return len(s) <= 40 && v[Key(s)] }

// Key keeps the letters and digits of a name, in lower case, so that
// "Adj Close", "adj_close" and "Adj. Close**" are one word.
func Key(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, s)
}

// The words that tell what a column, a row or a file holds.
var (
	// Dates head a column of dates.
	Dates = vocabularyOf(`date dates datetime timestamp time day week month year period yearmonth yyyymm yyyymmdd
		tradedate pricedate refdate observationdate caldt dlycaldt mthcaldt datadate asof asofdate
		datum fecha jahr monat année annee mois ano año 日付 日期 дата`)
	// Calendar words head a part of a date.
	Calendar = vocabularyOf(`quarter qtr weekday dayofweek quartal trimestre woche semaine tag jour mes`)
	// EventDates are CRSP's dates of names, distributions and delistings, which date no price.
	EventDates = vocabularyOf(`namedt nameendt dclrdt paydt rcrddt exdt dlpdt dlstdt nextdt altprcdt shrenddt begdat enddat
		secinfostartdt secinfoenddt securitybegdt securityenddt dlyprevdt mthprevdt mthprcdt disexdt dispaydt`)
	// Assets head a column that names them.
	Assets = vocabularyOf(`symbol ticker tickers symbols asset assets security instrument stock fund isin cusip sedol ric
		tic secid code id name company series variable ativo titre permno`)
	// Permanent identifiers stay with a security when its name or ticker changes.
	Permanent = vocabularyOf(`permno lpermno kypermno gvkey figi bbgid idbbglobal compositefigi permid permaticker dscd dscode infocode fsymid`)
	// FieldColumns head a column that may name fields, alone or with their assets.
	FieldColumns = vocabularyOf(`field fields datatype variable series attribute attributes item measure metric key name type fieldname dataitem mnemonic indicator`)
	// Worth heads a column of holdings in money.
	Worth = vocabularyOf(`value marketvalue mktvalue currentvalue positionvalue wert kurswert marktwert valeur valorisation`)
	// Quantity heads one of holdings in shares.
	Quantity = vocabularyOf(`quantity qty numberofshares stück stückzahl anzahl quantité cantidad`)
	// Codes start a row of a header that has the assets' identifiers, which may be numbers.
	Codes = vocabularyOf(`code dscd permno gvkey sedol cusip`)
	// Catalogues name the files of a folder that describe its assets.
	Catalogues = vocabularyOf(`tickers symbols assets names list universe constituents companies sectors groups
		meta metadata info manifest sources log`)
	// Groups head a column that names groups of assets.
	Groups = vocabularyOf(`group groups sector sectors industry gics gsector sic naics country region`)
	// Histories name a file of any one asset.
	Histories = vocabularyOf(`data history historical historicaldata quotes table daily weekly monthly eod ohlc ohlcv`)
	// Corner words start a header even if the names after them are numbers.
	Corner  = vocabularyOf(`date dates datum fecha ticker tickers symbol symbols`)
	Index   = vocabularyOf(`index idx id row rownames obs no nr`)
	Summary = vocabularyOf(`total totals grandtotal sum average avg mean median min max minimum maximum
		stdev std stddev count summe gesamt mittelwert moyenne somme suma totale totaal`)
	Footer = vocabularyOf(`source sources copyright note notes disclaimer generated exported downloaded created end quelle fonte fuente`)
	Units  = vocabularyOf(`unit units usd eur gbp chf jpy cad aud pct percent bp bps yyyymmdd ddmmyyyy mmddyyyy
		kg mg mm cm km nm ms mv hz db`)
)

// IsDateName recognises "Date", and "Date (UTC)" too.
func IsDateName(name string) bool {
	first, _, _ := strings.Cut(name, " ")
	return Dates.Has(name) || Corner.Has(first) && Dates.Has(first)
}
