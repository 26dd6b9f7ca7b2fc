// Package picture reads PNG, JPEG and TIFF files as planes of numbers in [0, 1], and writes them as PNG.
package picture

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"

	"golang.org/x/image/tiff"
)

// MaxPixels is the size of the largest picture that Decode accepts.
const MaxPixels = 1 << 25

// A format is a kind of file that can be read.
type format struct {
	name       string
	signatures []string
	config     func(io.Reader) (image.Config, error)
	decode     func(io.Reader) (image.Image, error)
}

var formats = []format{
	{"PNG", []string{"\x89PNG\r\n\x1a\n"}, png.DecodeConfig, png.Decode},
	{"JPEG", []string{"\xff\xd8\xff"}, jpeg.DecodeConfig, jpeg.Decode},
	{"TIFF", []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, tiff.DecodeConfig, tiff.Decode},
}

// A Picture is an image whose samples are scaled to [0, 1].
type Picture struct {
	Width, Height int
	Planes        [][]float64 // gray, or red, green and blue; each row by row
	Alpha         []uint16    // nil when the picture is opaque
	Depth         int         // bits per sample: 8 or 16
	MorePages     bool        // the file has others after this one
}

// Format names the format of the file that r is about to yield, or is empty if it is none
// of those that can be read. It consumes nothing.
func Format(r *bufio.Reader) string {
	start, _ := r.Peek(8) // a short file is no picture
	return formatOf(start).name
}

func formatOf(file []byte) format {
	start := string(file[:min(len(file), 8)])
	for _, f := range formats {
		if slices.ContainsFunc(f.signatures, func(s string) bool { return strings.HasPrefix(start, s) }) {
			return f
		}
	}
	return format{}
}

// Decode reads a file. The size is taken from its header, and checked against
// MaxPixels and by admit, before any room is made for the pixels.
func Decode(r io.Reader, admit func(pixels, planes int) error) (*Picture, error) {
	file, err := io.ReadAll(r) // A TIFF's header may lie anywhere.
	if err != nil {
		return nil, err
	}
	f := formatOf(file)
	if f.name == "" {
		return nil, errors.New("not a PNG, JPEG or TIFF file")
	}
	unreadable := func(err error) error {
		return fmt.Errorf("not a readable %s file: %w; if it opens elsewhere, save it as a PNG of 8 or 16 bits", f.name, err)
	}
	config, err := f.config(bytes.NewReader(file))
	if err != nil {
		return nil, unreadable(err)
	}
	if config.Width < 1 || config.Height < 1 {
		return nil, errors.New("the picture has no pixels")
	}
	if float64(config.Width)*float64(config.Height) > MaxPixels {
		return nil, fmt.Errorf("the picture has %d × %d pixels, and the limit is %d in all", config.Width, config.Height, MaxPixels)
	}
	p := &Picture{Width: config.Width, Height: config.Height, Depth: 8, MorePages: f.name == "TIFF" && hasSecondPage(file)}
	planes := 3
	switch config.ColorModel {
	case color.GrayModel:
		planes = 1
	case color.Gray16Model:
		planes, p.Depth = 1, 16
	case color.RGBA64Model, color.NRGBA64Model:
		p.Depth = 16
	}
	if err := admit(p.Width*p.Height, planes); err != nil {
		return nil, err
	}
	img, err := f.decode(bytes.NewReader(file))
	if err != nil {
		return nil, unreadable(err)
	}
	p.sample(img, planes)
	return p, nil
}

// hasSecondPage reports whether the first directory of a TIFF file points to another.
func hasSecondPage(file []byte) bool {
	var order binary.ByteOrder = binary.LittleEndian
	if file[0] == 'M' {
		order = binary.BigEndian
	}
	const entrySize = 12
	first := int64(order.Uint32(file[4:])) // The decoder has read that far.
	next := first + 2 + entrySize*int64(order.Uint16(file[first:]))
	return next+4 <= int64(len(file)) && order.Uint32(file[next:]) != 0
}

// Visible marks the pixels that are not fully transparent. It is nil if that is all of them.
func (p *Picture) Visible() []bool {
	if !slices.Contains(p.Alpha, 0) {
		return nil
	}
	visible := make([]bool, len(p.Alpha))
	for i, alpha := range p.Alpha {
		visible[i] = alpha > 0
	}
	return visible
}

