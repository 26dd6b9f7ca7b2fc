package spelling

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// Stamp is a date as written. If open, its three numbers are in the order of
// the text, and the column must settle which is which.
type Stamp struct {
	Year, Month, Day int
	Open             bool
	ShortYear        bool // the year has two digits
	clock            time.Duration
}

// monthNames are English, German, French, Spanish, Portuguese, Italian and
// Dutch. Three letters or more of one stand for it.
var monthNames = [12][]string{
	{"january", "januar", "janvier", "enero", "janeiro", "gennaio", "januari"},
	{"february", "februar", "février", "febrero", "fevereiro", "febbraio", "februari"},
	{"march", "märz", "mrz", "mars", "marzo", "março", "maart", "mrt"},
	{"april", "avril", "abril", "aprile"},
	{"may", "mai", "mayo", "maio", "maggio", "mei"},
	{"june", "juni", "juin", "junio", "junho", "giugno"},
	{"july", "juli", "juillet", "julio", "julho", "luglio"},
	{"august", "août", "agosto", "augustus"},
	{"september", "septembre", "septiembre", "setembro", "settembre"},
	{"october", "oktober", "octobre", "octubre", "outubro", "ottobre"},
	{"november", "novembre", "noviembre", "novembro"},
	{"december", "dezember", "décembre", "diciembre", "dezembro", "dicembre"},
}

// dateFillers are the words of a date that say nothing about it.
var dateFillers = strings.Fields(`mon tue tues wed thu thur thurs fri sat sun monday tuesday wednesday thursday friday saturday sunday
	st nd rd th de of 年 月 日`)

func monthNamed(word string) int {
	for m, names := range monthNames {
		for _, name := range names {
			if len(word) >= 3 && strings.HasPrefix(name, word) {
				return m + 1
			}
		}
	}
	return 0
}

// ScanDate reads a date that is more than digits, with any time of day. A time
// zone is dropped: a price belongs to the day on its exchange's clock.
func ScanDate(s string) (d Stamp, ok bool) {
	if len(s) < 6 || len(s) > 60 {
		return d, false
	}
	s, clock, ok := cutClock(toASCII(s))
	if !ok {
		return d, false
	}
	var parts dateParts
	if !parts.scan(s) {
		return d, false
	}
	d, ok = parts.stamp(clock >= 0)
	d.clock = max(clock, 0)
	return d, ok
}

// cutClock removes "T16:30:00Z" or " 4:30 PM EST". clock is negative if s has none.
func cutClock(s string) (date string, clock time.Duration, ok bool) {
	colon := strings.IndexByte(s, ':')
	if colon < 0 {
		return s, -1, true
	}
	start := strings.LastIndexAny(s[:colon], " T_")
	if start < 0 {
		return "", 0, false
	}
	rest := s[start+1:]
	end := len(rest) - len(strings.TrimLeft(rest, "0123456789:."))
	unit := time.Hour
	for part := range strings.SplitSeq(rest[:end], ":") {
		v, err := strconv.ParseFloat(part, 64)
		if err != nil || v > 60 {
			return "", 0, false
		}
		clock, unit = clock+time.Duration(v*float64(unit)), unit/60
	}
	for zone := range strings.FieldsSeq(strings.ToUpper(rest[end:])) {
		switch offset := strings.TrimLeft(zone, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"); {
		case zone == "AM":
			clock %= 12 * time.Hour
		case zone == "PM":
			clock = clock%(12*time.Hour) + 12*time.Hour
		case len(zone)-len(offset) > 4,
			offset != "" && (len(offset) < 3 || !strings.ContainsRune("+-", rune(offset[0])) || strings.Trim(offset[1:], "0123456789:") != ""):
			return "", 0, false
		}
	}
	return s[:start], min(clock, 24*time.Hour-1), clock <= 24*time.Hour
}

// dateParts are the numbers and words of a date.
type dateParts struct {
	numbers, lengths [3]int
	count            int
	month            int  // if it is named
	marker           byte // the q of 2024Q1 or the m of 2024M01
	spaced           bool // blanks alone divide two of the numbers
}

func (p *dateParts) scan(s string) bool {
	for s != "" {
		r, n := utf8.DecodeRuneInString(s)
		switch {
		case IsDigit(s[0]):
			for n < len(s) && IsDigit(s[n]) {
				n++
			}
			if p.count == 3 || n > 8 {
				return false
			}
			p.numbers[p.count], _ = strconv.Atoi(s[:n])
			p.lengths[p.count] = n
			p.count++
			p.spaced = p.spaced || n < len(s) && (s[n] == ' ' || s[n] == ',')
		case unicode.IsLetter(r):
			n = len(s) - len(strings.TrimLeftFunc(s, unicode.IsLetter))
			if !p.addWord(strings.ToLower(s[:n])) {
				return false
			}
		case !strings.ContainsRune("-/., '", r):
			return false
		}
		s = s[n:]
	}
	return true
}

