package report

import (
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sbsa/sbsa/internal/job"
	"github.com/sbsa/sbsa/portfolio"
)

// render returns the page, after checking that it is self-contained and that its figures are well formed.
func render(t *testing.T, r interface{ Write(io.Writer) error }) string {
	t.Helper()
	var b strings.Builder
	if err := r.Write(&b); err != nil {
		t.Fatal(err)
	}
	page := b.String()
	for _, link := range regexp.MustCompile(`(?:src|href)="([^"]{0,22})`).FindAllStringSubmatch(page, -1) {
		if link[1] != "data:image/png;base64," {
			t.Errorf("the page refers to %s", link[1])
		}
	}
	if strings.Contains(page, "<script") || strings.Contains(page, "ZgotmplZ") {
		t.Error("the page has a script, or a value that the template refused")
	}
	for _, figure := range regexp.MustCompile(`(?s)<svg.*?</svg>`).FindAllString(page, -1) {
		if regexp.MustCompile(`[ ,"ML+-](NaN|Inf)[ ,"L]`).MatchString(figure) {
			t.Error("a figure has a coordinate that is not finite")
		}
		for d := xml.NewDecoder(strings.NewReader(figure)); ; {
			if _, err := d.Token(); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatalf("a figure is not well formed: %v", err)
			}
		}
	}
	return page
}

func mustHave(t *testing.T, page string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(page, part) {
			t.Errorf("the page lacks %q", part)
		}
	}
}

// densePlan holds every asset on every date, which makes the largest page.
func densePlan(assets, dates int) *Portfolio {
	rng := rand.New(rand.NewPCG(1, 2))
	r := &Portfolio{End: "end", Plan: &portfolio.Plan{}, Run: Run{History: []job.Step{{Iteration: 1, Primal: 0, Dual: 1, Gap: 1}, {Iteration: 20, Primal: 0, Dual: 1e-4, Gap: 0}}}}
	for i := range assets {
		r.Assets = append(r.Assets, fmt.Sprint("asset ", i))
	}
	for j := range dates {
		r.Dates = append(r.Dates, fmt.Sprint(1900+j))
		holdings := make([]float64, assets)
		for i := range holdings {
			holdings[i] = rng.NormFloat64() / float64(assets)
		}
		r.Plan.Holdings = append(r.Plan.Holdings, holdings)
	}
	r.Plan.Wealth, r.Plan.Risk, r.Plan.Trades = slices.Repeat([]float64{1}, dates+1), make([]float64, dates), make([]int, dates)
	r.EqualWeight = r.Plan
	return r
}

func TestPortfolioPage(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {10, 12}, {451, 120}} {
		r := densePlan(size[0], size[1])
		r.Reading = []string{"the values are prices"}
		r.Tuning = &portfolio.Tuning{Grid: []portfolio.Trial{{Tau1: 0.01, Tau2: 0.001}}}
		page := render(t, r)
		mustHave(t, page, "not a backtest", "Trades per date", "Expected wealth", "Equal weights", "Convergence", "prices", `class="marked"`)
		for _, name := range r.Assets {
			mustHave(t, page, ">"+name+"</text>")
		}
		if len(page) > 500_000 {
			t.Errorf("%v: the page has %d bytes", size, len(page))
		}
	}
}

func TestNamesStayText(t *testing.T) {
	const name = `<b>"A" & </svg>`
	r := densePlan(2, 2)
	r.Assets[0], r.Assets[1], r.Dates[0], r.Source, r.Notices = name, "two\nlines\x00", name, name, []string{name}
	r.Ahead, r.Reading = true, r.Notices
	page := render(t, r)
	if strings.Contains(page, `<b>"A`) || strings.Contains(page, "<b>&#34;A") {
		t.Error("a name became markup")
	}
	mustHave(t, page, ">&lt;b&gt;&#34;A&#34; &amp; &lt;/svg&gt;</text>", ">two lines </text>")
}

func TestDegenerateSeries(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	for _, y := range [][]float64{{0}, {5, 5, 5}, {nan, inf, 1}, {nan}, {-1e308, 1e308}, {1e-320, 0}, {1e18, 1e18 + 256}} {
		mustHave(t, render(t, &Solution{U: y}), "<svg")
		mustHave(t, render(t, &Signal{Data: y, Fit: y, Order: 1}), "There are none")
	}
}

func TestLongSignalKeepsItsSpikes(t *testing.T) {
	y := make([]float64, 200_000)
	for i := range y {
		y[i] = math.Sin(float64(i))
	}
	y[123_457], y[77] = 50, -40
	if _, _, lo, hi := (series{y: y}).DataRange(); lo != -40 || hi != 50 {
		t.Errorf("the thinned series spans %v to %v", lo, hi)
	}
	if n := len(render(t, &Signal{Data: y, Fit: y, Order: 1})); n > 200_000 {
		t.Errorf("the page has %d bytes", n)
	}
}

func TestFitAndImagePages(t *testing.T) {
	v := &Validation{Parameter: "τ2", Tau: []float64{1, 0.1}, Mean: []float64{2, 1}, StdErr: []float64{0.2, 0.1}, Chosen: 1}
	mustHave(t, render(t, &Fit{Features: []string{"a", "b"}, Coefficients: []float64{1, 0}, Validation: v}), "Cross-validation", "Chosen")
	img := image.NewGray(image.Rect(0, 0, 2000, 1))
	if n := strings.Count(render(t, &Image{Data: img, Fit: img}), "<img"); n != 2 {
		t.Errorf("the page has %d pictures", n)
	}
}

func TestHeatMapColorsDiverge(t *testing.T) {
	h := heatMap{limit: 0.5}
	if h.color(0.5) != blue || h.color(-0.5) != orange || h.color(0) != blank {
		t.Error("the ends or the middle of the scale are wrong")
	}
	if long, short := h.color(1e-4), h.color(-1e-4); long.B <= long.R || short.R <= short.B {
		t.Errorf("small positions lose their sign: %v, %v", long, short)
	}
}

func TestLargestKeepsOrder(t *testing.T) {
	if got := largest([]float64{2, 1, -7}, 2, math.Abs); !slices.Equal(got, []float64{2, -7}) {
		t.Errorf("got %v", got)
	}
}

func TestNumbers(t *testing.T) {
	for v, want := range map[float64]string{0: "0", -123456.7: "-123,457", 1234567: "1,234,567", 0.012345678: "0.01235", 2.5: "2.5"} {
		if got := number(v); got != want {
			t.Errorf("number(%v) = %s, want %s", v, got, want)
		}
	}
}
