package patches

import (
	"math"

	"github.com/labelimg/labelimg/vision/internal/spectrum"
)

// wavelets returns the periodic biorthogonal spline wavelets of orders 1 and 5, and their duals, which undo
// the transform. On eight pixels these are Haar's after one lifting step, which adds to each pair of pixels
// some of the differences within the neighbouring pairs.
func wavelets() (functions, duals *spectrum.Basis) {
	const lift = 11.0 / 128
	haar := haar()
	functions, duals = new(spectrum.Basis), new(spectrum.Basis)
	for u, h := range haar {
		for x := range side {
			next, previous, sign := (x&^1+2)%side, (x&^1+side-2)%side, float64(1-2*(x%2))
			functions[u][x] = h[x] + float64(lift*sign*(h[previous]+h[previous+1]-h[next]-h[next+1]))
			duals[u][x] = h[x] - float64(lift*(h[next]-h[next+1]-h[previous]+h[previous+1]))
		}
	}
	return functions, duals
}

func haar() (b spectrum.Basis) {
	for x := range side {
		b[0][x] = math.Sqrt(1.0 / side)
		for count := 1; count < side; count *= 2 {
			width := side / count
			b[count+x/width][x] = math.Sqrt(1/float64(width)) * float64(1-2*(2*x/width%2))
		}
	}
	return b
}
