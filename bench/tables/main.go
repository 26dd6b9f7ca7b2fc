// Command tables regenerates Tables 1 and 2 of the paper as Markdown, for its
// eight cases and all five methods, beside the published figures. It reads the
// data from the folder in SBSA_SHARED.
//
//	go run ./bench/tables                     # to standard output
//	go run ./bench/tables -doc docs/paper.md  # a summary, between the markers in that file
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/sbsa/sbsa/internal/cblas"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

const (
	beginMarker = "<!-- begin: written by bench/tables -->\n"
	endMarker   = "<!-- end: written by bench/tables -->\n"
)

func main() {
	doc := flag.String("doc", "", "rewrite the marked part of this Markdown `file`, instead of printing")
	only := flag.String("cases", "", "run only the cases whose name starts with `prefix`, such as FF48")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(*doc, *only); err != nil {
		fmt.Fprintln(os.Stderr, "tables:", err)
		os.Exit(1)
	}
}

func run(doc, only string) error {
	folder := reference.Open()
	if folder == nil {
		return errors.New("SBSA_SHARED must name the folder with the data and the reference cases")
	}
	if doc != "" {
		if _, err := splice(doc, ""); err != nil { // Fail before the long run.
			return err
		}
	}
	cases, err := paperCases(folder, only)
	if err != nil {
		return err
	}
	cblas.SetThreads(1)
	var tables strings.Builder
	writeSetup(&tables)
	var byReading [][]row
	for _, r := range readings {
		rows, err := r.measure(context.Background(), folder, cases, os.Stderr)
		if err != nil {
			return err
		}
		byReading = append(byReading, rows)
	}
	if doc == "" {
		for k, rows := range byReading {
			writeTables(&tables, readings[k].title, rows)
		}
		_, err = fmt.Print(tables.String())
		return err
	}
	writeSummary(&tables, byReading)
	page, err := splice(doc, tables.String())
	if err != nil {
		return err
	}
	return os.WriteFile(doc, []byte(page), 0o644) //nolint:gosec // A page of the manual is for all to read.
}

// splice returns the text of a file with tables in place of its marked part.
func splice(path, tables string) (string, error) {
	page, err := os.ReadFile(path)
	if err != nil {
		return "", err
	}
	before, rest, _ := strings.Cut(string(page), beginMarker)
	_, after, ok := strings.Cut(rest, endMarker)
	if !ok {
		return "", fmt.Errorf("%s needs the line %q and then the line %q", path, beginMarker, endMarker)
	}
	return before + beginMarker + "\n" + tables + endMarker + after, nil
}
