// Package colors measures, orders and clusters colours of any number of channels.
package colors

import (
	"cmp"
	"math"
	"slices"
)

// A Color has a value for each channel.
type Color = []float64

// Colored reports whether a colour is not a grey.
func Colored(c Color) bool { return slices.Min(c) != slices.Max(c) }

// SquaredDistance is the Euclidean one.
func SquaredDistance(a, b []float64) (sum float64) {
	for c, v := range a {
		sum += float64((v - b[c]) * (v - b[c]))
	}
	return sum
}

// Dot is the inner product.
func Dot(a, b Color) (sum float64) {
	for c, v := range a {
		sum += float64(v * b[c])
	}
	return sum
}

// Nearest returns the closest level to a colour, and its squared distance.
func Nearest(levels []Color, color []float64) (index int, distance float64) {
	distance = math.Inf(1)
	for k, level := range levels {
		if d := SquaredDistance(level, color); d < distance {
			index, distance = k, d
		}
	}
	return index, distance
}

func brightness(l Color) (sum float64) {
	if len(l) == 3 {
		return float64(0.299*l[0]) + float64(0.587*l[1]) + float64(0.114*l[2])
	}
	for _, v := range l {
		sum += v
	}
	return sum
}

// ByBrightness sorts levels and drops repeated ones.
func ByBrightness(levels []Color) []Color {
	slices.SortFunc(levels, func(a, b Color) int { return cmp.Or(cmp.Compare(brightness(a), brightness(b)), slices.Compare(a, b)) })
	return slices.CompactFunc(levels, slices.Equal)
}
