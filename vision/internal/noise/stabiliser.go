package noise

import (
	"math"

	"github.com/labelimg/labelimg/internal/fmath"
)

// A Stabiliser is the generalised Anscombe transform, after which the noise has a variance of about 1.
// It is written so that it turns into a plain scaling as Photon goes to 0.
type Stabiliser struct {
	Model
	deviation float64 // at Dark, with Anscombe's 3/8 of a photon
	// black is the value of no photons, if all the noise were theirs. Below it the transform goes on as a line.
	black, blackLevel, blackDeviation float64
}

// Stabiliser returns that of the model.
func (m Model) Stabiliser() *Stabiliser {
	m.Sigma = max(m.Sigma, 1e-100) // no noise at all would divide by zero
	s := &Stabiliser{Model: m, black: math.Inf(-1), blackLevel: math.Inf(-1), blackDeviation: m.Photon * math.Sqrt(3.0/8)}
	s.deviation = math.Sqrt(m.Variance(m.Dark) + float64(s.blackDeviation*s.blackDeviation))
	if m.Photon > 0 {
		below := m.Variance(m.Dark) / m.Photon
		s.black, s.blackLevel = m.Dark-below, -2*below/(s.deviation+s.blackDeviation)
	}
	return s
}

// Level returns the transform of a value.
func (s *Stabiliser) Level(value float64) float64 {
	switch light := value - s.Dark; {
	case s.Photon == 0:
		return light / s.deviation
	case value < s.black:
		return s.blackLevel + (value-s.black)/s.blackDeviation
	default:
		return 2 * light / (s.deviation + math.Sqrt(max(float64(s.deviation*s.deviation)+float64(s.Photon*light), 0)))
	}
}

// Value is the algebraic inverse of Level.
func (s *Stabiliser) Value(level float64) float64 {
	if level < s.blackLevel {
		return s.black + float64((level-s.blackLevel)*s.blackDeviation)
	}
	return s.Dark + float64(level*(s.deviation+float64(s.Photon*level/4)))
}

// ExpectedLevel returns the mean level of a brightness's noisy values, clipped at low and high. They follow
// Poisson's distribution upwards from black, which has the model's variance, or else the normal one.
func (s *Stabiliser) ExpectedLevel(brightness, low, high float64) float64 {
	const manyPhotons, tail, perDeviation = 200, 5, 8
	var sum, total float64
	add := func(value, weight float64) {
		sum, total = sum+float64(weight*s.Level(min(max(value, low), high))), total+weight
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
