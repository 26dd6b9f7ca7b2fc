package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"github.com/sbsa/sbsa/bregman"
	"github.com/sbsa/sbsa/fusedlasso"
	"github.com/sbsa/sbsa/internal/testkit/reference"
)

func init() {
	declarePeers("proxtv", "condat", "johnson")
	suiteMakers["denoise"] = func(o *options, folder *reference.Folder) ([]suite, error) {
		return []suite{chainSuite(o.seeds[0]), imageSuite(o.seeds[0], folder)}, nil
	}
}

// signal is the problem: minimise ½‖u − y‖² + tau·‖Du‖₁, on a chain, an image or
// a volume in row-major order.
type signal struct {
	y     []float64
	shape []int
	tau   float64
}

func imageSuite(seed uint64, folder *reference.Folder) suite {
	s := suite{title: "Images and synthetic volumes: sbsa is fusedlasso.Denoise", mixed: true}
	if folder != nil {
		s.entries = append(s.entries,
			entry{"camera", func() (*problem, error) { return camera(folder, 0) }},
			entry{"camera, equal accuracy", func() (*problem, error) { return camera(folder, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 0) }})
	}
	for _, tau := range []float64{0.05, 0.2, 0.5} {
		s.entries = append(s.entries, entry{fmt.Sprintf("volume-%g", tau), func() (*problem, error) {
			return balls(64, tau, rand.New(rand.NewPCG(seed, 3))).problem(math.NaN(), 0), nil
		}})
	}
	return s
}

// balls is a cube with a few balls of level about 1 in it, under noise of 0.3.
func balls(side int, tau float64, rng *rand.Rand) *signal {
	y := noise(side*side*side, rng)
	for i := range y {
		y[i] *= 0.3
	}
	for range 6 {
		a, b, c := rng.IntN(side), rng.IntN(side), rng.IntN(side)
		radius, level := side/8+rng.IntN(side/5), 0.5+rng.Float64()
		for i := range y {
			if p, q, r := i/(side*side)-a, i/side%side-b, i%side-c; p*p+q*q+r*r < radius*radius {
				y[i] += level
			}
		}
	}
	return &signal{y, []int{side, side, side}, tau}
}

func camera(folder *reference.Folder, tolerances ...float64) (*problem, error) {
	s, optimum, err := readCamera(folder)
	if err != nil {
		return nil, err
	}
	return s.problem(optimum, tolerances...), nil
}

func readCamera(folder *reference.Folder) (_ *signal, optimum float64, _ error) {
	signals, err := folder.Signals()
	if err != nil {
		return nil, 0, err
	}
	k := slices.IndexFunc(signals, func(s reference.Signal) bool { return s.Name == "camera" })
	if k < 0 {
		return nil, 0, errors.New("signals.json has no such case")
	}
	var file string
	s := &signal{}
	if _, err := fmt.Sscanf(signals[k].Command, "denoise %s --tau1 0 --tau2 %g", &file, &s.tau); err != nil {
		return nil, 0, fmt.Errorf("the command %q: %w", signals[k].Command, err)
	}
	data, err := os.ReadFile(folder.Path(file))
	if err != nil {
		return nil, 0, err
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, 0, err
	}
	s.shape = []int{picture.Bounds().Dy(), picture.Bounds().Dx()}
	for i := range s.shape[0] {
		for j := range s.shape[1] {
			level, _, _, _ := color.Gray16Model.Convert(picture.At(j, i)).RGBA()
			s.y = append(s.y, float64(level)/math.MaxUint16)
		}
	}
	return s, signals[k].Objective, nil
}

func (s *signal) problem(optimum float64, tolerances ...float64) *problem {
	return &problem{size: s.size(), optimum: optimum, measure: s.measure, ours: s.denoiser(tolerances...), peers: linked(proxTV(s))}
}

func (s *signal) size() string {
	return fmt.Sprintf("%s, τ %g", strings.ReplaceAll(strings.Trim(fmt.Sprint(s.shape), "[]"), " ", " × "), s.tau)
}

func (s *signal) denoiser(tolerances ...float64) *entrant {
	data := fusedlasso.Signal{Y: s.y}
	if len(s.shape) > 1 {
		data.Shape = s.shape
	}
	return ours(func(settings *bregman.Settings) ([]float64, error) {
		estimate, err := fusedlasso.Denoise(context.Background(), data, fusedlasso.Penalty{Tau2: s.tau}, settings)
		if err != nil {
			return nil, err
		}
		return estimate.Values, nil
	}, tolerances...)
}

func (s *signal) measure(u []float64) (objective, violation float64) {
	for i, x := range u {
		cost, stride := (x-s.y[i])*(x-s.y[i])/2, 1
		for _, length := range slices.Backward(s.shape) {
			if i/stride%length > 0 {
				cost += s.tau * math.Abs(x-u[i-stride])
			}
			stride *= length
		}
		objective += cost
	}
	return objective, 0
}
