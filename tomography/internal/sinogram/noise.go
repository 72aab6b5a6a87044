package sinogram

import (
	"cmp"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/misfit"
)

// deviation estimates that of values with outliers. It is NaN if there are none.
func deviation(values []float64) float64 {
	return 1.48 * (numbers.Quantile(values, 0.75) - numbers.Quantile(values, 0.25)) / 2
}

// AirNoise estimates the deviation of the readings in the margins.
func (s *Sinogram) AirNoise() float64 { return deviation(slices.Concat(s.margins())) }

// measure sets Peak, Typical and Noise from the clean readings, and scales the variances to that noise.
func (s *Sinogram) measure() {
	some := sampled(s.Clean)
	s.Peak = numbers.Quantile(some, 0.999)
	below := 0.0 // the noise that readings below 0 show
	if s.Faulty && !s.Signed {
		below = max(-numbers.Quantile(some, 0.05)/1.64, 0)
	}
	faint := min(max(0.05*numbers.Quantile(some, 0.9), 3*below), s.Peak/2)
	s.Typical = numbers.Quantile(slices.DeleteFunc(some, func(v float64) bool { return !(v > max(faint, 0.02*s.Peak, 0)) }), 0.5)
	if math.IsNaN(s.Typical) {
		s.Typical = 0
	}
	// Fourth differences along the detector show the noise, within the object's shadow.
	var differences, variances []float64
	for view := 0; view < s.Views(); view += 1 + len(s.Clean)>>17 {
		for r, v := view*s.Bins+2, s.View(view); len(v) >= 5; r, v = r+1, v[1:] {
			if v[2] > 0.15*min(s.Peak, 3*s.Typical) {
				variances = append(variances, s.variance(r))
				differences = append(differences, math.Abs(fourth(v))/math.Sqrt(s.variance(r)))
			}
		}
	}
	typical := numbers.Quantile(variances, 0.5)
	if s.Noise = 1.48 * numbers.Quantile(differences, 0.5) * math.Sqrt(typical); math.IsNaN(s.Noise) {
		s.Noise, typical = 0, quantile(s.Variances, 0.5)
	}
	for r := range s.Variances {
		s.Variances[r] /= typical
	}
	const failed = 5 // then the noise is shared between neighbours
	if below > failed*s.Noise {
		s.Noise = below
	}
}

// variance returns a reading's, relative to a typical one's.
func (s *Sinogram) variance(ray int) float64 {
	if s.Variances == nil {
		return 1
	}
	return s.Variances[ray]
}

// ShowsObject reports whether the readings are more than noise about 0.
func (s *Sinogram) ShowsObject() bool {
	return s.Peak > 5*s.Noise || quantile(s.Clean, 0.5) > s.Noise/2
}

// Mismatch is the error that square pixels leave in a line integral even without noise, for
// levels that are a gap apart. Levels far too large for the data must not excuse a misfit.
func (s *Sinogram) Mismatch(gap float64) float64 {
	if s.Peak > 0 {
		return min(0.1*gap*s.PixelSize, 0.02*s.Peak)
	}
	return 0.1 * gap * s.PixelSize
}

// Sigma returns the deviation of the residuals that a right picture leaves, with levels that are a gap apart.
func (s *Sinogram) Sigma(gap float64) float64 {
	return math.Sqrt(float64(s.Noise*s.Noise) + float64(s.Mismatch(gap)*s.Mismatch(gap)))
}

// Term returns the cost of the readings for levels that are a gap apart, and lie within a span. Its targets are still hardened.
// If faults are looked for, a ray weighs less for few counts, and where it grazes something far denser than the rest: pixels cannot follow that edge.
func (s *Sinogram) Term(gap, span float64) *misfit.Term {
	t := &misfit.Term{Views: len(s.Angles), Bins: s.Bins, Sigma: s.Sigma(gap), Targets: slices.Clone(s.Readings), Weights: make([]float64, len(s.Readings)), Kinds: s.Kinds}
	unit, noise := cmp.Or(t.Sigma*t.Sigma, 1), float64(s.Noise*s.Noise)
	ordinary := float64(2 * gap * s.PixelSize * math.Sqrt(float64(max(s.Width, s.Height))*s.BinPixels)) // the rise at a disc that fills the picture
	const ordinaryGaps = 5
	dense := max(1-ordinaryGaps*gap/span, 0)
	for r, v := range t.Targets {
		if math.IsNaN(v) {
			t.Targets[r] = 0
			continue
		}
		excess := float64(noise * (s.variance(r) - 1))
		if bin := r % s.Bins; s.Faulty && dense > 0 {
			if rise := max(math.Abs(s.Clean[r]-s.Clean[r-min(bin, 1)]), math.Abs(s.Clean[r+min(s.Bins-1-bin, 1)]-s.Clean[r])) - ordinary; rise > 0 {
				excess += float64(square(dense*rise) / 4)
			}
		}
		t.Weights[r] = 1 / (1 + excess/unit)
	}
	for _, variance := range s.Stripes {
		t.Stripes = append(t.Stripes, max(variance/unit, 1e-9))
	}
	t.Flicker = s.Flicker / unit
	return t
}