// Brightness returns the brightest channel of each pixel, as it would look on black.
func (p *Picture) Brightness() []float64 {
	values := make([]float64, p.Width*p.Height)
	for i := range values {
		for _, plane := range p.Planes {
			values[i] = max(values[i], plane[i])
		}
		if p.Alpha != nil {
			values[i] *= float64(p.Alpha[i]) / math.MaxUint16
		}
	}
	return values
}

// sample fills the planes and alpha. Gray that was stored as colour becomes one plane,
// whatever lies in the invisible pixels.
func (p *Picture) sample(img image.Image, planes int) {
	n := p.Width * p.Height
	p.Planes, p.Alpha = make([][]float64, planes), make([]uint16, n)
	for k := range p.Planes {
		p.Planes[k] = make([]float64, n)
	}
	gray := true
	for i := range n {
		c := straight(img.At(i%p.Width, i/p.Width))
		for k, v := range []uint16{c.R, c.G, c.B}[:planes] {
			p.Planes[k][i] = float64(v) / math.MaxUint16
		}
		p.Alpha[i], gray = c.A, gray && (c.A == 0 || c.R == c.G && c.G == c.B)
	}
	if slices.Min(p.Alpha) == math.MaxUint16 {
		p.Alpha = nil
	}
	if gray {
		p.Planes = [][]float64{p.Planes[0]}
	}
}

// straight returns a colour without its alpha multiplied in. The standard
// conversion goes through that product, which loses the colour of faint pixels.
func straight(c color.Color) color.NRGBA64 {
	if c, ok := c.(color.NRGBA); ok {
		return color.NRGBA64{R: 0x101 * uint16(c.R), G: 0x101 * uint16(c.G), B: 0x101 * uint16(c.B), A: 0x101 * uint16(c.A)}
	}
	wide, _ := color.NRGBA64Model.Convert(c).(color.NRGBA64)
	return wide
}

// Image rounds the picture to its depth. Values outside [0, 1] are clipped.
func (p *Picture) Image() image.Image {
	bounds := image.Rect(0, 0, p.Width, p.Height)
	gray := len(p.Planes) == 1 && p.Alpha == nil
	switch {
	case gray && p.Depth == 8:
		return &image.Gray{Pix: p.pixels(1), Stride: p.Width, Rect: bounds}
	case gray:
		return &image.Gray16{Pix: p.pixels(1), Stride: 2 * p.Width, Rect: bounds}
	case p.Depth == 8:
		return &image.NRGBA{Pix: p.pixels(4), Stride: 4 * p.Width, Rect: bounds}
	}
	return &image.NRGBA64{Pix: p.pixels(4), Stride: 8 * p.Width, Rect: bounds}
}

// pixels interleaves one channel (gray) or four (red, green, blue, alpha), high byte first.
func (p *Picture) pixels(channels int) []uint8 {
	n, full := p.Width*p.Height, float64(int(1)<<p.Depth-1)
	pix := make([]uint8, 0, n*channels*p.Depth/8)
	for i := range n {
		for k := range channels {
			v := 1.0
			if k < 3 {
				v = min(max(p.Planes[k%len(p.Planes)][i], 0), 1)
			} else if p.Alpha != nil {
				v = float64(p.Alpha[i]) / math.MaxUint16
			}
			level := uint16(math.Round(v * full))
			if p.Depth == 16 {
				pix = append(pix, uint8(level>>8))
			}
			pix = append(pix, uint8(level))
		}
	}
	return pix
}

// Encode writes the picture as a PNG file, with its depth and alpha.
func (p *Picture) Encode(w io.Writer) error {
	return png.Encode(w, p.Image())
}

// String describes the picture, as in "512 × 512 pixels, 8-bit gray".
func (p *Picture) String() string {
	kind := "gray"
	if len(p.Planes) > 1 {
		kind = "colour"
	}
	if p.Alpha != nil {
		kind += " with alpha"
	}
	return fmt.Sprintf("%d × %d pixels, %d-bit %s", p.Width, p.Height, p.Depth, kind)
}
