package history

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A finding is a fault, or a likely error, that matters only if some returns are used.
type finding struct {
	kind     kind
	asset    string    // empty if it concerns all
	from, to time.Time // the dates of the first and the last of those returns
	text     string    // what was found
	brief    string    // the same in a few words, for a list
	cure     string
}

// Findings of one kind fold into one warning.
type kind int

const (
	fault kind = iota
	zeroPrice
	ruin
	spike
	split
	stale
	empty
	infrequent
	cumulative
	large
	small
	extended
	gap
)

// report adds a finding on the returns of asset a in the rows from first to last.
func (p *panel) report(a, first, last int, f finding) {
	if f.from, f.to = p.dates[first], p.dates[min(last, len(p.dates)-1)]; a >= 0 {
		f.asset = p.assets[a]
		f.brief = cmp.Or(f.brief, fmt.Sprintf("%s on %s", f.asset, p.day(first)))
	}
	p.findings = append(p.findings, f)
}

// A Span is the dates from From up to, but without, To. A zero To is no end.
type Span = estimate.Span

func (f finding) isWithin(spans []Span) bool {
	return slices.ContainsFunc(spans, func(s Span) bool { return !f.to.Before(s.From) && (s.To.IsZero() || f.from.Before(s.To)) })
}

// Check judges the returns of some assets in some spans of time. Its error is the first
// bad cell among them. The warnings are of likely errors in them, one for each kind.
func (r *Returns) Check(assets []string, spans ...Span) (warnings []string, err error) {
	used := map[string]bool{"": true}
	for _, asset := range assets {
		used[asset] = true
	}
	var byKind [gap + 1][]finding
	for _, f := range r.findings {
		if used[f.asset] && f.isWithin(spans) {
			byKind[f.kind] = append(byKind[f.kind], f)
		}
	}
	if faults := byKind[fault]; len(faults) > 1 {
		return nil, fmt.Errorf("%s (the first of %d bad cells in use)", faults[0].text, len(faults))
	} else if len(faults) == 1 {
		return nil, errors.New(faults[0].text)
	}
	for _, found := range byKind {
		if found != nil {
			warnings = append(warnings, fold(found))
		}
	}
	return warnings, nil
}

// fold words the first of some findings in full, and the others in brief: one for each asset.
func fold(found []finding) string {
	var briefs []string
	seen := map[string]bool{found[0].asset: true}
	for _, f := range found[1:] {
		if !seen[f.asset] || f.asset == "" {
			seen[f.asset], briefs = true, append(briefs, f.brief)
		}
	}
	parts := []string{found[0].text}
	if briefs != nil {
		parts = append(parts, "likewise "+phrase.Listed(briefs))
	}
	if len(found) > len(briefs)+1 {
		parts[len(parts)-1] += fmt.Sprintf(" (%d times in all)", len(found))
	}
	return strings.Join(append(parts, found[0].cure), "; ")
}

// Infrequent says why an asset misses returns in some spans, if it has values less often than the others, and is empty otherwise.
func (r *Returns) Infrequent(asset string, spans ...Span) string {
	for _, f := range r.findings {
		if f.kind == infrequent && f.asset == asset && f.isWithin(spans) {
			return strings.Replace(f.text, asset, "it", 1) + "; " + f.cure
		}
	}
	return ""
}
