// Command restore restores a synthetic image from three kinds of measurements. It writes a
// PNG to standard output, with what was measured above and what was restored below.
//
//	go run ./examples/restore > restore.png
package main

import (
	"context"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"

	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/linalg"
)

func main() {
	if err := run(256, os.Stdout, os.Stderr); err != nil {
		log.Fatal(err)
	}
}

func run(side int, picture, report io.Writer) error {
	rng, shape, truth := rand.New(rand.NewPCG(1, 2)), []int{side, side}, scene(side)
	smear := make([]float64, 15) // The camera moved sideways by 15 pixels.
	for k := range smear {
		smear[k] = 1.0 / 15
	}
	var frequencies, pixels []int
	for k := range truth {
		radius := math.Hypot(float64(min(k/side, side-k/side)), float64(min(k%side, side-k%side)))
		if rng.Float64() < 0.1+math.Exp(-8*radius/float64(side)) {
			frequencies = append(frequencies, k)
		}
		if rng.Float64() < 0.3 {
			pixels = append(pixels, k)
		}
	}
	blur, errBlur := linalg.NewConvolution(shape, smear, []int{1, len(smear)}, linalg.Reflected)
	scanner, errScanner := linalg.NewTransform(linalg.Hartley, shape, frequencies)
	sieve, errSieve := linalg.NewSelection(len(truth), pixels)
	if err := errors.Join(errBlur, errScanner, errSieve); err != nil {
		return err
	}

	sheet := image.NewGray(image.Rect(0, 0, 3*side, 2*side))
	for k, op := range []linalg.Operator{blur, scanner, sieve} {
		rows, _ := op.Dims()
		y := make([]float64, rows)
		op.Apply(y, truth)
		for i := range y {
			y[i] += 0.01 * rng.NormFloat64()
		}
		m := fusedlasso.Measurements{Operator: op, Y: y, Shape: shape}
		e, err := fusedlasso.Restore(context.Background(), m, fusedlasso.Penalty{Tau2: 0.003}, nil)
		if err != nil {
			return err
		}
		seen := y
		if rows < len(truth) { // Put each measurement back where it came from.
			seen = make([]float64, len(truth))
			op.ApplyT(seen, y)
		}
		paint(sheet, seen, k*side, 0, side)
		paint(sheet, e.Values, k*side, side, side)
		if _, err := fmt.Fprintf(report, "%T: %.0f dB before, %.0f dB after, %v\n", op, psnr(seen, truth), psnr(e.Values, truth), e.Result.Status); err != nil {
			return err
		}
	}
	return png.Encode(picture, sheet)
}

// scene is a disc that holds a square, a ring and three bars.
func scene(side int) []float64 {
	u := make([]float64, side*side)
	for k := range u {
		x, y := 2*float64(k%side)/float64(side)-1, 2*float64(k/side)/float64(side)-1
		switch ring := math.Hypot(x-0.35, y+0.3); {
		case math.Abs(x+0.35) < 0.2 && math.Abs(y+0.3) < 0.2:
			u[k] = 0.9
		case 0.12 < ring && ring < 0.25:
			u[k] = 0.7
		case math.Abs(y-0.35) < 0.2 && math.Abs(x) < 0.25 && math.Mod(x+0.25, 0.2) < 0.1:
			u[k] = 1
		case math.Hypot(x, y) < 0.9:
			u[k] = 0.35
		}
	}
	return u
}

func paint(sheet *image.Gray, u []float64, left, top, side int) {
	for k, v := range u {
		sheet.SetGray(left+k%side, top+k/side, color.Gray{Y: uint8(255 * max(0, min(v, 1)))})
	}
}

// psnr returns the peak signal-to-noise ratio, in decibels.
func psnr(u, truth []float64) float64 {
	var sum float64
	for k, v := range u {
		sum += (v - truth[k]) * (v - truth[k])
	}
	return -10 * math.Log10(sum/float64(len(u)))
}
