package main

import (
	"bytes"
	"fmt"
	"image/png"
	"strings"
	"testing"
)

func TestEachRestorationGains(t *testing.T) {
	var picture, report bytes.Buffer
	if err := run(64, &picture, &report); err != nil {
		t.Fatal(err)
	}
	if sheet, err := png.Decode(&picture); err != nil || sheet.Bounds().Dx() != 3*64 || strings.Count(report.String(), "optimal") != 3 {
		t.Fatalf("%v: %s", err, &report)
	}
	for line := range strings.Lines(report.String()) {
		var name string
		var before, after int
		if _, err := fmt.Sscanf(line, "%s %d dB before, %d dB after", &name, &before, &after); err != nil || after < before+5 {
			t.Errorf("%s%v", line, err)
		}
	}
}
