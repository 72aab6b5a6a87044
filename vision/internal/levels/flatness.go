package levels

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
)

// patchy reports whether the trial leaves more than noise: then the residuals in a
// block, which should cancel, add up. A quantile lets a few badly explained blocks pass.
func (f *fit) patchy() bool {
	const block = 10
	o, channels := f.Sample, f.Sample.Colors()
	across, color := o.Width/block+1, make(colors.Color, channels)
	// Clipping biases a level's residuals, so they count from their own mean.
	means, blocks := make([]colors.Cluster, len(f.model.Levels)), make([]colors.Cluster, across*(o.Height/block+1))
	for pass := range 2 {
		for pixel, label := range f.trial.Labels {
			o.Read(color, pixel)
			if o.IsMissing(pixel) || (f.Noise == costs.Impulse && (slices.Contains(color, f.Low) || slices.Contains(color, f.High))) {
				continue
			}
			if pass == 0 {
				means[label].Add(color, 1)
				continue
			}
			for c := range color {
				color[c] -= means[label].Centre[c]
			}
			blocks[pixel/o.Width/block*across+pixel%o.Width/block].Add(color, 1)
		}
	}
	var sums []float64
	for _, b := range blocks {
		for _, mean := range b.Centre {
			sums = append(sums, mean*mean*b.Count)
		}
	}
	tolerance := 1.5 + 8/math.Sqrt(float64(len(sums)))
	variance := tolerance * f.Sigma * f.Sigma
	if f.Clipped() {
		variance = tolerance * f.model.Sigma * f.model.Sigma
	}
	// These are the quantiles of a squared standard normal number.
	return numbers.Quantile(sums, 0.75) > 1.32*variance || numbers.Quantile(sums, 0.92) > 3.06*variance
}

// terraced reports whether the trial's boundaries cut through slopes. In a volume, labels follow
// one too closely to be patchy, but the values then cross a boundary by less than its labels differ.
func (f *fit) terraced() bool {
	const leastJump = 0.9 // flat volumes give about 1, even if blurred, and smooth ones about 0.8
	o, labels := f.Sample, f.trial.Labels
	means, before, after := make([]colors.Cluster, len(f.model.Levels)), make(colors.Color, o.Colors()), make(colors.Color, o.Colors())
	for pixel, label := range labels {
		if o.Read(before, pixel); !o.IsMissing(pixel) {
			means[label].Add(before, 1)
		}
	}
	var jumps, steps float64
	for first := 0; first+3 < len(labels); first++ {
		// The two pixels at the boundary chose their sides by their noise, so the next ones are measured.
		a, b, last := labels[first], labels[first+3], first+3
		if a == b || labels[first+1] != a || labels[first+2] != b || last%o.Width < 3 || o.IsMissing(first) || o.IsMissing(last) {
			continue
		}
		o.Read(before, first)
		o.Read(after, last)
		for c := range before {
			step := means[b].Centre[c] - means[a].Centre[c]
			jumps, steps = jumps+float64(step*(after[c]-before[c])), steps+float64(step*step)
		}
	}
	const enough = 2500 // squared steps, in variances, to measure a jump to within 0.03
	return steps > enough*f.model.Sigma*f.model.Sigma && jumps < leastJump*steps
}
