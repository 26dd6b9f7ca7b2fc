package main

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/cmd/sbsa/internal/table"
	"github.com/sbsa/sbsa/portfolio"
)

// readSideTable passes a small table that goes with the main one to use.
func readSideTable(s *invocation, path string, use func(*table.Table) error) error {
	return readSideFile(s, path, func(r io.Reader, opts table.Options) error {
		t, err := table.Read(r, displayName(path), opts)
		if err != nil {
			return err
		}
		return use(t)
	})
}

// readSideFile passes a small file that goes with the main one to read. The two may have been saved
// in different ways, so the flags for encoding, numbers and the order of dates apply only if detection fails.
func readSideFile(s *invocation, path string, read func(io.Reader, table.Options) error) error {
	const maxBytes = 16 << 20
	f, err := s.open(path)
	if err != nil {
		return err
	}
	defer f.Close() //nolint:errcheck // it was only read
	content, err := io.ReadAll(io.LimitReader(f, maxBytes+1))
	if err != nil {
		return cannotRead(displayName(path), err)
	} else if len(content) > maxBytes {
		return fmt.Errorf("%s is too large for a list of assets: the limit is %d MiB", displayName(path), maxBytes>>20)
	}
	for _, opts := range []table.Options{{}, {Encoding: s.reader.Encoding, Separator: s.reader.Separator, Decimal: s.reader.Decimal, DateOrder: s.reader.DateOrder}} {
		if err = read(bytes.NewReader(content), opts); err == nil {
			break
		}
	}
	return err
}

// readInitial reads what is held now. Holdings that add up to 1 are weights, to be scaled by --wealth.
func (j *portfolioJob) readInitial(s *invocation) error {
	var list *table.List
	err := readSideTable(s, j.initial, func(t *table.Table) (err error) {
		list, err = t.List("")
		return err
	})
	if err != nil {
		return err
	}
	s.relay(displayName(j.initial)+": ", list.Account)
	u, cash := j.universe(), slices.IndexFunc(list.Names, func(name string) bool { return strings.EqualFold(name, "cash") })
	if _, isAsset := u.finder()("cash"); isAsset {
		cash = -1
	} else if cash >= 0 {
		u.excluded = append(slices.Clip(u.excluded), portfolio.Exclusion{Asset: list.Names[cash]})
		s.note("the cash of %s is invested too", number(list.Values[cash]))
	}
	columns, err := u.places(j.initial, list.Names)
	if err != nil {
		return err
	}
	const rounding = 0.005 // of weights that were typed
	total := floats.SumCompensated(list.Values)
	switch {
	case j.wealth == 0 && !(total > 0):
		return fmt.Errorf("%s: the holdings add up to %v; give the money to invest with --wealth", displayName(j.initial), total)
	case j.wealth == 0:
		j.model.Wealth = rounded(total, 12)
		s.note("the wealth is %s, the sum of the initial holdings", number(total))
	case math.Abs(total-1) <= rounding && j.wealth != 1:
		floats.Scale(j.wealth, list.Values)
		s.note("the initial holdings add up to 1, so they are taken as shares of the wealth")
	case math.Abs(total-j.wealth) > 1e-9*j.wealth:
		s.warn("the initial holdings add up to %s and the wealth is %s: the difference is taken as cash paid in or out",
			number(total), number(j.wealth))
	}
	_, n := j.model.Market.Dims()
	j.model.Initial = make([]float64, n)
	for k, i := range columns {
		if i >= 0 {
			j.model.Initial[i] = list.Values[k]
		} else if list.Values[k] != 0 && k != cash {
			s.warn("%s is left out of the plan, which takes its holding of %s as sold", list.Names[k], number(list.Values[k]))
		}
	}
	return nil
}
