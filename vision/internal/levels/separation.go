package levels

import (
	"math"

	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/noise"
)

// separation returns the distance between two colours, in deviations of the noise.
func separation(a, b colors.Color, n noise.Model) (distance float64) {
	for c, v := range a {
		distance += (v - b[c]) * (v - b[c]) / n.Variance((v+b[c])/2)
	}
	return math.Sqrt(distance)
}

// separationFrom returns how far apart a colour and the nearest of some levels are.
func separationFrom(levels []colors.Color, color colors.Color, n noise.Model) float64 {
	least := math.Inf(1)
	for _, level := range levels {
		least = min(least, separation(level, color, n))
	}
	return least
}

// leastSeparation returns the least that two levels are apart.
func leastSeparation(levels []colors.Color, n noise.Model) float64 {
	least := math.Inf(1)
	for k, level := range levels {
		least = min(least, separationFrom(levels[:k], level, n))
	}
	return least
}
