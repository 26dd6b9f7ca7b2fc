package main

import (
	"fmt"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// grayFile returns a PNG of the given width.
func grayFile(t *testing.T, width int, pixels ...uint8) string {
	t.Helper()
	return encoded(t, &image.Gray{Pix: pixels, Stride: width, Rect: image.Rect(0, 0, width, len(pixels)/width)})
}

// gaussianBlur blurs each run of n values that lie stride apart, with reflected ends.
func gaussianBlur(u []float64, width float64, n, stride int) []float64 {
	y, radius := make([]float64, len(u)), int(math.Round(4*width))
	for i := range y {
		at, sum := i/stride%n, 0.0
		for d := -radius; d <= radius; d++ {
			from, w := max(at+d, -1-at-d), math.Exp(-float64(d*d)/(2*width*width))
			y[i], sum = y[i]+w*u[i+(min(from, 2*n-1-from)-at)*stride], sum+w
		}
		y[i] /= sum
	}
	return y
}

func lines(values []float64) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", "\n") + "\n"
}

func TestBlurOfASeries(t *testing.T) {
	// Each value goes three parts to its own place, and one to the next.
	const file = "y\n1\n1\n1\n4\n5\n5\n"
	for _, kernel := range []string{"0\n3\n1\n", "0,3,1\n", "h\n0\n0.75\n0.25\n", "0;7,5;2,5\r\n", "h,note\n0,a\n3,b\n1,c\n", ",0,1,2\n0,0.0,0.75,0.25\n"} {
		inFolder(t, "k.csv", kernel)
		a := sbsa(t, file, "denoise - --blur k.csv --tau2 1e-6 --json").tells("its centre in row").ends("optimal")
		near(t, kernel, 1e-5, a.U, 1, 1, 1, 5, 5, 5)
	}
	sbsa(t, file, "denoise - --blur k.csv --tau2 0.01").exits(0).prints("--blur k.csv", "1 change point")
	sbsa(t, file, "denoise - --blur k.csv --report -").exits(0).prints("Data less the blurred fit")

	step := append(make([]float64, 10), slices.Repeat([]float64{3}, 10)...)
	near(t, "a Gaussian", 1e-5, sbsa(t, lines(gaussianBlur(step, 1.4, 20, 1)), "denoise - --blur 1.4 --tau2 1e-6 --json").ends("optimal").U, step...)
	sbsa(t, "day,y\n2024-01-01,1\n2024-01-02,1\n2024-01-03,2\n2024-03-01,2\n", "denoise - --blur 1").exits(0).tells("not evenly spaced", "--blur takes")
}

func TestDefaultTauSharpensASeries(t *testing.T) {
	for order, shape := range map[int]func(i float64) float64{
		1: func(i float64) float64 { return 4 * math.Floor(i/40) },
		2: func(i float64) float64 { return math.Abs(i - 40) },
	} {
		for _, unit := range []float64{1e-6, 1e6} {
			rng, u := rand.New(rand.NewPCG(1, 2)), make([]float64, 80)
			for i := range u {
				u[i] = unit * shape(float64(i))
			}
			y := gaussianBlur(u, 3, len(u), 1)
			for i := range y {
				y[i] += 0.02 * unit * rng.NormFloat64()
			}
			a := sbsa(t, lines(y), fmt.Sprint("denoise - --blur 3 --json --order ", order)).tells("chosen from the data").ends("optimal")
			if before, after := floats.Distance(y, u, 2), floats.Distance(a.U, u, 2); after > before/2 {
				t.Errorf("order %d: τ2 = %v takes the error from %v to %v", order, a.Tau2, before, after)
			}
		}
	}
}

func TestBlurOfDegenerateData(t *testing.T) {
	for _, file := range []string{"y\n7\n", "y\n7\n7\n", "y\n7\nNA\n7\n7\n7\n"} {
		u := sbsa(t, file, "denoise - --blur 1 --json").ends("optimal").U
		near(t, file, 1e-6, u, slices.Repeat([]float64{7}, len(u))...)
	}
	near(t, "zeros", 0, sbsa(t, "0\n0\n0\n", "denoise - --blur 1 --json").ends("optimal").U, 0, 0, 0)
	near(t, "a pixel", 1e-9, sbsa(t, grayFile(t, 1, 51), "denoise - --blur 1 --json").ends("optimal").U, 0.2)
	near(t, "a flat image", 1e-9, sbsa(t, grayFile(t, 2, 51, 51, 51, 51), "denoise - --blur 2 --json").ends("optimal").U, 0.2, 0.2, 0.2, 0.2)
}

