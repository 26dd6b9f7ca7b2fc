package fusedlasso

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// Folds say how [CrossValidate] divides the samples. The zero value deals them
// at random into five folds, and spreads each class evenly. The classes are the labels of
// a logistic loss, or the counts of a Poisson loss that are zero and those that are not.
type Folds struct {
	// K is the number of folds, at least 2. Zero means 5.
	K int
	// Seed fixes the deal.
	Seed uint64
	// Groups, unless nil, has a number for each sample, such as that of its
	// subject or visit. Samples with the same number are held out together.
	Groups []int
}

// split returns the sorted samples of each fold, leaving out those of no weight.
func (f Folds) split(d *data) ([][]int, error) {
	if f.Groups != nil && len(f.Groups) != d.rows {
		return nil, badInput("Groups has %d entries but X has %d rows", len(f.Groups), d.rows)
	}
	groups, k := f.groups(d.counted()), cmp.Or(f.K, 5)
	if k < 2 || k > len(groups) {
		return nil, badInput("there are %d folds, but there must be from 2 to the %d samples or groups", k, len(groups))
	}
	if err := d.checkClasses(groups); err != nil {
		return nil, err
	}
	rand.New(rand.NewPCG(f.Seed, 0)).Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	slices.SortStableFunc(groups, func(a, b []int) int { return cmp.Compare(d.class(a[0]), d.class(b[0])) })
	folds := make([][]int, k)
	for i, group := range groups {
		folds[i%k] = append(folds[i%k], group...)
	}
	for _, fold := range folds {
		slices.Sort(fold)
	}
	return folds, nil
}

// groups returns the sets of samples that must share a fold.
func (f Folds) groups(samples []int) [][]int {
	var groups [][]int
	index := map[int]int{}
	for _, i := range samples {
		label := i
		if f.Groups != nil {
			label = f.Groups[i]
		}
		if _, ok := index[label]; !ok {
			index[label], groups = len(groups), append(groups, nil)
		}
		groups[index[label]] = append(groups[index[label]], i)
	}
	return groups
}

func (d *data) class(i int) int { return classOf(d.loss, d.Y[i]) }

// checkClasses refuses data in which one group alone keeps the intercept from running off in
// some direction, since the fit that holds it out would have no minimiser.
func (d *data) checkClasses(groups [][]int) error {
	for _, direction := range []int{1, -1} {
		holds := func(i int) bool { return d.class(i) != direction }
		has := func(group []int) bool { return slices.ContainsFunc(group, holds) }
		if k := slices.IndexFunc(groups, has); k >= 0 && !slices.ContainsFunc(groups[k+1:], has) {
			i := groups[k][slices.IndexFunc(groups[k], holds)]
			if d.class(i) == 0 {
				return badInput("without the sample or group that has Y[%d] = %g the fit has no minimiser, so it cannot be held out", i, d.Y[i])
			}
			return badInput("the class %+g has a single sample or group, and cross-validation needs two", d.Y[i])
		}
	}
	return nil
}