func (p *dateParts) addWord(word string) bool {
	if (word == "q" || word == "m") && p.marker == 0 {
		p.marker = word[0]
		return true
	}
	if slices.Contains(dateFillers, word) {
		return true
	}
	if p.month != 0 {
		return false
	}
	p.month = monthNamed(word)
	return p.month != 0
}

func (p dateParts) stamp(timed bool) (Stamp, bool) {
	n, length := p.numbers, p.lengths
	var d Stamp
	switch {
	case p.month != 0:
		d = p.withMonthName()
	case p.spaced && p.marker == 0:
		return d, false
	case p.count == 1 && length[0] == 8 && timed:
		d = Stamp{Year: n[0] / 10000, Month: n[0] / 100 % 100, Day: n[0] % 100}
	case p.count == 2 && (length[0] == 4 && length[1] <= 2 || length[0] <= 2 && length[1] == 4):
		d = Stamp{Year: max(n[0], n[1]), Month: min(n[0], n[1]), Day: 1}
		if p.marker == 'q' {
			d.Month *= 3
		}
	case p.count != 3 || p.marker != 0 || length[1] > 2:
		return d, false
	case length[0] == 4 && length[2] <= 2:
		d = Stamp{Year: n[0], Month: n[1], Day: n[2]}
	case length[0] <= 2 && (length[2] == 4 || length[2] == 2):
		return Stamp{Year: n[0], Month: n[1], Day: n[2], Open: true, ShortYear: length[2] == 2}, true
	default:
		return d, false
	}
	return d, d.ShortYear || d.Year >= firstYear && d.Year <= lastYear
}

// withMonthName reads Jan 2024, 2024 Jan 31 and 31 Jan 24, or gives the year 0.
func (p dateParts) withMonthName() Stamp {
	n, length := p.numbers, p.lengths
	switch {
	case p.count == 1:
		return Stamp{Year: n[0], Month: p.month, Day: 1, ShortYear: length[0] == 2}
	case p.count == 2 && length[0] == 4:
		return Stamp{Year: n[0], Month: p.month, Day: n[1]}
	case p.count == 2:
		return Stamp{Year: n[1], Month: p.month, Day: n[0], ShortYear: length[1] == 2}
	}
	return Stamp{}
}

// The years that a date may have.
const firstYear, lastYear = 1600, 2400

// In returns the date that d is in the given order, and whether there is one.
// A short year is put in 1969 to 2068, as POSIX has it.
func (d Stamp) In(order string) (time.Time, bool) {
	year, month, day := d.Year, d.Month, d.Day
	switch {
	case !d.Open:
	case order == DayFirst:
		day, year = year, day
	case order == MonthFirst:
		month, day, year = year, month, day
	case !d.ShortYear:
		return time.Time{}, false
	}
	if d.ShortYear {
		year = 1969 + (year+31)%100
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return t.Add(d.clock), year >= firstYear && year <= lastYear && int(t.Month()) == month && t.Day() == day
}

// The orders of the numbers in a date such as 01/02/03.
const (
	DayFirst   = "dmy"
	MonthFirst = "mdy"
	YearFirst  = "ymd"
)

// DigitsDate reads 2024, 202401 and 20240131.
func DigitsDate(s string) (Stamp, bool) {
	n, err := strconv.Atoi(s)
	d := Stamp{Year: n, Month: 1, Day: 1}
	switch len(s) {
	case 4:
	case 6:
		d.Year, d.Month = n/100, n%100
	case 8:
		d.Year, d.Month, d.Day = n/10000, n/100%100, n%100
	default:
		return d, false
	}
	_, ok := d.In(YearFirst)
	return d, ok && err == nil
}

// NumericDate reads a number in a column of dates: digits that spell one, a
// spreadsheet's serial number, or Unix time in seconds or milliseconds.
func NumericDate(cell string, comma, date1904 bool) (d Stamp, how string, ok bool) {
	n, _ := ScanNumber(cell)
	v, ok := n.Value(comma)
	var when time.Time
	switch {
	case !ok:
		return d, "", false
	case v >= 1e4 && v < 1e5:
		if date1904 {
			v += 1462 // the days from the usual origin to that of old Macs
		}
		when, how = time.Date(1899, 12, 30+int(v), 0, 0, int(math.Round(86400*(v-math.Floor(v)))), 0, time.UTC), "spreadsheet serial numbers"
	case v >= 1e8 && v < 1e10:
		when, how = time.Unix(int64(v), 0).UTC(), "Unix time"
	case v >= 1e11 && v < 1e13:
		when, how = time.UnixMilli(int64(v)).UTC(), "Unix time in milliseconds"
	default:
		d, ok = DigitsDate(strconv.FormatFloat(v, 'f', -1, 64))
		return d, "", ok
	}
	return Stamp{Year: when.Year(), Month: int(when.Month()), Day: when.Day(), clock: when.Sub(when.Truncate(24 * time.Hour))}, how, true
}

// IsYear recognises four digits, also as pandas writes them: 2024.0.
func IsYear(cell string) bool {
	cell = strings.TrimSuffix(cell, ".0")
	return len(cell) == 4 && AllDigits(cell)
}
