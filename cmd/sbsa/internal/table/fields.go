package table

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// preferredFields are the fields of a quote that give returns, the best first.
var preferredFields = []vocabulary{
	vocabularyOf(`adjclose adjustedclose adjusted closeadj closeadjusted adjprice adjustedprice priceadjusted adjclosingprice adj`),
	returnFields,
	vocabularyOf(`close closelast closeprice closingprice priceclose last lastprice pxlast settle
		schluss schlusskurs clôture dernier cierre fechamento último ultimo zuletzt letzter cloture
		chiusura zamkniecie zamknięcie ostatnio slot slotkoers laatste stängning stängningskurs закрытие 終値 收盘 收盘价`),
	vocabularyOf(`price prices prc nav value kurs markprice marketprice preis cours prix precio preço prezzo koers цена`),
}

var (
	returnFields = vocabularyOf(`return returns ret totalreturn monthlyreturn monthlyreturns dailyreturn dailyreturns weeklyreturns`)
	otherFields  = vocabularyOf(`open high low volume vol bid ask vwap change dividend dividends stocksplits splits capitalgains
		adjopen adjhigh adjlow adjvolume pxopen pxhigh pxlow pxvolume openint
		eröffnung hoch tief volumen abertura máxima mínima eröffn erster umsatz ouverture ouv plushaut plusbas
		apertura máximo mínimo massimo minimo otwarcie najwyzszy najwyższy najnizszy najniższy wolumen
		hoog laag öppning högsta lägsta volym откр макс мин объём объем 始値 高値 安値 出来高 开盘 最高 最低 成交量`)
)

// fieldRank is the place of name in preferredFields, or one past the last for
// another field. ok is false if name is no field of a quote.
func fieldRank(name string) (rank int, ok bool) {
	if len(name) > 3 && isDigit(name[0]) && name[1:3] == ". " {
		name = name[3:] // numbered, as in "4. close"
	}
	k := key(name)
	for rank, fields := range preferredFields {
		if fields[k] {
			return rank, true
		}
	}
	return len(preferredFields), otherFields[k]
}

func isField(name string) bool {
	_, ok := fieldRank(name)
	return ok
}

// assetsAndFields splits the columns' names where they are several fields of
// each asset: on two header rows, as in "AAPL.Close", or as the "Open, Close"
// of a single asset. Otherwise fields is nil.
func (t *Table) assetsAndFields(values []int) (assets, fields []string) {
	labels := t.labels(values)
	assets, fields = make([]string, len(values)), make([]string, len(values))
	stacked, joined, bare := 0, 0, 0
	for k, j := range values {
		if c := t.columns[j]; c.field != "" {
			assets[k], fields[k] = c.name, c.field
			stacked++
		} else if assets[k], fields[k] = splitField(labels[k]); fields[k] != "" {
			joined++
		} else if isField(labels[k]) {
			bare++
		}
	}
	n := len(values)
	switch {
	case stacked > 0, 2*joined > n && len(distinct(fields)) > 1 && len(distinct(assets)) < n:
		return assets, fields
	// LOW and OPEN are also tickers, and Value is a style, so a price must be there.
	case 2*bare > n && slices.ContainsFunc(labels, func(s string) bool { return isPreferredField(s) && key(s) != "value" }):
		for k := range assets {
			assets[k] = strings.TrimSuffix(filepath.Base(t.name), filepath.Ext(t.name))
		}
		return assets, labels
	}
	return labels, nil
}

func isPreferredField(name string) bool {
	rank, _ := fieldRank(name)
	return rank < len(preferredFields)
}

// splitField splits "AAPL Adj Close" or "Close_AAPL", taking the longest field.
func splitField(name string) (asset, field string) {
	const marks = " ._-:"
	asset = name
	if len(name) > 100 || isField(name) {
		return asset, ""
	}
	for i := 1; i < len(name)-1; i++ {
		if !strings.ContainsRune(marks, rune(name[i])) {
			continue
		}
		left, right := strings.TrimRight(name[:i], marks), strings.TrimLeft(name[i:], marks)
		if isField(right) && len(right) > len(field) {
			asset, field = left, right
		}
		if isField(left) && len(left) > len(field) {
			asset, field = right, left
		}
	}
	return asset, field
}

// chooseField returns the one of fields that --value names, or else the best.
func (t *Table) chooseField(fields []string) (string, error) {
	if t.opts.Value != "" {
		for _, f := range fields {
			if key(f) == key(t.opts.Value) {
				return f, nil
			}
		}
		return "", fmt.Errorf("--value %s: there are no such values; choose from %s", quoted(t.opts.Value), listed(fields))
	}
	best := slices.MinFunc(fields, func(a, b string) int {
		rankA, _ := fieldRank(a)
		rankB, _ := fieldRank(b)
		return rankA - rankB
	})
	if len(fields) > 1 && !isPreferredField(best) {
		return "", fmt.Errorf("the prices or returns may be any of %s; choose with --value", listed(fields))
	}
	return best, nil
}
