package grid

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// storage is how a sheet stores a cell.
type storage byte

const (
	asText storage = iota
	asNumber
	asDate        // a number with a date format
	asFormula     // with no saved value
	asZeroFormula // with 0 or no text, which may be its value or stand in for one
)

// survey is a pass over a sheet's XML for what excelize's row reader does not
// tell: the sheet's extent before it is allocated, each cell's storage, and
// damage, at which that reader stops as if the sheet had ended. excelize's
// other accessors load the whole sheet, and search a row for each cell.
type survey struct {
	file    *excelize.File
	rows    [][]storage // by row and column, from 0
	width   int
	used    int // rows with a value
	strings int // the shared strings that the cells call for
	isDate  map[string]bool
	valued  map[int]bool // the columns, from 1, in which some formula has another value than 0

	// The cell that is open.
	column       int
	kind, style  string
	formula      bool
	value        []byte
	withinValue  bool
	inlineString bool
}

func surveySheet(f *excelize.File, sheet string) (*survey, error) {
	s := &survey{file: f, isDate: map[string]bool{}, valued: map[int]bool{}}
	decoder := xml.NewDecoder(bytes.NewReader(sheetXML(f, sheet)))
	decoder.CharsetReader = f.CharsetReader
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return s, nil
		} else if err != nil {
			return nil, fmt.Errorf("the workbook is damaged: %w", err)
		}
		switch t := token.(type) {
		case xml.StartElement:
			err = s.open(t)
		case xml.CharData:
			if s.withinValue {
				s.value = append(s.value, t...)
			}
		case xml.EndElement:
			if s.withinValue = false; t.Name.Local == "sheetData" {
				return s, nil
			} else if t.Name.Local == "c" {
				err = s.closeCell()
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

// sheetXML follows the workbook's relationships to a sheet. It is empty if
// there is none.
func sheetXML(f *excelize.File, sheet string) []byte {
	var relations struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:"Target,attr"`
		}
	}
	if xml.Unmarshal(part(f, "xl/_rels/workbook.xml.rels"), &relations) != nil {
		return nil
	}
	for _, s := range f.WorkBook.Sheets.Sheet {
		if s.Name != sheet {
			continue
		}
		for _, r := range relations.Relationship {
			if target := strings.ReplaceAll(r.Target, `\`, "/"); r.ID == s.ID && path.IsAbs(target) {
				return part(f, path.Clean(target)[1:])
			} else if r.ID == s.ID {
				return part(f, path.Join("xl", target))
			}
		}
	}
	return nil
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (s *survey) open(e xml.StartElement) (err error) {
	switch place := attribute(e, "r"); e.Name.Local {
	case "row":
		line := len(s.rows) + 1
		if place != "" {
			line, _ = strconv.Atoi(place)
		}
		if line > excelize.TotalRows {
			return OverLimit("rows", excelize.TotalRows)
		} else if line <= len(s.rows) {
			return fmt.Errorf("the workbook is damaged: row %s follows row %d", phrase.Quoted(place), len(s.rows))
		}
		s.rows, s.column = append(s.rows, make([][]storage, line-len(s.rows))...), 0
	case "c":
		column := s.column + 1
		if place != "" {
			column, _, err = excelize.CellNameToCoordinates(place)
		}
		if err != nil || column <= s.column || len(s.rows) == 0 {
			return fmt.Errorf("the workbook is damaged: cell %s of row %d is out of place", phrase.Quoted(place), len(s.rows))
		}
		s.column, s.kind, s.style = column, attribute(e, "t"), attribute(e, "s")
		s.formula, s.inlineString, s.value = false, false, s.value[:0]
	case "f":
		s.formula = true
	case "is":
		s.inlineString = true
	case "v":
		s.withinValue = true
	}
	return nil
}

func (s *survey) closeCell() error {
	stored, numeric := asText, s.kind == "" || s.kind == "n"
	switch {
	case len(s.value) == 0 && !s.formula && !s.inlineString:
		return nil
	case s.kind == "s":
		i, err := strconv.ParseUint(string(bytes.TrimSpace(s.value)), 10, 30)
		if err != nil {
			return fmt.Errorf("the workbook is damaged: row %d has no text where it should", len(s.rows))
		}
		s.strings = max(s.strings, int(i)+1)
	case numeric && len(s.value) == 0:
		stored = asFormula
	case s.formula && (len(s.value) == 0 || s.kind != "b" && string(s.value) == "0"):
		stored = asZeroFormula
	case numeric:
		if _, known := s.isDate[s.style]; !known {
			id, _ := strconv.Atoi(s.style)
			s.isDate[s.style] = isDateStyle(s.file, id)
		}
		if stored = asNumber; s.isDate[s.style] {
			stored = asDate
		}
	}
	if s.formula && stored != asFormula && stored != asZeroFormula {
		s.valued[s.column] = true
	}
	row := &s.rows[len(s.rows)-1]
	if len(*row) == 0 {
		s.used++
	}
	if s.width = max(s.width, s.column); s.width*s.used > MaxCells {
		return OverLimit("cells", MaxCells)
	}
	if len(*row) >= s.column {
		return fmt.Errorf("the workbook is damaged: the cells of row %d overlap", len(s.rows))
	}
	*row = append(append(*row, make([]storage, s.column-1-len(*row))...), stored)
	return nil
}

// isUncalculated reports whether a formula has no value. Libraries that cannot calculate
// save 0 for every formula, and ask the spreadsheet to calculate on loading, or at least
// leave out the order of calculation that Excel saves.
func (s *survey) isUncalculated(stored storage, column int) bool {
	if stored != asZeroFormula || s.valued[column] {
		return stored == asFormula
	}
	if calc := s.file.WorkBook.CalcPr; calc != nil && calc.FullCalcOnLoad {
		return true
	}
	_, ordered := s.file.Pkg.Load("xl/calcChain.xml")
	return len(s.valued) == 0 && !ordered && !bytes.Contains(part(s.file, "docProps/app.xml"), []byte("LibreOffice"))
}

// part returns a file of the workbook, or nil.
func part(f *excelize.File, name string) []byte {
	value, _ := f.Pkg.Load(name)
	content, _ := value.([]byte)
	return content
}
