package reference

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sbsa/sbsa/portfolio"
)

// Mandate is the limits of a case. A nil one is absent.
type Mandate struct {
	MinWeight   *float64 `json:"min_weight"`
	MaxWeight   *float64 `json:"max_weight"`
	Groups      string   `json:"groups"` // a name for [Folder.Path]
	MinGroup    *float64 `json:"min_group"`
	MaxGroup    *float64 `json:"max_group"`
	MaxLeverage *float64 `json:"max_leverage"`
	MaxTurnover *float64 `json:"max_turnover"`
	WealthFloor *float64 `json:"wealth_floor"`
}

// LimitCases returns the cases of limits.json. Without its Mandate, each is the same plan with no limits.
func (f *Folder) LimitCases() ([]Case, error) { return readList[Case](f, "limits.json") }

// Flags returns the limits as flags of sbsa, all but --groups.
func (m Mandate) Flags() (flags []string) {
	names := strings.Fields("min-weight max-weight min-group max-group max-leverage max-turnover wealth-floor")
	for k, v := range []*float64{m.MinWeight, m.MaxWeight, m.MinGroup, m.MaxGroup, m.MaxLeverage, m.MaxTurnover, m.WealthFloor} {
		if v != nil {
			flags = append(flags, fmt.Sprintf("--%s=%v", names[k], *v))
		}
	}
	return flags
}

// Limits returns the mandate for the named assets, all but its wealth floor.
func (f *Folder) Limits(m Mandate, assets []string) (l portfolio.Limits, err error) {
	forAll := func(v *float64) []float64 {
		if v == nil {
			return nil
		}
		return []float64{*v}
	}
	l = portfolio.Limits{
		MinWeight: forAll(m.MinWeight), MaxWeight: forAll(m.MaxWeight), MinGroup: forAll(m.MinGroup), MaxGroup: forAll(m.MaxGroup),
		MaxLeverage: forAll(m.MaxLeverage), MaxTurnover: forAll(m.MaxTurnover),
	}
	if m.Groups != "" {
		l.Groups, err = f.groups(m.Groups, assets)
	}
	return l, err
}

func (f *Folder) impose(model *portfolio.Model, m Mandate) (err error) {
	if m.WealthFloor != nil {
		model.WealthFloor = *m.WealthFloor
	}
	model.Limits, err = f.Limits(m, model.Market.Assets())
	return err
}

func (f *Folder) groups(file string, assets []string) (groups []portfolio.Group, err error) {
	_, rows, err := f.Table(file)
	for _, row := range rows {
		i := slices.Index(assets, row[0])
		if i < 0 {
			continue
		}
		g := slices.IndexFunc(groups, func(g portfolio.Group) bool { return g.Name == row[1] })
		if g < 0 {
			g, groups = len(groups), append(groups, portfolio.Group{Name: row[1]})
		}
		groups[g].Assets = append(groups[g].Assets, i)
	}
	return groups, err
}

// LimitSpread returns n seeded cases with mixes of limits, over at most 30
// periods. Some cannot be met. A longer spread begins with the shorter one.
func LimitSpread(n int, seed uint64) []Case {
	rng := rand.New(rand.NewPCG(seed, 0x11317))
	cases := Spread(n, seed)
	for k := range cases {
		c := &cases[k]
		c.Periods = 1 + (c.Periods-1)%30
		for len(c.Flags()) == 0 {
			c.drawMandate(rng)
		}
	}
	return cases
}

func (c *Case) drawMandate(rng *rand.Rand) {
	maybe := func(chance float64, values ...float64) *float64 {
		if rng.Float64() >= chance {
			return nil
		}
		return &values[rng.IntN(len(values))]
	}
	c.Mandate = Mandate{
		MinWeight: maybe(0.3, -0.1, -0.02, -0.005, 0, 0.001), MaxWeight: maybe(0.5, 0.03, 0.05, 0.1, 0.25),
		MaxLeverage: maybe(0.4, 1, 1.1, 1.3, 1.6, 2), MaxTurnover: maybe(0.4, 0.05, 0.1, 0.15, 0.3), WealthFloor: maybe(0.4, 0.8, 0.9, 0.98, 1),
	}
	if strings.Contains(c.File, "sp500") {
		if c.MinGroup, c.MaxGroup = maybe(0.3, 0, 0.01, 0.03), maybe(0.6, 0.15, 0.2, 0.3); c.MinGroup != nil || c.MaxGroup != nil {
			c.Groups = "portfolio/sp500_sectors.csv"
		}
	}
	c.LongOnly, c.Initial = rng.IntN(4) == 0, []string{"", "", "equal"}[rng.IntN(3)]
}

// Breach returns the most money by which holdings, a row per period, pass any of
// a model's Limits, floors or LongOnly. It works from their definitions alone, and
// returns NaN for a model that is not valid.
func Breach(m portfolio.Model, holdings [][]float64) (worst float64) {
	l, errLimits := m.Limits.Expand(m.Market.Assets(), len(holdings))
	equal, errEqual := m.EqualWeight()
	if errLimits != nil || errEqual != nil {
		return math.NaN()
	}
	before := m.Initial
	for j, u := range holdings {
		wealth := floats.Sum(u)
		within := func(money, least, most float64) {
			if !math.IsInf(least, 0) {
				worst = max(worst, least*wealth-money)
			}
			if !math.IsInf(most, 0) {
				worst = max(worst, money-most*wealth)
			}
		}
		for i, money := range u {
			if within(money, l.MinWeight[i], l.MaxWeight[i]); m.LongOnly {
				worst = max(worst, -money)
			}
		}
		for g, group := range l.Groups {
			money := 0.0
			for _, i := range group.Assets {
				money += u[i]
			}
			within(money, l.MinGroup[g], l.MaxGroup[g])
		}
		if within(floats.Norm(u, 1), math.Inf(-1), l.MaxLeverage[j]); before != nil {
			within(floats.Distance(u, before, 1)/2, math.Inf(-1), l.MaxTurnover[j])
		}
		if floor := max(m.WealthFloor*equal.Wealth[j], m.MinWealth); j > 0 && floor > 0 {
			worst = max(worst, floor-wealth)
		}
		before = u
	}
	return worst
}