func TestDefaultTauSharpensAnImage(t *testing.T) {
	const width, height = 16, 12
	rng, u, pixels := rand.New(rand.NewPCG(3, 4)), make([]float64, width*height), make([]uint8, width*height)
	for k := range u {
		if u[k] = 0.2; k/width >= 3 && k/width < 8 && k%width >= 6 {
			u[k] = 0.8
		}
	}
	y := gaussianBlur(gaussianBlur(u, 1, width, 1), 1, height, width)
	for k, v := range y {
		pixels[k] = uint8(255*(v+0.01*rng.NormFloat64()) + 0.5)
	}
	file := grayFile(t, width, pixels...)
	a := sbsa(t, file, "denoise - --blur 1 --json").ends("optimal")
	if before, after := floats.Distance(y, u, 2), floats.Distance(a.U, u, 2); after > before/4 {
		t.Errorf("τ2 = %v takes the error from %v to %v", a.Tau2, before, after)
	}
	sbsa(t, file, "denoise - --blur 1").exits(0).prints("Restored an image", "--blur 1 ")
	sbsa(t, file, "denoise - --blur 1 --report -").exits(0).prints("Restored image")
}

func TestKernelIsThePictureOfAPoint(t *testing.T) {
	file := grayFile(t, 4, 0, 0, 0, 0, 0, 153, 68, 0, 0, 34, 0, 0)
	inFolder(t, "k.txt", "0 0 0\n0 9 4\n0 2 0\n", "k.png", grayFile(t, 3, 0, 0, 0, 0, 90, 40, 0, 20, 0))
	for _, kernel := range []string{"k.txt", "k.png"} {
		a := sbsa(t, file, "denoise - --tau2 1e-7 --json --blur "+kernel).tells("scaled to add up to 1").ends("optimal")
		near(t, kernel, 1e-5, a.U, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0)
	}
}

func TestMaskOfASeriesFollowsTheRowsOfItsFile(t *testing.T) {
	const file = "year,y\n2003,5\n2002,99\n2001,3\n2000,2\n1999,1\n"
	inFolder(t, "m.csv", "fill\n0\n1\n0\n0\n0\n")
	for spacing, file := range map[string]string{"": file, "--spacing x": "x,y\n0.9,5\n0.8,99\n0.7,3\n0.6,2\n0.5,1\n"} {
		a := sbsa(t, file, "denoise - --mask m.csv --order 2 --tau2 1 --json "+spacing).tells("marks 1 value").ends("optimal")
		near(t, "u", 1e-9, a.U, 1, 2, 3, 4, 5)
	}
	sbsa(t, file, "denoise - --mask m.csv --order 2 --tau2 1 --out -").exits(0).prints("2002,99,")
	sbsa(t, file, "denoise - --mask m.csv").exits(0).prints("--mask m.csv")
	near(t, "with a blur", 1e-9, sbsa(t, "2\n99\n2\n2\n2\n", "denoise - --mask m.csv --blur 1 --tau2 1 --json").ends("optimal").U, 2, 2, 2, 2, 2)
}

func TestWhiteMeansFill(t *testing.T) {
	painted := image.NewNRGBA(image.Rect(0, 0, 3, 2))
	painted.SetNRGBA(1, 0, color.NRGBA{R: 255, A: 255})
	painted.SetNRGBA(2, 1, color.NRGBA{R: 255, G: 255, B: 255}) // It cannot be seen.
	file := grayFile(t, 3, 51, 255, 51, 51, 51, 51)
	for _, mask := range []string{grayFile(t, 3, 0, 255, 9, 0, 0, 0), grayFile(t, 3, 0, 1, 0, 0, 0, 0), encoded(t, painted), "0,1,0\n0,0,0\n"} {
		inFolder(t, "mask", mask)
		for _, blur := range []string{"", " --blur 0.5"} {
			a := sbsa(t, file, "denoise - --mask mask --json"+blur).tells("marks 1 of 6 pixels").ends("optimal")
			near(t, "u", 1e-9, a.U, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2)
		}
	}
	inFolder(t, "black.png", grayFile(t, 3, 0, 0, 0, 0, 0, 0), "gray.png", grayFile(t, 3, 0, 255, 100, 0, 0, 0))
	sbsa(t, file, "denoise - --mask black.png").exits(0).tells("marks nothing")
	sbsa(t, file, "denoise - --mask gray.png").exits(0).tells("not black and white", "marks 1 of")
}

