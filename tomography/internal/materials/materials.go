// Package materials estimates the levels of a scan's object and how it hardens the
// beam, and from those the parameters of the energy.
package materials

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// Materials are what a scan's object is made of, or as much of that as is known.
type Materials struct {
	// Levels are the attenuations. If they are nil, Count is how many there are, or 0.
	Levels []float64
	Count  int
	// Hardening is B in: measured = p - B p^2. It is known unless FitHardening is set.
	Hardening    float64
	FitHardening bool
}

// side is the most pixels along a side of the picture that materials are fitted on.
const side = 200

// Memory returns the most bytes that Fit takes, with the readings.
func (m *Materials) Memory(beam geometry.Beam) float64 {
	if m.Levels != nil && !m.FitHardening {
		return 0
	}
	readings, views := len(beam.Angles)*beam.Bins, len(beam.Angles)
	if max(beam.Width, beam.Height) > side { // coarse pixels tell few angles apart
		views = min(views, side)
	}
	const perPixel, perRay, perUnknown, perReading = 200, 160, 32, 48
	unknowns := cmp.Or(m.Count, mostFound)
	return float64(perPixel*min(beam.Pixels(), side*side) + beam.Pixels() + perReading*readings + views*beam.Bins*(perRay+perUnknown*unknowns))
}

// Fit estimates what is not known, on coarse pixels. It reconstructs without
// levels, clusters the values, and then alternates between labeling and least squares.
func (m *Materials) Fit(ctx context.Context, p *pyramid.Pyramid) error {
	given := m.Levels != nil
	if given && !m.FitHardening {
		return nil
	}
	if !given && !(p.Peak > 0) {
		return errors.New("the readings show no object, so no levels can be estimated; line integrals must be positive where it is")
	}
	const rounds = 4
	s := p.Stage(p.Factors(side)[0])
	reconstruct := func(from *pyramid.Stage, sc pyramid.Scaling, highest float32) {
		sigma := max(p.Noise, 0.1*sc.Range*p.PixelSize)
		s.Pose(from, sc, m.Hardening, Weight(p, sigma, sc.Range)*square(sigma/sc.Range/p.PixelSize), highest)
		s.Iterate(ctx, s.Afford(400)/2)
	}
	var from *pyramid.Stage
	if !given {
		// The first scale takes the longest ray to cross half the picture, and the second is measured.
		const headroom = 100
		scale := p.Peak / p.PixelSize / float64(max(p.Width, p.Height)/2+1)
		for range 2 {
			reconstruct(nil, pyramid.Scaling{Range: scale}, headroom)
			m.Levels = clusterLevels(s, m.Count, scale, p.Span())
			scale, from = slices.Max(m.Levels), s
		}
	}
	for range rounds {
		const slack = 1.15 // lets a level that is too low show
		sc := pyramid.Spanning(m.Levels)
		reconstruct(from, sc, slack)
		m.refit(p, s, sc, given)
		from = s
	}
	for k := 0; k < len(m.Levels) && !given; k++ {
		m.Levels[k] = numbers.Significant(m.Levels[k], 4)
	}
	if m.FitHardening {
		m.Hardening = numbers.Significant(m.Hardening, 3)
	}
	return nil
}

// refit finds the levels and hardening with which the stage's labels best explain the readings.
func (m *Materials) refit(p *pyramid.Pyramid, s *pyramid.Stage, sc pyramid.Scaling, given bool) {
	levels := slices.Sorted(slices.Values(m.Levels))
	labels := s.Rounded(sc.Values(levels))
	// Each ray's unknowns are the levels above the lowest, or one factor on them all, and then the hardening.
	rows, indicator, lengths := make([][]float64, len(s.Readings)), make([]float32, len(labels)), make([]float32, len(s.Readings))
	integrals := make([]float64, len(rows))
	for k, level := range levels {
		for i, label := range labels {
			indicator[i] = 0
			if int(label) == k {
				indicator[i] = float32(p.PixelSize) * float32(s.Factor)
			}
		}
		s.Forward(lengths, indicator)
		for r, length := range lengths {
			if integrals[r] += float64(level * float64(length)); k > 0 && !given {
				rows[r] = append(rows[r], float64(length))
			}
		}
	}
	values := make([]float64, len(rows))
	for r, integral := range integrals {
		if values[r] = s.Readings[r]; m.FitHardening {
			rows[r] = append(rows[r], -integral*integral)
		} else {
			values[r] = sinogram.Straightened(values[r], m.Hardening)
		}
		if given {
			values[r] -= integral
		}
	}
	fit, _ := numbers.LeastSquares(rows, values)
	if fit == nil {
		return
	}
	if m.FitHardening {
		m.Hardening, fit = min(max(fit[len(fit)-1], 0), 0.24/p.Peak), fit[:len(fit)-1]
	}
	if fit = append([]float64{0}, fit...); !given && len(slices.Compact(slices.Clone(fit))) == len(fit) && slices.IsSorted(fit) {
		m.Levels = fit
	}
}

// Gap returns the mean distance between levels.
func Gap(levels []float64) float64 { return pyramid.Spanning(levels).Range / float64(len(levels)-1) }

// Sigma returns the deviation of the residuals that a right picture leaves, with levels that are a gap apart.
func Sigma(s *sinogram.Sinogram, gap float64) float64 {
	return math.Sqrt(square(s.Noise) + square(s.Mismatch(gap)))
}

// Weight returns that of the prior. It grows with the evidence that the views give
// about one pixel, because the errors of real views are not independent.
func Weight(p *pyramid.Pyramid, sigma, gap float64) float64 {
	evidence := float64(len(p.Angles)) / p.BinPixels * square(gap*p.PixelSize/sigma)
	weight := 0.5 + float64(0.05*evidence)
	if p.Neighbors == 4 {
		weight *= 2.4
	}
	return weight
}

func square(v float64) float64 { return float64(v * v) }
