package patches

import (
	"math"

	"github.com/labelimg/labelimg/vision/internal/noise"
)

// A stabiliser is the generalised Anscombe transform, after which the noise has a variance of about 1.
// It is written so that it turns into a plain scaling as Photon goes to 0.
type stabiliser struct {
	noise.Model
	deviation float64 // at Dark, with Anscombe's 3/8 of a photon
	// Black is the value of no photons, if all the noise were theirs. Below it the transform goes on as a line.
	black, blackLevel, blackDeviation float64
}

func newStabiliser(m noise.Model) *stabiliser {
	m.Sigma = max(m.Sigma, 1e-100) // no noise at all would divide by zero
	s := &stabiliser{Model: m, black: math.Inf(-1), blackLevel: math.Inf(-1), blackDeviation: m.Photon * math.Sqrt(3.0/8)}
	s.deviation = math.Sqrt(m.Variance(m.Dark) + float64(s.blackDeviation*s.blackDeviation))
	if m.Photon > 0 {
		below := m.Variance(m.Dark) / m.Photon
		s.black, s.blackLevel = m.Dark-below, -2*below/(s.deviation+s.blackDeviation)
	}
	return s
}

// level returns the transform of a value.
func (s *stabiliser) level(value float64) float64 {
	switch light := value - s.Dark; {
	case s.Photon == 0:
		return light / s.deviation
	case value < s.black:
		return s.blackLevel + (value-s.black)/s.blackDeviation
	default:
		return 2 * light / (s.deviation + math.Sqrt(max(float64(s.deviation*s.deviation)+float64(s.Photon*light), 0)))
	}
}

// value is the algebraic inverse of level.
func (s *stabiliser) value(level float64) float64 {
	if level < s.blackLevel {
		return s.black + float64((level-s.blackLevel)*s.blackDeviation)
	}
	return s.Dark + float64(level*(s.deviation+float64(s.Photon*level/4)))
}
