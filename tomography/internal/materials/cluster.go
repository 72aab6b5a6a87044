package materials

import (
	"cmp"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
)

// mostFound is the most levels that are found without a count.
const mostFound = 6

// clusterLevels groups the values where the stage's picture is flat, and returns them times the scale.
// The first level is 0. Without a count it adds levels until the groups are tight.
func clusterLevels(s *pyramid.Stage, count int, scale, degrees float64) []float64 {
	const fewDegrees = 130
	tight := 0.06
	if degrees < fewDegrees { // missing angles make one material look uneven
		tight *= 2.5
	}
	var slopes, values []float64
	x := s.Values()
	for i := 0; i+s.Width+1 < len(x); i++ {
		slopes = append(slopes, math.Abs(float64(x[i+1]-x[i]))+math.Abs(float64(x[i+s.Width]-x[i])))
	}
	top := float64(slices.Max(x))
	for i, slope := range slopes {
		if v := float64(x[i]); slope < 0.1*v && v > 0.08*top {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		values = []float64{max(top, 1e-6)}
	}
	var levels []float64
	for k := cmp.Or(count, 2); ; k++ {
		var scatter float64
		if levels, scatter = kMeans(values, k); k == cmp.Or(count, mostFound) || (count == 0 && scatter < 2*tight*slices.Max(levels)/float64(k-1)) {
			break
		}
	}
	for k := range levels {
		levels[k] *= scale
	}
	return levels
}

// kMeans is Lloyd's method on numbers, with the first centre held at 0. It also returns the scatter about the centres.
func kMeans(values []float64, count int) (centres []float64, scatter float64) {
	centres = numbers.Spaced(0, numbers.Quantile(values, 0.99), count)
	for range 30 {
		sums, counts := make([]float64, count), make([]float64, count)
		scatter = 0
		for _, v := range values {
			k := 0
			for k+1 < count && 2*v > centres[k]+centres[k+1] {
				k++
			}
			sums[k], counts[k], scatter = sums[k]+v, counts[k]+1, scatter+float64((v-centres[k])*(v-centres[k]))
		}
		for k := 1; k < count; k++ {
			if counts[k] > 0 {
				centres[k] = sums[k] / counts[k]
			}
		}
	}
	return centres, math.Sqrt(scatter / float64(len(values)))
}
