package job

import (
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// A Setting is an option and its value, as text. A switch has no value.
type Setting struct {
	Name, Value string
}

// Settings are the options that would repeat a job, with its defaults filled in.
type Settings []Setting

// With adds a setting.
func (l Settings) With(name, value string) Settings { return append(l, Setting{name, value}) }

func (l Settings) withNumber(name string, v float64) Settings { return l.With(name, phrase.Exact(v)) }

// WithTau adds both penalties.
func (l Settings) WithTau(tau1, tau2 float64) Settings {
	return l.withNumber("tau1", tau1).withNumber("tau2", tau2)
}

// WithNames adds a list as a row of CSV, unless it is empty.
func (l Settings) WithNames(name string, names []string) Settings {
	if len(names) == 0 {
		return l
	}
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll([][]string{names}) // a strings.Builder does not fail
	return l.With(name, strings.TrimSpace(b.String()))
}

// String returns the settings as flags, as they are typed in a shell.
func (l Settings) String() string {
	var words []string
	for _, f := range l {
		words = append(words, "--"+f.Name)
		if strings.ContainsAny(f.Value, " \t\"'`$&|;<>()[]{}*?!#~^\\") {
			words = append(words, "'"+strings.ReplaceAll(f.Value, "'", `'\''`)+"'")
		} else if f.Value != "" {
			words = append(words, f.Value)
		}
	}
	return strings.Join(words, " ")
}

// only returns the settings whose names pass a test.
func (l Settings) only(keep func(name string) bool) Settings {
	return slices.DeleteFunc(slices.Clone(l), func(f Setting) bool { return !keep(f.Name) })
}

// merged returns the settings of several runs as one list, in which each has all its values.
func merged(runs []Settings) (all Settings) {
	for _, run := range runs {
		for _, f := range run {
			k := slices.IndexFunc(all, func(g Setting) bool { return g.Name == f.Name })
			if k < 0 {
				all = append(all, f)
			} else if !slices.Contains(strings.Split(all[k].Value, ","), f.Value) && all[k].Value != f.Value {
				all[k].Value += "," + f.Value
			}
		}
	}
	return all
}

func (l Settings) has(name string) bool {
	return slices.ContainsFunc(l, func(f Setting) bool { return f.Name == name })
}

// refuse returns an error if any of the names is among the settings.
func (l Settings) refuse(why string, names ...string) error {
	if k := slices.IndexFunc(names, l.has); k >= 0 {
		return fmt.Errorf("--%s %s", names[k], why)
	}
	return nil
}

// named returns the options that were given, without their values and in alphabetical order.
func named(given map[string]bool) (l Settings) {
	for _, name := range slices.Sorted(maps.Keys(given)) {
		if given[name] {
			l = l.With(name, "")
		}
	}
	return l
}
