package grid

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table/spelling"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

func isWorkbook(data []byte) bool { return bytes.HasPrefix(data, []byte(textfile.ZipSignature)) }

// readWorkbook returns the rows of one sheet. Numbers keep every stored digit,
// whatever their display format, and cells formatted as dates become ISO dates.
func readWorkbook(data []byte, opts Options, wanted func([]Record) bool) (g Grid, err error) {
	if archive, err := textfile.Archive(data); err != nil {
		return Grid{}, err
	} else if archive != nil {
		return Grid{}, errors.New("the file is a zip archive among others; unpack it")
	}
	defer func() {
		// excelize indexes by numbers in the file, and not all are checked.
		if r := recover(); r != nil {
			g, err = Grid{}, fmt.Errorf("the workbook is damaged: %v", r)
		}
	}()
	// With both limits equal, nothing is unpacked to a temporary file.
	f, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{RawCellValue: true, UnzipSizeLimit: textfile.MaxBytes, UnzipXMLSizeLimit: textfile.MaxBytes})
	if err != nil {
		return Grid{}, fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer func() { _ = f.Close() }() // it holds no file
	sheets, err := candidateSheets(f, opts.Sheet)
	if err != nil {
		return Grid{}, err
	}
	g.Date1904 = f.WorkBook.WorkbookPr != nil && f.WorkBook.WorkbookPr.Date1904
	for _, sheet := range sheets {
		if g.Records, err = readSheet(f, sheet, opts, g.Date1904); err != nil {
			return Grid{}, fmt.Errorf("sheet %s: %w", phrase.Quoted(sheet), err)
		}
		if len(sheets) > 1 && !wanted(g.Records) {
			continue
		}
		if all := f.GetSheetList(); len(all) > 1 {
			g.Format = fmt.Sprintf("xlsx workbook, sheet %s of %s (--sheet chooses)", phrase.Quoted(sheet), phrase.Listed(all))
		} else {
			g.Format = fmt.Sprintf("xlsx workbook, sheet %s", phrase.Quoted(sheet))
		}
		return g, nil
	}
	return Grid{}, fmt.Errorf("no visible sheet has a table of numbers; name one of %s with --sheet", phrase.Listed(f.GetSheetList()))
}

// candidateSheets returns the sheet that the user named, or the visible ones.
func candidateSheets(f *excelize.File, name string) ([]string, error) {
	sheets := f.GetSheetList()
	if name == "" {
		return slices.DeleteFunc(sheets, func(s string) bool { visible, _ := f.GetSheetVisible(s); return !visible }), nil
	}
	i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, name) })
	if n, err := strconv.Atoi(name); i < 0 && err == nil {
		i = n - 1
	}
	if i < 0 || i >= len(sheets) {
		return nil, fmt.Errorf("--sheet %s: there is no such sheet; the sheets are %s", phrase.Quoted(name), phrase.Listed(sheets))
	}
	return sheets[i : i+1], nil
}

func readSheet(f *excelize.File, sheet string, opts Options, date1904 bool) ([]Record, error) {
	s, err := surveySheet(f, sheet)
	if err != nil || s.used == 0 {
		return nil, err
	}
	rows, err := f.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { _ = rows.Close() }() // it holds no file
	records := make([]Record, 0, s.used)
	for i := 0; i < len(s.rows) && rows.Next(); i++ {
		values, err := rows.Columns(excelize.Options{RawCellValue: true})
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		if len(s.rows[i]) == 0 {
			continue
		}
		r := Record{i + 1, make([]string, s.width)}
		for j, stored := range s.rows[i] {
			r.Cells[j] = stored.spell(spelling.Trim(Record{Cells: values}.Cell(j)), date1904)
			if s.isUncalculated(stored, j+1) {
				place, _ := excelize.CoordinatesToCellName(j+1, i+1) // the survey has checked both
				r.Cells[j] = spelling.UnsavedFormula(place)
			}
		}
		if r.Filled() > 0 {
			records = append(records, r)
		}
	}
	if f.SharedStrings != nil && s.strings > len(f.SharedStrings.SI) {
		return nil, errors.New("the workbook is damaged: some of its text is missing")
	}
	s.protectNumbers(records, opts)
	return records, rows.Error()
}

// spell returns a cell as a text file would have it.
func (s storage) spell(cell string, date1904 bool) string {
	if s == asDate {
		serial, _ := strconv.ParseFloat(cell, 64)
		if when, err := excelize.ExcelDateToTime(serial, date1904); err == nil && serial >= 1 && serial < 2e5 {
			return strings.TrimSuffix(when.Round(time.Second).Format(time.DateTime), " 00:00:00")
		}
	}
	return cell
}

// protectNumbers rewrites a stored 1.125 as 1125e-3, which is the same under
// either decimal mark, if numbers typed as text may have a decimal comma.
func (s *survey) protectNumbers(records []Record, opts Options) {
	hasComma := func(cell string) bool { return strings.Contains(cell, ",") && spelling.KindOf(cell) == spelling.Number }
	if opts.Decimal != "comma" && !slices.ContainsFunc(records, func(r Record) bool { return slices.ContainsFunc(r.Cells, hasComma) }) {
		return
	}
	for _, r := range records {
		for j, stored := range s.rows[r.Line-1] {
			mantissa, exponent, _ := strings.Cut(strings.ToLower(r.Cells[j]), "e")
			if whole, fraction, ok := strings.Cut(mantissa, "."); ok && stored == asNumber {
				power, _ := strconv.Atoi(exponent)
				r.Cells[j] = fmt.Sprintf("%s%se%d", whole, fraction, power-len(fraction))
			}
		}
	}
}

// formatLiterals are the parts of a number format that are not codes.
var formatLiterals = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)

func isDateStyle(f *excelize.File, id int) bool {
	style, err := f.GetStyle(id)
	if err != nil {
		return false
	}
	if style.CustomNumFmt != nil {
		code := strings.ToLower(formatLiterals.ReplaceAllString(*style.CustomNumFmt, ""))
		return strings.ContainsAny(code, "yd") || strings.Contains(code, "mmm")
	}
	// The built-in date formats, Western and East Asian.
	n := style.NumFmt
	return n >= 14 && n <= 17 || n == 22 || n >= 27 && n <= 31 || n == 36 || n >= 50 && n <= 58
}
