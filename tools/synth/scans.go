package synth

import (
	"math"

	"github.com/labelimg/labelimg/volume"
)

// Cylinder returns the labels of a rock core of some radius, with pores (0) between grains (1). It stands on the middle of the pages.
func Cylinder(size volume.Point, radius float64, seed uint64) []int32 {
	labels, rng := make([]int32, size.X*size.Y*size.Z), Rand(seed)
	pores := make([][3]float64, 7*(1+2*size.Z/size.X))
	for i := range pores {
		pores[i] = [3]float64{rng.Float64() * float64(size.X), rng.Float64() * float64(size.Y), rng.Float64() * float64(size.Z)}
	}
	for i := range labels {
		at := volume.Box{Max: size}.At(i)
		place := [3]float64{float64(at.X), float64(at.Y), float64(at.Z)}
		if distance(place, [3]float64{float64(size.X-1) / 2, float64(size.Y-1) / 2, place[2]}) < radius {
			labels[i] = 1
		}
		for k, pore := range pores {
			if distance(place, pore) < radius*(0.16+0.04*float64(k%3)) {
				labels[i] = 0
			}
		}
	}
	return labels
}

// Integrals returns the line integrals of a square slice along parallel rays, by angle and bin, with the axis on a bin.
// It samples the pixels as squares, finely, and shares nothing with the projector that reconstructs.
func Integrals(labels []int32, levels, angles []float64, bins int, centre float64) []float64 {
	const step, across = 0.25, 3 // pixels along a ray, and rays to a bin
	side, sums := int(math.Sqrt(float64(len(labels)))), make([]float64, len(angles)*bins)
	for i := range len(sums) * across {
		sin, cos := math.Sincos(angles[i/across/bins] * math.Pi / 180)
		t := float64(i/across%bins) - centre + float64(i%across-1)/across
		for along := -0.71*float64(side) + step/3; along < 0.71*float64(side); along += step {
			x, y := float64(side)/2+float64(t*cos)-float64(along*sin), float64(side)/2-float64(t*sin)-float64(along*cos)
			if min(x, y) >= 0 && max(x, y) < float64(side) {
				sums[i/across] += levels[labels[int(y)*side+int(x)]] * step / across
			}
		}
	}
	return sums
}
