package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/output"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/cmd/sbsa/internal/textfile"
)

// checkFiles refuses, before any work is done, outputs that cannot be written or would destroy something.
func (o *options) checkFiles(inputs []string) error {
	if atLeastTwo(o.json, o.out == "-", o.report == "-") {
		return errors.New("only one of --json, --out - and --report - can have standard output")
	}
	taken := map[string]string{}
	for _, input := range inputs {
		if _, again := taken[input]; again && input == "-" {
			return errors.New("only one file can come from standard input")
		}
		taken[input] = "an input"
		if input != o.input && !slices.Contains(o.moreInputs, input) {
			o.sideFiles = append(o.sideFiles, input)
		}
	}
	for _, file := range []struct{ flag, path string }{{"--out", o.out}, {"--report", o.report}} {
		if file.path == "" || file.path == "-" {
			continue
		}
		for other, role := range taken {
			if output.Same(file.path, other) {
				return fmt.Errorf("%s %s would overwrite %s; choose another name", file.flag, file.path, role)
			} else if textfile.IsTableName(file.path) && isUnder(file.path, other) {
				return fmt.Errorf("%s %s is in the folder %s, whose tables are all read as input; choose another place", file.flag, file.path, other)
			}
		}
		if err := output.Check(file.path); err != nil {
			return fmt.Errorf("%s: %w", file.flag, err)
		}
		taken[file.path] = "the file of " + file.flag
	}
	return nil
}

func atLeastTwo(a, b, c bool) bool { return a && b || a && c || b && c }

func isUnder(path, folder string) bool {
	target, err := os.Stat(folder)
	if err != nil || !target.IsDir() {
		return false
	}
	path, _ = filepath.Abs(path) // it fails only with no working directory, and then so does writing
	for dir := filepath.Dir(path); dir != path; path, dir = dir, filepath.Dir(dir) {
		if info, err := os.Stat(dir); err == nil && os.SameFile(info, target) {
			return true
		}
	}
	return false
}

// isSideFile reports whether a file in a folder of data is named by a flag such as --initial.
func (o *options) isSideFile(path string) bool {
	return slices.ContainsFunc(o.sideFiles, func(side string) bool { return output.Same(side, path) })
}

func (o *options) inputName() string {
	if len(o.moreInputs) > 0 {
		return fmt.Sprintf("%s and %d more", displayName(o.input), len(o.moreInputs))
	}
	return displayName(o.input)
}

func displayName(path string) string {
	switch path {
	case "-":
		return "standard input"
	case "":
		return "synthetic market"
	}
	return path
}

// open opens a file that the command line names, and unpacks it if it is compressed.
func (s *invocation) open(path string) (*textfile.File, error) {
	source := s.stdin
	if path != "-" {
		if isFolder(path) {
			return nil, fmt.Errorf("%s is a folder, not a file", path)
		}
		f, err := os.Open(path)
		if err != nil {
			return nil, cannotRead(path, err)
		}
		source = f
	}
	f, err := textfile.Open(source)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", displayName(path), err)
	}
	return f, nil
}

func (s *invocation) readTable(path string, opts table.Options) (*table.Table, error) {
	f, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close() //nolint:errcheck // it was only read
	return table.Read(f, displayName(path), opts)
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

func cannotRead(path string, err error) error {
	if pathErr := (*fs.PathError)(nil); errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}

// formatOf returns the format that a file's name promises, or "" if it promises none.
func formatOf(path string) string {
	switch ext := strings.ToUpper(strings.TrimPrefix(filepath.Ext(path), ".")); ext {
	case "MTX":
		return "Matrix Market"
	case "CSV", "PNG", "TSV", "XLS", "XLSX", "ODS", "JSON", "HTML", "PDF", "JPG", "JPEG", "GIF", "TIF", "TIFF", "GZ":
		return ext
	}
	return ""
}

// checkFormat refuses a name for --out that promises a format other than those that can be written.
func (o *options) checkFormat(formats ...string) error {
	if format := formatOf(o.out); format != "" && !slices.Contains(formats, format) {
		return fmt.Errorf("--out %s: this result is written as %s, not %s; choose another name", o.out, strings.Join(formats, " or "), format)
	}
	if format := formatOf(o.report); format != "" && format != "HTML" {
		return fmt.Errorf("--report %s: a report is written as HTML, not %s; choose another name", o.report, format)
	}
	return nil
}
