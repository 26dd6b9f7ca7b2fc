package job

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/estimate"
	"github.com/sbsa/sbsa/internal/job/phrase"
	"github.com/sbsa/sbsa/portfolio"
)

// A Market is a history of returns, with what its reader knows of its faults.
type Market struct {
	portfolio.History
	// Audit may be nil, for data that were not read from a file.
	Audit Audit
}

// An Audit knows the faults of a history. They matter only in the assets and
// dates that a job uses, and the job alone knows which those are.
type Audit interface {
	// Check returns the first bad cell as an error, and warnings of likely errors.
	Check(assets []string, spans ...estimate.Span) (warnings []string, err error)
	// Infrequent explains an asset that has no value on most dates, and returns "" for any other.
	Infrequent(asset string, spans ...estimate.Span) string
}

func (m *Market) check(assets []string, spans ...estimate.Span) (warnings []string, err error) {
	if m.Audit == nil {
		return nil, nil
	}
	return m.Audit.Check(assets, spans...)
}

func (m *Market) infrequent(asset string, spans ...estimate.Span) string {
	if m.Audit == nil {
		return ""
	}
	return m.Audit.Infrequent(asset, spans...)
}

// use refuses a bad cell, and warns of likely errors, in the returns of some assets in some spans.
func (m *Market) use(env *Env, assets []string, spans ...estimate.Span) error {
	warnings, err := m.check(assets, spans...)
	for _, text := range warnings {
		env.warn("%s", text)
	}
	return err
}

// explain adds to a failure to estimate that no asset has values on most dates, if that is so.
func (m *Market) explain(err error, drop []string) error {
	var cause string
	for _, asset := range slices.Backward(m.Assets) {
		if why := m.infrequent(asset, estimate.Span{}); why != "" {
			cause = fmt.Sprintf("%s, like the others, is not in step with the dates: %s", asset, why)
		} else if !slices.Contains(drop, asset) {
			return err
		}
	}
	if cause == "" {
		return err
	}
	return fmt.Errorf("%w; %s", err, cause)
}

// useEstimates is [Market.use] for the windows of a plan. It also tells of the assets that were left out.
func (m *Market) useEstimates(env *Env, e *portfolio.Estimates, drop []string) error {
	var spans []estimate.Span
	for _, w := range e.Windows {
		spans = append(spans, months(w.From, w.To))
	}
	if err := m.use(env, e.Market.Assets(), spans...); err != nil {
		return err
	}
	var dropped []string
	var infrequent, gappy []portfolio.Exclusion
	for k := range e.Excluded {
		x := &e.Excluded[k]
		if slices.Contains(drop, x.Asset) {
			dropped = append(dropped, x.Asset)
		} else if why := m.infrequent(x.Asset, spans...); why != "" {
			x.Reason = why
			infrequent = append(infrequent, *x)
		} else {
			gappy = append(gappy, *x)
		}
	}
	if dropped != nil {
		env.note("left out %s: dropped on request", strings.Join(dropped, ", "))
	}
	warnOfExclusions(env, infrequent)
	warnOfExclusions(env, gappy)
	for _, text := range e.Notices {
		env.warn("%s", text)
	}
	return nil
}

// warnOfExclusions gives the reason of the first, and names the others.
func warnOfExclusions(env *Env, excluded []portfolio.Exclusion) {
	var alike, others []string
	for _, x := range excluded {
		if x.Reason == excluded[0].Reason {
			alike = append(alike, x.Asset)
		} else {
			others = append(others, x.Asset)
		}
	}
	if others != nil {
		env.warn("left out %s: %s; likewise %s (--json lists all, each with its reason)", phrase.Listed(alike), excluded[0].Reason, phrase.Listed(others))
	} else if alike != nil {
		env.warn("left out %s: %s", phrase.Listed(alike), excluded[0].Reason)
	}
}
