package synth

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/labelimg/labelimg/picture"
)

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

// Changed returns a picture with what a function makes of each value, given its pixel's column and row.
func Changed(p *picture.Picture, change func(value float64, x, y int) float64) *picture.Picture {
	changed := p.Like(p.Width, p.Height)
	for i := range p.Samples.Len() {
		changed.Samples.Set(i, change(p.Samples.At(i), i/p.Channels%p.Width, i/p.Channels/p.Width))
	}
	return changed
}

// Blurred returns so many pages under a Gaussian blur along every axis, as floats.
func Blurred(p *picture.Picture, pages int, deviation float64) *picture.Picture {
	p = p.As(picture.Float64)
	stride, radius := p.Channels, int(math.Ceil(4*deviation))
	for _, length := range []int{p.Width, p.Height / pages, pages} {
		next := p.Like(p.Width, p.Height)
		for i := range p.Samples.Len() {
			var sum, total float64
			for at, d := i/stride%length, -radius; d <= radius; d++ {
				if weight := math.Exp(-float64(d*d) / (2 * deviation * deviation)); at+d >= 0 && at+d < length {
					sum, total = sum+weight*p.Samples.At(i+d*stride), total+weight
				}
			}
			next.Samples.Set(i, sum/total)
		}
		p, stride = next, stride*length
	}
	return p
}

// Photons returns counts whose means are a picture's values.
func Photons(p *picture.Picture, seed uint64) *picture.Picture {
	rng := Rand(seed)
	return Changed(p, func(mean float64, _, _ int) float64 { return distuv.Poisson{Lambda: mean, Src: rng}.Rand() })
}

// Core returns a slice of a scan with all an instrument's faults, and its labels: pores (0) and dense grains (2) in
// a matrix. It is blurred, darker towards one side, counted in photons, and 0 outside of its circle.
func Core(side int, seed uint64) (scan *picture.Picture, labels []int32) {
	labels = make([]int32, side*side)
	for i := range labels {
		labels[i] = 1
	}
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
