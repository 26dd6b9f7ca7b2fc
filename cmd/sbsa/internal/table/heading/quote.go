package heading

import (
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
)

// preferredFields are the fields of a quote that give returns, the best first.
var preferredFields = []Vocabulary{
	vocabularyOf(`adjclose adjustedclose adjusted closeadj closeadjusted adjprice adjustedprice priceadjusted adjclosingprice adj`),
	ReturnFields,
	vocabularyOf(`close closelast closeprice closingprice priceclose last lastprice pxlast settle
		schluss schlusskurs clôture dernier cierre fechamento último ultimo zuletzt letzter cloture
		chiusura zamkniecie zamknięcie ostatnio slot slotkoers laatste stängning stängningskurs закрытие 終値 收盘 收盘价`),
	vocabularyOf(`price prices prc nav value kurs markprice marketprice preis cours prix precio preço prezzo koers цена`),
}

var (
	ReturnFields = vocabularyOf(`return returns ret totalreturn monthlyreturn monthlyreturns dailyreturn dailyreturns weeklyreturns`)
	otherFields  = vocabularyOf(`open high low volume vol bid ask vwap change dividend dividends stocksplits splits capitalgains
		adjopen adjhigh adjlow adjvolume pxopen pxhigh pxlow pxvolume openint
		eröffnung hoch tief volumen abertura máxima mínima eröffn erster umsatz ouverture ouv plushaut plusbas
		apertura máximo mínimo massimo minimo otwarcie najwyzszy najwyższy najnizszy najniższy wolumen
		hoog laag öppning högsta lägsta volym откр макс мин объём объем 始値 高値 安値 出来高 开盘 最高 最低 成交量`)
)

// FieldRank is the place of name in preferredFields, or one past the last for
// another field. ok is false if name is no field of a quote.
func FieldRank(name string) (rank int, ok bool) {
	if len(name) > 3 && spelling.IsDigit(name[0]) && name[1:3] == ". " {
		name = name[3:] // numbered, as in "4. close"
	}
	k := Key(name)
	for rank, fields := range preferredFields {
		if fields[k] {
			return rank, true
		}
	}
	return len(preferredFields), otherFields[k]
}

func IsField(name string) bool {
	_, ok := FieldRank(name)
	return ok
}

func IsPreferredField(name string) bool {
	rank, _ := FieldRank(name)
	return rank < len(preferredFields)
}

// SplitField splits "AAPL Adj Close" or "Close_AAPL", taking the longest field.
func SplitField(name string) (asset, field string) {
	const marks = " ._-:"
	asset = name
	if len(name) > 100 || IsField(name) {
		return asset, ""
	}
	for i := 1; i < len(name)-1; i++ {
		if !strings.ContainsRune(marks, rune(name[i])) {
			continue
		}
		left, right := strings.TrimRight(name[:i], marks), strings.TrimLeft(name[i:], marks)
		if IsField(right) && len(right) > len(field) {
			asset, field = left, right
		}
		if IsField(left) && len(left) > len(field) {
			asset, field = right, left
		}
	}
	return asset, field
}
