// Package synth makes the inputs of our samples, tests, benchmarks and experiments.
// Everything is a function of its seed.
package synth

import (
	"math"
	"math/rand/v2"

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

// Flat paints labels with levels, of which each has the given number of channels.
func Flat(labels []int32, width int, kind picture.Kind, channels int, levels ...float64) *picture.Picture {
	p := picture.New(width, len(labels)/width, channels, kind)
	p.Paint(labels, levels, 0)
	return p
}

// Noisy adds Gaussian noise, clipped to the range of the picture's kind.
func Noisy(clean *picture.Picture, sigma float64, seed uint64) *picture.Picture {
	rng, noisy := Rand(seed), clean.Like(clean.Width, clean.Height)
	for i := range clean.Samples.Len() {
		noisy.Samples.Set(i, clean.Samples.At(i)+sigma*rng.NormFloat64())
	}
	return noisy
}

// Peppered replaces a share of the values by black or white.
func Peppered(clean *picture.Picture, share float64, seed uint64) *picture.Picture {
	rng, noisy := Rand(seed), clean.As(clean.Samples.Kind())
	_, white := clean.Range()
	for i := range clean.Samples.Len() {
		if rng.Float64() < share {
			noisy.Samples.Set(i, white*float64(rng.IntN(2)))
		}
	}
	return noisy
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

// Portrait returns a scene with a mottled blob in front, strokes on transparency for
// the blob and for the background, and which pixels belong to the blob.
func Portrait(width, height int, seed uint64) (photo, strokes *picture.Picture, object []bool) {
	photo, strokes, object = Scene(width, height, 3, seed), picture.New(width, height, 4, picture.Uint8), make([]bool, width*height)
	for i := range object {
		x, y := 2*float64(i%width)/float64(width)-1, 2*float64(i/width)/float64(height)-1
		object[i] = math.Hypot(x*1.3, y) < 0.6+0.12*math.Sin(5*math.Atan2(y, x))
		for c, v := range []float64{190, 110, 70} {
			if object[i] {
				photo.Samples.Set(3*i+c, v+35*math.Sin(9*x+float64(c))*math.Cos(7*y))
			}
		}
		switch pixel := strokes.Samples.Bytes()[4*i:]; {
		case math.Abs(y-0.2*math.Sin(6*x)) < 0.03 && math.Abs(x) < 0.25:
			copy(pixel, []byte{0, 40, 200, 255})
		case math.Abs(math.Hypot(x, y)-0.93) < 0.015:
			copy(pixel, []byte{255, 240, 60, 255})
		}
	}
	return Noisy(photo, 6, seed), strokes, object
}