func TestRestoringKeepsColourAndIgnoresTransparentPixels(t *testing.T) {
	img, paint, hidden := image.NewNRGBA(image.Rect(0, 0, 3, 3)), color.NRGBA{R: 200, G: 100, B: 50, A: 255}, color.NRGBA{G: 255}
	for k := range 9 {
		img.SetNRGBA(k%3, k/3, paint)
	}
	img.SetNRGBA(0, 0, hidden)
	img.SetNRGBA(1, 2, color.NRGBA{B: 255, A: 255})
	inFolder(t, "in.png", encoded(t, img), "m.txt", "1 0 0\n0 0 0\n0 1 0\n")
	for _, blur := range []string{"", " --blur 1"} {
		sbsa(t, "", "denoise in.png --mask m.txt --out out.png"+blur).exits(0).tells("marks 1 of 9 pixels")
		out, err := png.Decode(strings.NewReader(read(t, "out.png")))
		if err != nil {
			t.Fatal(err)
		}
		if out.At(0, 0) != hidden || out.At(1, 0) != paint || out.At(1, 2) != paint {
			t.Errorf("%q gives the pixels %v, %v and %v", blur, out.At(0, 0), out.At(1, 0), out.At(1, 2))
		}
	}
}

func TestBadBlursAndMasks(t *testing.T) {
	inFolder(t, "y.csv", "1\n2\n4\n", "y.png", grayFile(t, 3, 1, 2, 3, 4, 5, 6), "wide.png", grayFile(t, 200, make([]uint8, 200)...),
		"square.csv", "1,2,1\n2,4,2\n1,2,1\n", "edge.csv", "-1\n0\n1\n", "gap.csv", "1,2,1\n2,,2\n1,2,1\n", "hole.csv", "1,,1\n2,,2\n",
		"word.csv", "1,2,1\n2,x,2\n1,2,1\n", "one.csv", "1.5\n", "empty.csv", "", "broken.png", grayFile(t, 1, 1)[:40],
		"two.csv", "0\n2\n0\n", "short.csv", "0\n1\n", "all.csv", "1\n1\n1\n", "white.png", grayFile(t, 3, 9, 9, 9, 9, 9, 9))
	for line, want := range map[string]string{
		"y.csv --blur 0":                       "--blur 0: it must be a finite number above 0",
		"y.csv --blur nan":                     "above 0",
		"y.csv --blur 1e999":                   "above 0",
		"y.csv --blur 1,5":                     "neither a width, such as 1.5, nor a file",
		"y.csv --blur 4":                       "only 3 samples across",
		"wide.png --blur 150":                  "above the limit",
		"y.csv --blur square.csv":              "one row or one column",
		"y.csv --blur edge.csv":                "adds up to 0",
		"y.png --blur gap.csv":                 "gap.csv: line 2, column 2: the value is missing",
		"y.png --blur hole.csv":                "column 2 is empty",
		"y.png --blur word.csv":                "line 2, column 2",
		"y.png --blur empty.csv":               "empty.csv: the file is empty",
		"y.png --blur broken.png":              "broken.png: not a readable PNG",
		"y.csv --blur 1 --refit":               "does not go with --blur",
		"y.csv --blur 1 --spacing":             "does not go with --spacing",
		"y.csv --mask two.csv":                 "two.csv: line 2, column 1: 2 is neither 1 (fill in) nor 0 (keep)",
		"y.csv --mask short.csv":               "needs one column of 3 rows",
		"y.png --mask short.csv":               "2 rows and 1 column, but y.png has 2 rows and 3 columns",
		"y.csv --mask all.csv":                 "leaves no data",
		"y.png --mask white.png":               "leaves no data",
		"y.png --mask absent.png":              "--mask: cannot read absent.png",
		"y.png --mask white.png --tau2 0":      "--tau2 above 0",
		"y.png --mask wide.png --out wide.png": "would overwrite an input",
		"y.csv --blur one.csv --out one.csv":   "would overwrite an input",
		"- --mask -":                           "only one file can come from standard input",
	} {
		sbsa(t, "", "denoise "+line).refuses(want)
	}
	sbsa(t, "", "denoise y.csv --blur one.csv").exits(0).tells("a single number")
	sbsa(t, "", "denoise y.csv --blur 0.1").exits(0).tells("too narrow")
	sbsa(t, "", "denoise y.png --blur square.csv").exits(0).tells("larger than the data")
}
