package report

import (
	"io"
	"math"

	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/internal/job/phrase"
)

// Fit is the report of a fitted model.
type Fit struct {
	Run
	Target       string
	Loss         string
	Features     []string
	Coefficients []float64
	Standardized bool // the penalties applied to standardised columns
	Intercept    float64
	Samples      int
	Quality      Fact        // a headline measure of the fit, such as R²
	Validation   *Validation // nil without cross-validation
}

// A Validation is a cross-validation curve.
type Validation struct {
	Parameter   string // the name of what varies, such as "τ2"
	Measure     string // the name of the error
	Description string
	Tau         []float64 // positive
	Mean        []float64 // the held-out error at each τ
	StdErr      []float64 // its standard error over the folds
	Chosen      int
}

// Write writes the page.
func (r *Fit) Write(w io.Writer) error {
	nonzeros, groups := job.Support(r.Coefficients)
	c := chart{series: []series{{y: r.Coefficients, mark: steps, color: blue}}, names: r.Features, fromZero: true}
	if len(r.Features) <= 40 {
		c.series[0].mark = bars
	}
	description := "In the order of the columns, which are not standardised."
	if r.Standardized {
		description = "In the order and the units of the columns, which were standardised for the fit."
	}
	p := page{
		Run: r.Run, Title: "Fused lasso fit",
		Subtitle: r.Target + " from " + phrase.Tallied(len(r.Features), "column") + " · " + r.Loss + " loss",
		Cards: []card{
			{r.Quality.Value, r.Quality.Name, "in-sample, on " + phrase.Tallied(r.Samples, "row")},
			{count(nonzeros), "Nonzero coefficients", "of " + count(len(r.Features))},
			{count(groups), "Groups", "runs of equal nonzero coefficients"},
			{number(r.Intercept), "Intercept", "not penalised"},
		},
		Sections: []section{c.section("Coefficients", description, false)},
	}
	if r.Validation != nil {
		p.Sections = append(p.Sections, r.Validation.section())
	}
	if groups > 0 && groups <= 2*listedRows {
		p.Sections = append(p.Sections, section{Heading: "Groups", Table: r.GroupsTable(groups)})
	}
	return p.write(w)
}

func (v *Validation) section() section {
	n := len(v.Tau)
	x, lower, upper := make([]float64, n), make([]float64, n), make([]float64, n)
	for i, tau := range v.Tau {
		x[i], lower[i], upper[i] = math.Log10(tau), v.Mean[i]-v.StdErr[i], v.Mean[i]+v.StdErr[i]
	}
	k := v.Chosen
	c := chart{logX: true, xLabel: v.Parameter, yLabel: v.Measure, series: []series{
		{name: "± one standard error", x: x, y: lower, color: mist, width: 1},
		{x: x, y: upper, color: mist, width: 1},
		{name: "Held-out error", x: x, y: v.Mean, mark: dotted, color: blue},
		{name: "Chosen", x: x[k : k+1], y: v.Mean[k : k+1], mark: dots, color: orange, width: 8},
	}}
	return c.section("Cross-validation", v.Description, false)
}

// GroupsTable lists the n runs of equal coefficients with the most weight, in the order of the columns.
func (r *Fit) GroupsTable(n int) *Table {
	type group struct{ first, size int }
	var groups []group
	u := r.Coefficients
	for i, v := range u {
		switch {
		case v == 0:
		case i > 0 && v == u[i-1]:
			groups[len(groups)-1].size++
		default:
			groups = append(groups, group{i, 1})
		}
	}
	t := newTable("Columns", "Count", "Coefficient")
	for _, g := range largest(groups, n, func(g group) float64 { return u[g.first] * float64(g.size) }) {
		name := r.Features[g.first]
		if g.size > 1 {
			name += " to " + r.Features[g.first+g.size-1]
		}
		t.add(name, count(g.size), number(u[g.first]))
	}
	return t
}

// Solution is the report of a problem that was given as matrices.
type Solution struct {
	Run
	U         []float64
	Objective float64
}

// Write writes the page.
func (r *Solution) Write(w io.Writer) error {
	nonzeros, _ := job.Support(r.U)
	s := series{x: fromOne(len(r.U)), y: r.U, mark: steps, color: blue}
	if len(r.U) <= 40 {
		s.mark = bars
	}
	c := chart{series: []series{s}, xLabel: "Index", yLabel: "u", fromZero: true}
	p := page{
		Run: r.Run, Title: "Solution", Subtitle: phrase.Tallied(len(r.U), "unknown"),
		Cards: []card{
			{number(r.Objective), "Objective", ""},
			{count(nonzeros), "Nonzero entries", "of " + count(len(r.U))},
		},
		Sections: []section{c.section("Solution", "", false)},
	}
	return p.write(w)
}
