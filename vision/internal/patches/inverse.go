package patches

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
)

// An inverse takes the mean of many stabilised values back to the brightness behind them. The algebraic
// inverse would be off, both by the transform's curvature (Mäkitalo and Foi 2013) and by clipping.
type inverse struct {
	*stabiliser
	// The tables hold, for some brightnesses, the expected level and the error of its algebraic inverse.
	expected, bias []float64
	middle         int // the entry that ends the long stretch between the two ends
}

// newInverse serves brightnesses from least to most, whose noisy values were clipped at low and high.
func newInverse(s *stabiliser, least, most, low, high float64) inverse {
	// The bias changes only within a few deviations of either end.
	const entries, extent = 48, 6
	v, first, last := inverse{stabiliser: s}, s.level(least), s.level(most)
	step := min(extent, (last-first)/2) / entries
	add := func(level float64) {
		brightness := s.value(level)
		expected := s.expectedLevel(brightness, low, high)
		if n := len(v.expected); n == 0 || expected > v.expected[n-1] {
			v.expected, v.bias = append(v.expected, expected), append(v.bias, s.value(expected)-brightness)
		}
	}
	for i := range entries {
		add(first + float64(float64(i)*step))
	}
	v.middle = len(v.expected)
	for i := entries; i >= 0; i-- {
		add(last - float64(float64(i)*step))
	}
	return v
}

func (v *inverse) brightness(level float64) float64 {
	i, last := v.middle, len(v.expected)-1
	if i > last || level <= v.expected[i-1] || level > v.expected[i] {
		if i, _ = slices.BinarySearch(v.expected, level); i == 0 || i > last {
			i = min(i, last)
			return v.value(v.expected[i]) - v.bias[i]
		}
	}
	share := (level - v.expected[i-1]) / (v.expected[i] - v.expected[i-1])
	return v.value(level) - v.bias[i-1] - float64(share*(v.bias[i]-v.bias[i-1]))
}

// expectedLevel returns the mean level of a brightness's noisy values. These follow Poisson's
// distribution upwards from black, which has the model's variance, or else the normal one.
func (s *stabiliser) expectedLevel(brightness, low, high float64) float64 {
	const manyPhotons, tail, perDeviation = 200, 5, 8
	var sum, total float64
	add := func(value, weight float64) {
		sum, total = sum+float64(weight*s.level(min(max(value, low), high))), total+weight
	}
	if photons := max(brightness-s.black, 0) / s.Photon; photons < manyPhotons {
		for count, weight := 0.0, 1.0; count < photons+float64(tail*(math.Sqrt(photons)+1)); count++ {
			add(min(s.black, brightness)+float64(count*s.Photon), weight)
			weight *= photons / (count + 1)
		}
		return sum / total
	}
	deviation := math.Sqrt(s.Variance(s.Dark) + float64(s.Photon*(brightness-s.Dark)))
	for i := -tail * perDeviation; i <= tail*perDeviation; i++ {
		t := float64(i) / perDeviation
		add(brightness+float64(t*deviation), fmath.Exp(-t*t/2))
	}
	return sum / total
}
