package report

import (
	"fmt"
	"html/template"
	"image/color"
	"regexp"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"
)

// Sizes of figures. One unit is one CSS pixel when the page has its full width.
const (
	fullWidth  vg.Length = 960
	halfWidth  vg.Length = 453
	fullHeight vg.Length = 320
	halfHeight vg.Length = 220
	fontSize   vg.Length = 11.5
)

// The palette. Blue against orange stays distinct under the common kinds of colour blindness.
var (
	blue   = color.NRGBA{0x1f, 0x5f, 0xa6, 0xff}
	orange = color.NRGBA{0xc8, 0x55, 0x12, 0xff}
	slate  = color.NRGBA{0x93, 0x9f, 0xab, 0xff}
	mist   = color.NRGBA{0xb9, 0xc3, 0xcd, 0xff}
	ink    = color.NRGBA{0x1c, 0x27, 0x33, 0xff}
	soft   = color.NRGBA{0x5b, 0x68, 0x75, 0xff}
	rule   = color.NRGBA{0xe6, 0xea, 0xee, 0xff}
	blank  = color.NRGBA{0xf6, 0xf7, 0xf9, 0xff}
	white  = color.NRGBA{0xff, 0xff, 0xff, 0xff}
)

func hex(c color.NRGBA) string {
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

// A key is one entry of a legend. Legends are HTML, so they never cover the data.
type key struct {
	Name, Color string
}

func textStyle(c color.Color) text.Style {
	return text.Style{
		Color:   c,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: fontSize},
		Handler: text.Plain{Fonts: font.DefaultCache},
	}
}

// newPlot returns an empty plot in the page's style.
func newPlot() *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	style := textStyle(soft)
	for _, a := range []*plot.Axis{&p.X, &p.Y} {
		for _, s := range []*text.Style{&a.Label.TextStyle, &a.Tick.Label} {
			s.Font, s.Color = style.Font, style.Color
		}
		a.Label.Padding = 6
		a.Padding = 0
		a.Width = 0
		a.Tick.Length = 4
		a.Tick.Color = color.Transparent
	}
	return p
}

// svg draws p and returns it as an element of an HTML page.
func svg(p *plot.Plot, width, height vg.Length) template.HTML {
	canvas := vgsvg.New(width, height)
	p.Draw(draw.Crop(draw.New(canvas), 2, -8, 2, -6))
	var b strings.Builder
	_, _ = canvas.WriteTo(&b)                  // a strings.Builder does not fail
	_, s, _ := strings.Cut(b.String(), "<svg") // the XML prologue has no place in HTML

	// The canvas escapes every "<" and quote of a label, so these match markup only.
	// The style sheet sets the font, and a raster must stretch to fill its box.
	s = fontStyle.ReplaceAllString(s, `style="`)
	s = strings.ReplaceAll(s, `<image `, `<image preserveAspectRatio="none" `)
	s = strings.ReplaceAll(s, `"data:image/jpg;`, `"data:image/png;`)
	return template.HTML("<svg" + s) //nolint:gosec // the canvas has escaped all text
}

var fontStyle = regexp.MustCompile(`style="font-family:[^"]*?font-style:\w+;`)
