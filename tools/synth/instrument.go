package synth

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
)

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

// JPEG returns a picture as it comes back from a file of some quality, from 1 to 100.
func JPEG(img image.Image, quality int) *picture.Picture {
	var file bytes.Buffer
	brute.Check(jpeg.Encode(&file, img, &jpeg.Options{Quality: quality}))
	return picture.FromImage(brute.Must(jpeg.Decode(&file)))
}
