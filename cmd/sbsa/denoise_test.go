package main

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/tiff"
)

func TestDenoiseByHand(t *testing.T) {
	const file = "year,flow,note\n2004,4,d\n2003,4,c\n2002,0,b\n2001,0,a\n"
	a := sbsa(t, file, "denoise - --tau1 0.25 --tau2 1 --json").ends("optimal")
	near(t, "u", 1e-12, a.U, 0.25, 0.25, 3.25, 3.25)
	near(t, "objective", 1e-12, []float64{*a.Objective}, 0.625+1.75+3)
	if len(a.ChangePoints) != 1 || a.ChangePoints[0].After != "2002" || a.ChangePoints[0].Index != 1 {
		t.Errorf("the change points are %v", a.ChangePoints)
	}
	sbsa(t, file, "denoise - --tau2 1").exits(0).prints("1 change point", "2002", "+3.0")
	sbsa(t, file, "denoise - --tau2 1 --report -").exits(0).prints("Data and fit", "<td>2002</td>")
	if got := sbsa(t, file, "denoise - --tau2 1 --out -").stdout; got != "year,flow,fit\n2001,0,0.5\n2002,0,0.5\n2003,4,3.5\n2004,4,3.5\n" {
		t.Errorf("the CSV is\n%s", got)
	}
}

func TestKinkIsAtItsVertex(t *testing.T) {
	a := sbsa(t, "3\n2\n1\n0\n1\n2\n3\n", "denoise - --order 2 --tau2 0.1 --json").ends("optimal")
	if len(a.ChangePoints) != 1 || a.ChangePoints[0].After != "4" {
		t.Errorf("the change points are %v", a.ChangePoints)
	}
}

func TestDefaultTauFollowsTheNoise(t *testing.T) {
	for _, unit := range []float64{1e-6, 1, 1e6} {
		rng, file := rand.New(rand.NewPCG(1, 2)), "y\n"
		for i := range 300 {
			file += fmt.Sprintln(unit * (float64(i/150)*5 + rng.NormFloat64()))
		}
		a := sbsa(t, file, "denoise - --json").tells("chosen from the data").ends("optimal")
		near(t, "levels", 0.3*unit, []float64{a.U[50], a.U[250]}, 0, 5*unit)
		if len(a.ChangePoints) != 1 {
			t.Errorf("τ2 = %v leaves %d change points", a.Tau2, len(a.ChangePoints))
		}
	}
}

func TestDenoiseDegenerateSeries(t *testing.T) {
	for _, file := range []string{"y\n7\n", "y\n7\n7\n", "y\n7\n7\n7\n7\n"} {
		for _, order := range []string{"1", "3"} {
			near(t, file, 1e-9, sbsa(t, file, "denoise - --json --order "+order).ends("optimal").U[:1], 7)
			sbsa(t, file, "denoise - --order "+order).exits(0).prints("0 change points")
			sbsa(t, file, "denoise - --report - --order "+order).exits(0).prints("</html>")
		}
	}
}

func TestOverflowIsBadInput(t *testing.T) {
	sbsa(t, "1e308\n-1e308\n1e308\n", "denoise - --json").refuses("sbsa: ")
}

