package levels

import (
	"math"

	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/noise"
)

// apart returns the distance between two colours, in deviations of the noise.
func apart(a, b colors.Color, n noise.Model) (distance float64) {
	for c, v := range a {
		distance += (v - b[c]) * (v - b[c]) / n.Variance((v+b[c])/2)
	}
	return math.Sqrt(distance)
}

// nearest returns how far apart a colour and the nearest of some levels are.
func nearest(levels []colors.Color, color colors.Color, n noise.Model) float64 {
	least := math.Inf(1)
	for _, level := range levels {
		least = min(least, apart(level, color, n))
	}
	return least
}

// closest returns the least that two levels are apart.
func closest(levels []colors.Color, n noise.Model) float64 {
	least := math.Inf(1)
	for k, level := range levels {
		least = min(least, nearest(levels[:k], level, n))
	}
	return least
}
