package job

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/portfolio"
)

// A Limit is one of the numbers that state a mandate.
type Limit int

// The limits. Each lower one comes just before its upper one. Holdings are in money, and the rest are shares of the wealth.
const (
	MinWeight Limit = iota
	MaxWeight
	MinHolding
	MaxHolding
	MinGroup
	MaxGroup
	MaxLeverage
	MaxTurnover
	LimitCount
)

// LargestWeight bounds a weight: one of 10 is far more likely to be a slip for 10% than a tenfold leverage.
const LargestWeight = 4

var limitNames = [LimitCount]string{"min-weight", "max-weight", "min-holding", "max-holding", "min-group", "max-group", "max-leverage", "max-turnover"}

func (k Limit) String() string { return limitNames[k] }

// Tables give limits to single assets and groups. Each may be nil.
type Tables struct {
	Bounds, GroupBounds *BoundsTable
	Groups              *GroupTable
	// GroupColumn is the column that Groups was told to read, for the settings.
	GroupColumn string
}

// settings names the tables that were given.
func (t Tables) settings() (l Settings) {
	if t.Bounds != nil {
		l = l.With("bounds", t.Bounds.setting())
	}
	if t.Groups != nil {
		l = l.With("groups", t.Groups.setting())
	}
	if t.GroupColumn != "" {
		l = l.With("group-column", t.GroupColumn)
	}
	if t.GroupBounds != nil {
		l = l.With("group-bounds", t.GroupBounds.setting())
	}
	return l
}

// limits are those of one plan or run. One that was not given is infinite.
type limits struct {
	value [LimitCount]float64
	Tables
}

func newLimits(given [LimitCount]*float64, t Tables) limits {
	l := limits{Tables: t}
	for k, v := range given {
		absent := math.Inf(1)
		if strings.HasPrefix(limitNames[k], "min") {
			absent = math.Inf(-1)
		}
		l.value[k] = valueOr(v, absent)
	}
	return l
}

// A mandate is what the limits and their tables say of some assets.
type mandate struct {
	portfolio.Limits
	lower, upper []float64 // in money: nil, or an entry per asset
}

// check refuses limits that do not go together.
func (l *limits) check(method bregman.Method) error {
	for _, k := range []Limit{MinWeight, MinHolding, MinGroup} {
		if l.value[k] > l.value[k+1] {
			return fmt.Errorf("--%v %v is above --%v %v", k, l.value[k], k+1, l.value[k+1])
		}
	}
	given := l.settings(nil)
	var err error
	if l.Groups == nil {
		err = given.refuse("needs --groups FILE, to say which assets are in each group", "min-group", "max-group", "group-bounds", "group-column")
	}
	if err == nil && method != bregman.Auto {
		err = given.refuse("needs --method auto: the paper's methods take no limit on a sum of absolute values", "max-leverage", "max-turnover")
	}
	return err
}

// settings adds the limits that were given.
func (l *limits) settings(list Settings) Settings {
	for k, v := range l.value {
		if !math.IsInf(v, 0) {
			list = list.withNumber(limitNames[k], v)
		}
	}
	return append(list, l.Tables.settings()...)
}

// read returns the mandate for the assets in use. A table's limit takes the place of the option's.
func (l *limits) read(env *Env, u Universe, perAsset ...Limit) (m mandate, err error) {
	assets := l.newBounds(u.Assets, perAsset...)
	if l.Bounds != nil {
		if err := assets.read(l.Bounds, func(names []string) ([]int, error) { return u.places(l.Bounds.Name, names) }); err != nil {
			return m, err
		}
	}
	m.MinWeight, m.MaxWeight, m.lower, m.upper = assets.of(MinWeight), assets.of(MaxWeight), assets.of(MinHolding), assets.of(MaxHolding)
	all := l.newBounds([]string{"all"}, MaxLeverage, MaxTurnover)
	m.MaxLeverage, m.MaxTurnover = all.of(MaxLeverage), all.of(MaxTurnover)
	if l.Groups == nil {
		return m, nil
	}

	g, err := l.Groups.grouping(env, u)
	if err != nil {
		return m, err
	}
	groups := l.newBounds(g.names(), MinGroup, MaxGroup)
	if l.GroupBounds != nil {
		if err := groups.read(l.GroupBounds, func(names []string) ([]int, error) { return g.places(env, l.GroupBounds.Name, names) }); err != nil {
			return m, err
		}
	}
	m.Groups, m.MinGroup, m.MaxGroup = g.groups, groups.of(MinGroup), groups.of(MaxGroup)
	if m.MinGroup == nil && m.MaxGroup == nil {
		env.warn("the groups have no limit; give --max-group, --min-group or --group-bounds")
	}
	return m, nil
}

// fill returns limits in which each NaN has become the option's value.
func (l *limits) fill(m portfolio.Limits) portfolio.Limits {
	for k, values := range map[Limit]*[]float64{
		MinWeight: &m.MinWeight, MaxWeight: &m.MaxWeight, MinGroup: &m.MinGroup, MaxGroup: &m.MaxGroup,
		MaxLeverage: &m.MaxLeverage, MaxTurnover: &m.MaxTurnover,
	} {
		*values = slices.Clone(*values)
		for i, v := range *values {
			if math.IsNaN(v) {
				(*values)[i] = l.value[k]
			}
		}
	}
	return m
}
