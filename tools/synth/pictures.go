// Package synth makes the inputs of our samples, tests, benchmarks and experiments.
// Everything is a function of its seed.
package synth

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labelimg/labelimg/picture"
)

// Rand returns a generator for a seed.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x5eed)) }

// Shapes returns labels from 0 to count-1: ellipses, rectangles and rings on a
// background of 0. Their size is about the given number of pixels.
func Shapes(width, height, count int, size float64, seed uint64) []int32 {
	rng, labels := Rand(seed), make([]int32, width*height)
	for i := range max(count, int(float64(width*height)/(2*size*size))) {
		cx, cy := rng.Float64()*float64(width), rng.Float64()*float64(height)
		a, b := size*(0.2+0.5*rng.Float64()), size*(0.2+0.5*rng.Float64())
		sin, cos := math.Sincos(rng.Float64() * math.Pi)
		kind := rng.IntN(4)
		for y := max(0, int(cy-size)); y < min(height, int(cy+size)+1); y++ {
			for x := max(0, int(cx-size)); x < min(width, int(cx+size)+1); x++ {
				dx, dy := float64(x)-cx, float64(y)-cy
				u, v := (cos*dx+sin*dy)/a, (cos*dy-sin*dx)/b
				r := math.Hypot(u, v)
				if (kind < 2 && r < 1) || (kind == 2 && max(math.Abs(u), math.Abs(v)) < 0.8) || (kind == 3 && r < 1 && r > 0.55) {
					labels[y*width+x] = int32(1 + i%(count-1))
				}
			}
		}
	}
	return labels
}

// Discs draws so many discs of a label into a square page of labels, and returns that.
func Discs(labels []int32, label int32, count int, radius float64, seed uint64) []int32 {
	rng, side := Rand(seed), int(math.Sqrt(float64(len(labels))))
	for range count {
		free := float64(side) - 2*radius - 4
		cx, cy := radius+2+free*rng.Float64(), radius+2+free*rng.Float64()
		for i := range labels {
			if math.Hypot(float64(i%side)-cx, float64(i/side)-cy) <= radius {
				labels[i] = label
			}
		}
	}
	return labels
}

// Flat paints labels with levels, of which each has the given number of channels.
func Flat(labels []int32, width int, kind picture.Kind, channels int, levels ...float64) *picture.Picture {
	p := picture.New(width, len(labels)/width, channels, kind)
	p.Paint(labels, levels, 0)
	return p
}

// Scene returns an 8-bit picture that behaves like a photograph: shaded,
// faintly textured shapes with soft edges, in grey (1 channel) or colour (3).
func Scene(width, height, channels int, seed uint64) *picture.Picture {
	const count = 9
	rng, size := Rand(seed), min(float64(min(width, height))/3, 160)
	labels := Shapes(width, height, count, size, seed)
	var base, tilt [count][3]float64
	for k := range base {
		gray := 50 + 150*rng.Float64()
		for c := range base[k] {
			base[k][c], tilt[k][c] = gray+70*(rng.Float64()-0.5), rng.NormFloat64()*2/size
		}
	}
	p := picture.New(width, height, channels, picture.Uint8)
	for i, k := range labels {
		x, y := float64(i%width), float64(i/width)
		shade := 30*math.Sin(x*tilt[k][0]+y*tilt[k][1]+float64(k)) + 4*math.Sin(x/3+2*math.Sin(y/9))*math.Cos(y*tilt[k][2])
		before, above := labels[max(i-1, i/width*width)], labels[max(i-width, i%width)]
		for c := range channels {
			p.Samples.Set(i*channels+c, shade+(2*base[k][c]+base[before][c]+base[above][c])/4)
		}
	}
	return p
}

// Core returns a slice of a scan with all an instrument's faults, and its labels: pores (0) and dense grains (2) in
// a matrix. It is blurred, darker towards one side, counted in photons, and 0 outside of its circle.
func Core(side int, seed uint64) (scan *picture.Picture, labels []int32) {
	labels = slices.Repeat([]int32{1}, side*side)
	Discs(Discs(labels, 2, side*side/3000, 11, seed), 0, side*side/2000, 8, seed+1)
	clean := Blurred(Flat(labels, side, picture.Float64, 1, 80, 200, 340), 1, 1.2)
	lit := Changed(clean, func(v float64, x, y int) float64 { return v * (1.3 - 0.8*float64(x*x+y*y/2)/float64(side*side)/1.5) })
	return Changed(Photons(lit, seed).As(picture.Uint16), func(v float64, x, y int) float64 {
		if math.Hypot(float64(2*x-side+1), float64(2*y-side+1)) < float64(side-4) {
			return v
		}
		labels[y*side+x] = 0
		return 0
	}), labels
}