func encoded(t *testing.T, img image.Image) string {
	t.Helper()
	var b bytes.Buffer
	if err := png.Encode(&b, img); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestDenoiseGrayImage(t *testing.T) {
	file := encoded(t, &image.Gray{Pix: []uint8{0, 0, 255, 0, 0, 255}, Stride: 3, Rect: image.Rect(0, 0, 3, 2)})
	a := sbsa(t, file, "denoise - --tau2 0.2 --json").tells("3 × 2 pixels, 8-bit gray").ends("optimal")
	near(t, "u", 1e-9, a.U, 0.1, 0.1, 0.8, 0.1, 0.1, 0.8)
	if !slices.Equal(a.Shape, []int{2, 3}) {
		t.Errorf("the shape is %v", a.Shape)
	}
	sbsa(t, file, "denoise - --report -").exits(0).tells("--tau2").prints(`<img alt="Fit"`)
	sbsa(t, file, "denoise - --order 2").refuses("--order 2")
	sbsa(t, file, "denoise - --column 1").refuses("--column")
	sbsa(t, file, "denoise - --max-memory 1e-9").refuses("6 pixels", "limit")
	sbsa(t, file[:len(file)-20], "denoise -").refuses("not a readable PNG")
	inFolder(t)
	sbsa(t, file, "denoise - --out u.jpg").refuses("as PNG, not JPG")
}

func TestDenoiseColorImage(t *testing.T) {
	img := image.NewNRGBA64(image.Rect(0, 0, 2, 1))
	img.SetNRGBA64(0, 0, color.NRGBA64{R: 0, G: 65535, B: 1234, A: 77})
	img.SetNRGBA64(1, 0, color.NRGBA64{R: 65535, G: 0, B: 1234, A: 65535})
	inFolder(t, "in.png", encoded(t, img))
	a := sbsa(t, "", "denoise in.png --tau2 0.2 --out out.png --json").tells("16-bit colour with alpha").ends("optimal")
	near(t, "objective", 1e-9, []float64{*a.Objective}, 2*(0.04+0.12))
	out, err := png.Decode(strings.NewReader(read(t, "out.png")))
	if err != nil {
		t.Fatal(err)
	}
	if want := (color.NRGBA64{R: 13107, G: 52428, B: 1234, A: 77}); out.At(0, 0) != want {
		t.Errorf("the first pixel is %v, want %v", out.At(0, 0), want)
	}
}

func TestDenoiseOtherFormats(t *testing.T) {
	img := image.NewGray(image.Rect(0, 0, 16, 16))
	for i := range img.Pix {
		img.Pix[i] = uint8(200 * (i % 16 / 8))
	}
	want := sbsa(t, encoded(t, img), "denoise - --tau2 0.2 --json").ends("optimal").U
	var jpg, tif, packed bytes.Buffer
	z := gzip.NewWriter(&packed)
	if err := errors.Join(jpeg.Encode(&jpg, img, nil), tiff.Encode(&tif, img, nil), tiff.Encode(z, img, nil), z.Close()); err != nil {
		t.Fatal(err)
	}
	for format, file := range map[string]string{"JPEG image": jpg.String(), "TIFF image": tif.String(), "a TIFF": packed.String()} {
		near(t, format, 0.005, sbsa(t, file, "denoise - --tau2 0.2 --json").tells(format).ends("optimal").U, want...)
	}
	sbsa(t, jpg.String()[:200], "denoise -").refuses("not a readable JPEG")
	sbsa(t, tif.String()[:100], "denoise -").refuses("not a readable TIFF")
	sbsa(t, tif.String(), "denoise - --spacing").refuses("--spacing is for a table, and this is a TIFF image")

	pages := tif.Bytes()
	first := binary.LittleEndian.Uint32(pages[4:])
	pages[first+2+12*uint32(pages[first])] = 8
	sbsa(t, string(pages), "denoise -").exits(0).tells("only the first is read")
}

func TestInvisiblePixelsDoNotMatter(t *testing.T) {
	for _, flags := range []string{"", " --tau2 0.1"} {
		var fits [][]float64
		for _, hidden := range []color.NRGBA{{}, {R: 255, G: 255, B: 255}, {G: 200}} {
			img, rng := image.NewNRGBA(image.Rect(0, 0, 8, 8)), rand.New(rand.NewPCG(1, 2))
			for i := range 64 {
				v := uint8(100 + rng.IntN(50))
				if img.SetNRGBA(i%8, i/8, color.NRGBA{R: v, G: v, B: v, A: 255}); i%5 == 0 {
					img.SetNRGBA(i%8, i/8, hidden)
				}
			}
			a := sbsa(t, encoded(t, img), "denoise - --json"+flags).tells("13 fully transparent pixels").ends("optimal")
			for i := 0; i < len(a.U); i += 5 {
				a.U[i] = *a.Objective
			}
			fits = append(fits, a.U)
			near(t, "the visible pixels", 0, a.U, fits[0]...)
		}
	}
	sbsa(t, encoded(t, image.NewNRGBA(image.Rect(0, 0, 2, 2))), "denoise -").refuses("every pixel is fully transparent")
}
