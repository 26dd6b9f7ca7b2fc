package reference

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// The readers here know just the files of the folder. The command's own would bring
// its dependencies into the go.sum of every module that imports the library.

// ReadFile returns the content of a data file, unpacked if its name ends in .gz.
func (f *Folder) ReadFile(file string) ([]byte, error) {
	data, err := os.ReadFile(f.Path(file))
	if err != nil || !strings.HasSuffix(file, ".gz") {
		return data, err
	}
	z, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return io.ReadAll(z)
}

// Table returns the header and the rows of the first table in a CSV file: from the
// first line that has a comma to the next that has none.
func (f *Folder) Table(file string) (header []string, rows [][]string, err error) {
	data, err := f.ReadFile(file)
	if err != nil {
		return nil, nil, err
	}
	for line := range strings.Lines(string(data)) {
		cells := strings.Split(line, ",")
		if len(cells) == 1 && rows != nil {
			break
		} else if len(cells) > 1 {
			for j, cell := range cells {
				cells[j] = strings.TrimSpace(cell)
			}
			rows = append(rows, cells)
		}
	}
	if len(rows) < 2 {
		return nil, nil, fmt.Errorf("%s holds no table", file)
	}
	return rows[0], rows[1:], nil
}

// Series returns the last column of a file, without its header if it has one.
func (f *Folder) Series(file string) ([]float64, error) {
	data, err := f.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var cells []string
	for _, line := range strings.Fields(string(data)) {
		cells = append(cells, line[strings.LastIndex(line, ",")+1:])
	}
	if values, err := numbers(cells); err == nil {
		return values, nil
	}
	return numbers(cells[1:])
}

// Samples returns the column target of a file, and its other columns of numbers. A
// target of text has two classes: the one that sorts first is -1, and the other +1.
func (f *Folder) Samples(file, target string) (x *mat.Dense, y []float64, err error) {
	header, rows, err := f.Table(file)
	if err != nil {
		return nil, nil, err
	}
	var features [][]float64
	for j, name := range header {
		cells := make([]string, len(rows))
		for i, row := range rows {
			cells[i] = row[j]
		}
		switch values, err := numbers(cells); {
		case name == target && err != nil:
			y = classes(cells)
		case name == target:
			y = values
		case err == nil:
			features = append(features, values)
		}
	}
	if y == nil || features == nil {
		return nil, nil, fmt.Errorf("%s has no column %s, or no other", file, target)
	}
	x = mat.NewDense(len(rows), len(features), nil)
	for j, values := range features {
		x.SetCol(j, values)
	}
	return x, y, nil
}

func classes(cells []string) []float64 {
	first, y := slices.Min(cells), make([]float64, len(cells))
	for i, cell := range cells {
		if y[i] = 1; cell == first {
			y[i] = -1
		}
	}
	return y
}

// numbers parses cells, of which the empty ones give NaN.
func numbers(cells []string) (values []float64, err error) {
	values = make([]float64, len(cells))
	for i, cell := range cells {
		if cell == "" {
			values[i] = math.NaN()
		} else if values[i], err = strconv.ParseFloat(cell, 64); err != nil {
			return nil, err
		}
	}
	return values, nil
}
