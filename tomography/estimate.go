package tomography

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
)

// estimate completes the options.
func (m *measurement) estimate(ctx context.Context) error {
	o := &m.options
	if o.Neighbors == 0 {
		if o.Neighbors = 8; o.Weight != nil {
			o.Neighbors = 4
		}
	}
	o.Prior, o.Truncate = cmp.Or(o.Prior, mrf.Potts), cmp.Or(o.Truncate, math.Inf(1))
	if o.Levels == nil && !(m.peak > 0) {
		return inputErrorf("the readings show no object, so no levels can be estimated; line integrals must be positive where it is")
	}
	if o.Levels == nil || o.FitHardening {
		m.fitMaterials(context.WithoutCancel(ctx))
	}
	o.LevelCount, o.FitHardening = 0, false
	o.Sigma = cmp.Or(o.Sigma, numbers.Significant(math.Sqrt(float64(m.noise*m.noise)+float64(m.mismatch()*m.mismatch())), 3))
	o.Weight = cmp.Or(o.Weight, new(numbers.Significant(m.weight(o.Sigma, m.gap()), 3)))
	return nil
}

// gap returns the mean distance between levels.
func (m *measurement) gap() float64 {
	return (slices.Max(m.options.Levels) - slices.Min(m.options.Levels)) / float64(len(m.options.Levels)-1)
}

// mismatch is the error that square pixels leave in a line integral even without
// noise. Levels far too large for the data must not excuse a misfit.
func (m *measurement) mismatch() float64 {
	if m.peak > 0 {
		return min(0.1*m.gap()*m.PixelSize, 0.02*m.peak)
	}
	return 0.1 * m.gap() * m.PixelSize
}

// weight grows with the evidence that the views give about one pixel, because the
// errors of real views are not independent.
func (m *measurement) weight(sigma, gap float64) float64 {
	evidence := float64(len(m.Angles)) / m.binPixels() * square(gap*m.PixelSize/sigma)
	weight := 0.5 + float64(0.05*evidence)
	if m.options.Neighbors == 4 {
		weight *= 2.4
	}
	return weight
}

// fitMaterials estimates the levels and the hardening on coarse pixels. It reconstructs
// without levels, clusters the values, and then alternates between labeling and least squares.
func (m *measurement) fitMaterials(ctx context.Context) {
	const side, rounds, headroom = 200, 4, 100
	o, s := &m.options, newStage(m, m.factors(side)[0])
	smoothing := func(span float64) float64 {
		sigma := max(m.noise, 0.1*span*m.PixelSize)
		return m.weight(sigma, span) * square(sigma/span/m.PixelSize)
	}
	given, sc := o.Levels != nil, scaling{}
	if !given {
		// The first scale takes the longest ray to cross half the picture, and the second is measured.
		sc.valueRange = m.peak / m.PixelSize / float64(max(m.Width, m.Height)/2+1)
		for range 2 {
			s.x = nil
			s.pose(m, sc, smoothing(sc.valueRange), headroom)
			s.run(ctx, s.iterations(400)/2, nil, 0)
			o.Levels = clusterLevels(s, o.LevelCount, sc.valueRange, m.span())
			sc.valueRange = slices.Max(o.Levels)
		}
	}
	for range rounds {
		sc = scaling{slices.Min(o.Levels), slices.Max(o.Levels) - slices.Min(o.Levels)}
		const slack = 1.15 // lets a level that is too low show
		s.pose(m, sc, smoothing(sc.valueRange), slack)
		s.run(ctx, s.iterations(400)/2, nil, 0)
		m.refit(s, sc, given)
	}
	for k := 0; k < len(o.Levels) && !given; k++ {
		o.Levels[k] = numbers.Significant(o.Levels[k], 4)
	}
	if o.FitHardening {
		o.Hardening = numbers.Significant(o.Hardening, 3)
	}
}

// clusterLevels groups the values where the stage's picture is flat, and returns them times the scale.
// The first level is 0. Without a count it adds levels until the groups are tight.
func clusterLevels(s *stage, count int, scale, degrees float64) []float64 {
	const mostFound, fewDegrees = 6, 130
	tight := 0.06
	if degrees < fewDegrees { // missing angles make one material look uneven
		tight *= 2.5
	}
	var slopes, values []float64
	for i := 0; i+s.width+1 < len(s.x); i++ {
		slopes = append(slopes, math.Abs(float64(s.x[i+1]-s.x[i]))+math.Abs(float64(s.x[i+s.width]-s.x[i])))
	}
	top := float64(slices.Max(s.x))
	for i, slope := range slopes {
		if v := float64(s.x[i]); slope < 0.1*v && v > 0.08*top {
			values = append(values, v)
		}
	}
	if len(values) == 0 {
		values = []float64{max(top, 1e-6)}
	}
	var levels []float64
	for k := cmp.Or(count, 2); ; k++ {
		var scatter float64
		if levels, scatter = kMeans(values, k); k == cmp.Or(count, mostFound) || (count == 0 && scatter < 2*tight*slices.Max(levels)/float64(k-1)) {
			break
		}
	}
	for k := range levels {
		levels[k] *= scale
	}
	return levels
}

// kMeans is Lloyd's method on numbers, with the first centre held at 0. It also returns the scatter about the centres.
func kMeans(values []float64, count int) (centres []float64, scatter float64) {
	centres = numbers.Spaced(0, numbers.Quantile(values, 0.99), count)
	for range 30 {
		sums, counts := make([]float64, count), make([]float64, count)
		scatter = 0
		for _, v := range values {
			k := 0
			for k+1 < count && 2*v > centres[k]+centres[k+1] {
				k++
			}
			sums[k], counts[k], scatter = sums[k]+v, counts[k]+1, scatter+float64((v-centres[k])*(v-centres[k]))
		}
		for k := 1; k < count; k++ {
			if counts[k] > 0 {
				centres[k] = sums[k] / counts[k]
			}
		}
	}
	return centres, math.Sqrt(scatter / float64(len(values)))
}

// refit finds the levels and hardening with which the stage's labels best explain the readings.
func (m *measurement) refit(s *stage, sc scaling, given bool) {
	o := &m.options
	levels := slices.Sorted(slices.Values(o.Levels))
	labels := s.rounded(sc.of(levels))
	// Each ray's unknowns are the levels above the lowest, or one factor on them all, and then the hardening.
	rows, indicator, lengths := make([][]float64, len(s.readings)), make([]float32, len(labels)), make([]float32, len(s.readings))
	integrals := make([]float64, len(rows))
	for k, level := range levels {
		for i, label := range labels {
			indicator[i] = 0
			if int(label) == k {
				indicator[i] = float32(m.PixelSize) * float32(s.factor)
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
	for r, p := range integrals {
		if values[r] = s.readings[r]; o.FitHardening {
			rows[r] = append(rows[r], -p*p)
		} else {
			values[r] = straightened(values[r], o.Hardening)
		}
		if given {
			values[r] -= p
		}
	}
	fit, _ := leastSquares(rows, values)
	if fit == nil {
		return
	}
	if o.FitHardening {
		o.Hardening, fit = min(max(fit[len(fit)-1], 0), 0.24/m.peak), fit[:len(fit)-1]
	}
	if fit = append([]float64{0}, fit...); !given && len(slices.Compact(slices.Clone(fit))) == len(fit) && slices.IsSorted(fit) {
		o.Levels = fit
	}
}

func square(v float64) float64 { return float64(v * v) }
