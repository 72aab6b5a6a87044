package sinogram

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
)

// AirNoise estimates the deviation of the readings in the margins.
func (s *Sinogram) AirNoise() float64 {
	left, right := s.margins()
	both := slices.Concat(left, right)
	return 1.48 * (numbers.Quantile(both, 0.75) - numbers.Quantile(both, 0.25)) / 2
}

// roughness estimates the noise from fourth differences along the detector, within the object's shadow.
func (s *Sinogram) roughness() float64 {
	var differences []float64
	for angle := range s.Angles {
		for v := s.View(angle); len(v) >= 5; v = v[1:] {
			if math.Abs(v[2]) > 0.15*s.Peak {
				differences = append(differences, math.Abs(v[0]+v[4]-float64(4*(v[1]+v[3]))+float64(6*v[2])))
			}
		}
	}
	if len(differences) == 0 {
		return 0
	}
	return 1.48 * numbers.Quantile(differences, 0.5) / math.Sqrt(70)
}

// Mismatch is the error that square pixels leave in a line integral even without noise, for
// levels that are a gap apart. Levels far too large for the data must not excuse a misfit.
func (s *Sinogram) Mismatch(gap float64) float64 {
	if s.Peak > 0 {
		return min(0.1*gap*s.PixelSize, 0.02*s.Peak)
	}
	return 0.1 * gap * s.PixelSize
}
