package job

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sbsa/sbsa/internal/job/phrase"
)

// checkMask refuses a mask that is not all zeros and ones, and warns of one that marks nothing.
func checkMask(env *Env, m *Matrix) error {
	if err := m.check("mask"); err != nil {
		return err
	}
	if k := slices.IndexFunc(m.Values, func(v float64) bool { return v != 0 && v != 1 }); k >= 0 {
		return fmt.Errorf("--mask %s: row %d, column %d is %s, but a mask has only 1 (fill in) and 0 (keep)",
			m.Name, k/m.Cols+1, k%m.Cols+1, phrase.Exact(m.Values[k]))
	}
	if !slices.Contains(m.Values, 1) {
		env.warn("the mask in %s marks nothing; white or 1 means fill in", m.Name)
	}
	return nil
}

func errAllMasked(m *Matrix) error {
	return fmt.Errorf("--mask %s: it leaves no data to fill in from; white or 1 means fill in, and black or 0 keep", m.Name)
}

// masked returns the values of a series, with NaN for those that a mask marks.
func (s Series) masked(env *Env, m *Matrix) ([]float64, error) {
	if m == nil {
		return s.Values, nil
	}
	if err := checkMask(env, m); err != nil {
		return nil, err
	}
	if min(m.Rows, m.Cols) > 1 || len(m.Values) != len(s.Values) {
		return nil, fmt.Errorf("--mask %s: it has %v, but the series needs one column of %s", m.Name, m, phrase.Tallied(len(s.Values), "row"))
	}
	values, marked, left := slices.Clone(s.Values), 0, 0
	for i, v := range values {
		row := i
		if s.Rows != nil {
			row = s.Rows[i]
		}
		if m.Values[row] == 1 {
			values[i], marked = math.NaN(), marked+1
		} else if !math.IsNaN(v) {
			left++
		}
	}
	if left == 0 {
		return nil, errAllMasked(m)
	}
	env.note("the mask marks %s as missing", phrase.Tallied(marked, "value"))
	return values, nil
}

// weights returns 1 for each pixel that is data, and 0 for one that is transparent or that
// a mask marks. It is nil if there is neither kind.
func (p Image) weights(env *Env, m *Matrix) ([]float64, error) {
	if m == nil && p.Visible == nil {
		return nil, nil
	}
	if m != nil {
		if err := checkMask(env, m); err != nil {
			return nil, err
		} else if m.Rows != p.Height || m.Cols != p.Width {
			return nil, fmt.Errorf("--mask %s: it has %v, but %s has %v", m.Name, m, p.Name, &Matrix{Rows: p.Height, Cols: p.Width})
		}
	}
	weights, marked := make([]float64, p.Width*p.Height), 0
	for i := range weights {
		switch {
		case p.Visible != nil && !p.Visible[i]:
		case m != nil && m.Values[i] == 1:
			marked++
		default:
			weights[i] = 1
		}
	}
	if m == nil {
		return weights, nil
	} else if !slices.Contains(weights, 1) {
		return nil, errAllMasked(m)
	}
	env.note("the mask marks %s of %s to fill in", phrase.Thousands(strconv.Itoa(marked)), phrase.Tallied(len(weights), "pixel"))
	return weights, nil
}
