package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/sbsa/sbsa/internal/job"
)

const maxWhole = math.MaxInt32

var errHelp = pflag.ErrHelp

// flags is the set of a command's flags. Each checks its own value as it is parsed.
type flags struct {
	manual   manual
	options  *options
	set      *pflag.FlagSet
	sections []flagSection // for the help
	refusal  error         // of the value that stopped the parse
}

type flagSection struct {
	title string
	rows  [][]string
}

func newFlags(c command, o *options) *flags {
	f := &flags{manual: c.about(), options: o, set: pflag.NewFlagSet("", pflag.ContinueOnError)}
	f.set.SetOutput(io.Discard)
	o.given = f.set.Changed
	c.declare(f)
	o.declare(f)
	return f
}

// parse reads the flags, which may stand before or after the inputs.
func (f *flags) parse(args []string) error {
	err := f.set.Parse(f.doubleDashes(args))
	switch rest := f.set.Args(); {
	case errors.Is(err, errHelp):
		return err
	case f.refusal != nil:
		return f.refusal
	case err != nil:
		return fmt.Errorf("%w; see sbsa %s --help", err, f.manual.name)
	case len(rest) > 1 && !f.manual.several:
		return fmt.Errorf("%s takes one input, but both %q and %q were given", f.manual.name, rest[0], rest[1])
	case slices.Contains(rest, ""):
		return errors.New("the name of the input is empty")
	case len(rest) > 0:
		f.options.input, f.options.moreInputs = rest[0], rest[1:]
	}
	return nil
}

// doubleDashes lets -json stand for --json, as it does in other Go programs.
func (f *flags) doubleDashes(args []string) []string {
	args = slices.Clone(args)
	for i := 0; i < len(args) && args[i] != "--"; i++ {
		name, _, hasValue := strings.Cut(strings.TrimLeft(args[i], "-"), "=")
		if flag := f.set.Lookup(name); flag != nil && strings.HasPrefix(args[i], "-") {
			args[i] = "--" + strings.TrimLeft(args[i], "-")
			if flag.Annotations[bare] != nil && !hasValue && (i+1 == len(args) || strings.HasPrefix(args[i+1], "-")) {
				args[i] += "=" + bare
			} else if flag.NoOptDefVal == "" && !hasValue {
				i++ // its value
			}
		}
	}
	return args
}

// section starts a group of flags in the help.
func (f *flags) section(title string) {
	f.sections = append(f.sections, flagSection{title: title})
}

func (f *flags) describe(usage, help string) {
	s := &f.sections[len(f.sections)-1]
	s.rows = append(s.rows, []string{usage, help})
}

// define adds a flag that takes a value. The error of set says what the value must be.
func (f *flags) define(name, placeholder, help string, set func(string) error) {
	f.describe("--"+name+" "+placeholder, help)
	f.set.Func(name, help, f.refusing(name, placeholder, set))
}

// refusing returns set with errors that name the flag and the value.
func (f *flags) refusing(name, placeholder string, set func(string) error) func(string) error {
	return func(value string) error {
		if value == "" || strings.HasPrefix(value, "--") {
			f.refusal = fmt.Errorf("--%s needs a value: --%[1]s %s", name, placeholder)
		} else if err := set(value); err != nil {
			f.refusal = fmt.Errorf("--%s %s: %w", name, value, err)
		}
		return f.refusal
	}
}

// optional adds a flag for an option that stays nil unless it is given.
func optional[T any](f *flags, p **T, name, placeholder string, parse func(string) (T, error), help string) {
	f.define(name, placeholder, help, func(s string) error {
		v, err := parse(s)
		*p = &v
		return err
	})
}

// several adds a flag that takes a list, such as 1,5,25, for a grid.
func several[T any](f *flags, p *[]T, name, placeholder string, parse func(string) (T, error), help string) {
	add := f.refusing(name, placeholder, func(s string) error {
		v, err := parse(s)
		*p = append(*p, v)
		return err
	})
	f.describe("--"+name+" "+placeholder, help)
	f.set.Func(name, help, func(list string) error {
		*p = nil
		for item := range strings.SplitSeq(list, ",") {
			if err := add(strings.TrimSpace(item)); err != nil {
				return err
			}
		}
		return nil
	})
}

func (f *flags) boolean(p *bool, name, help string) {
	f.describe("--"+name, help)
	f.set.BoolVar(p, name, false, help)
}

func (f *flags) text(p *string, name, placeholder, help string) {
	f.define(name, placeholder, help, func(s string) error {
		*p = s
		return nil
	})
}

// bare is the value of an optionalText that was given none. No argument can be that.
const bare = "\x00"

// optionalText is text whose value may be left out at the end, or before another flag.
func (f *flags) optionalText(p *string, name, placeholder, help string) {
	f.text(p, name, "["+placeholder+"]", help)
	f.set.Lookup(name).Annotations = map[string][]string{bare: {}}
}

func (f *flags) choice(p *string, name, help string, choices ...string) {
	f.define(name, "NAME", help+": "+strings.Join(choices, ", "), func(s string) (err error) {
		*p, err = oneOf(choices...)(s)
		return err
	})
}

// names adds a flag for a list, which may be repeated. A name with a comma goes in double quotes.
func (f *flags) names(p *[]string, name, help string) {
	f.define(name, "A,B", help, func(s string) error {
		r := csv.NewReader(strings.NewReader(s))
		r.LazyQuotes, r.TrimLeadingSpace = true, true
		names, err := r.Read()
		for _, name := range names {
			if name = strings.TrimSpace(name); name != "" {
				*p = append(*p, name)
			}
		}
		return err
	})
}

func (f *flags) whole(p *int, name, placeholder string, least, most int, help string) {
	f.define(name, placeholder, help, func(s string) (err error) {
		*p, err = wholeIn(least, most)(s)
		return err
	})
}

func (f *flags) real(p *float64, name string, d domain, help string) {
	f.define(name, "X", help, func(s string) (err error) {
		*p, err = d.parse(s)
		return err
	})
}

func (f *flags) month(p *time.Time, name, help string) {
	f.define(name, "YYYY-MM", help, func(s string) (err error) {
		if *p, err = time.Parse(job.MonthLayout, s); err != nil || p.Year() <= 1 {
			return errors.New("it must be a month, such as 2005-07")
		}
		return nil
	})
}
