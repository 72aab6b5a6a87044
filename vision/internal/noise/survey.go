// Package noise tells the kind and strength of the noise in a picture or a volume, without labeling it.
package noise

import (
	"cmp"
	"context"
	"math"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/observed"
)

// A Survey is the noise, and the patches that it was measured on.
type Survey struct {
	observed.Summary
	Whole     *observed.Volume
	Noise     costs.Noise
	Sigma     float64 // never below Floor
	Floor     float64 // the uncertainty that rounding alone leaves
	Noiseless bool    // apart from impulses
	Patches   []Patch
}

// NewSurvey estimates what a model leaves open of the noise. It makes two passes.
func NewSurvey(ctx context.Context, v *observed.Volume, m costs.Model) (s *Survey, err error) {
	s = &Survey{Whole: v, Noise: m.Noise}
	if err := memory.Check("estimating the noise", s.Memory(), m.MaxMemory); err != nil {
		return nil, err
	}
	if s.Summary, err = v.Summarise(ctx); err != nil {
		return nil, err
	}
	if s.Floor = max((s.High-s.Low)*1e-5, 1/observed.Largest); !v.Kind.Float() {
		s.Floor = max(s.Floor, 0.3)
	}
	if s.Noise == "" {
		if s.Noise = costs.Gaussian; probe(s.Sample).haveImpulses(s.Low, s.High) {
			s.Noise = costs.Impulse
		}
	}
	if s.Noise == costs.Impulse {
		repaired := s.Sample.With(s.Sample.As(picture.Float64))
		probe(s.Sample).impulses(s.Sample.Extremes()).each(s.Sample, repaired.Samples.Set)
		s.Patches = newTiling(repaired.Box.Size()).add(nil, repaired.Box, repaired, s.Low, s.High)
	} else if s.Patches, err = patchesOf(ctx, v, s.Low, s.High); err != nil {
		return nil, err
	}
	sigma := deviation(s.Patches)
	s.Noiseless = sigma == 0 && m.Sigma == 0
	s.Sigma = cmp.Or(m.Sigma, max(sigma, s.Floor))
	return s, nil
}

// Memory returns the bytes that are held while a survey is made or used.
func (s *Survey) Memory() float64 {
	const patch, lists = 40, 32 // a patch itself, and its entries in what is sorted or clustered
	v := s.Whole
	color := 8 * float64(v.Channels)
	return v.Held + passMemory(v) + v.SampleVoxels()*(v.Bytes()+color) + float64(newTiling(v.Size).count)*(patch+color+lists)
}

// passMemory returns the bytes of a band and of the probes.
func passMemory(v *observed.Volume) float64 {
	const margin = PatchPixels / 2
	return observed.BandVoxels(v.Size, margin)*v.Bytes() + 128*min(mostProbes, float64(v.Bounds().Voxels()*v.Colors()))
}

// Even returns the means of the patches that hold no edge.
func (s *Survey) Even() []colors.Color {
	means := make([]colors.Color, 0, len(s.Patches))
	for _, p := range s.Patches {
		if p.variance <= evenness*s.Sigma*s.Sigma {
			means = append(means, p.Mean)
		}
	}
	return means
}

// Clipped reports whether so many patches are clipped that they understate the noise.
func (s *Survey) Clipped() bool {
	count := 0
	for _, p := range s.Patches {
		if p.clipped && p.rough {
			count++
		}
	}
	return 3*count > len(s.Patches)
}

// FineSigma measures the noise again by second differences in both directions, which
// faint texture disturbs less. Noise that was smoothed, as by JPEG, escapes those, so
// the first estimate still sets a limit.
func (s *Survey) FineSigma() float64 {
	var differences []float64
	for _, p := range probe(s.Sample) {
		if a := p.around; len(a) == 8 {
			differences = append(differences, math.Abs(float64(4*p.value)-float64(2*(a[1]+a[3]+a[4]+a[6]))+a[0]+a[2]+a[5]+a[7])/6)
		}
	}
	if fine := 1.4826 * numbers.Quantile(differences, 0.5); fine < s.Sigma {
		return max(fine, 0.6*s.Sigma, s.Floor)
	}
	return s.Sigma
}
