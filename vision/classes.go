package vision

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

// classGrid is the energy of denoising, with a level for each class. It completes the options.
func (o observation) classGrid(ctx context.Context, options *SegmentOptions) (*potts.Grid, error) {
	model := DenoiseOptions{
		Levels: options.Levels, Sigma: options.Sigma, Prior: mrf.Potts, Noise: Gaussian,
		Weight: options.Weight, Neighbors: options.Neighbors, Settings: options.Settings,
	}
	if model.Levels == nil {
		s := newSurvey(o, model)
		model.Levels = s.tidy(s.classLevels(options.Classes))
	}
	model, err := o.estimate(ctx, model)
	if err != nil {
		return nil, err
	}
	options.Levels, options.Sigma = model.Levels, model.Sigma
	return o.grid(model), nil
}

// classLevels returns the peaks among the picture's values if there are as many as
// classes, well apart. Otherwise the classes are not flat, and clustering finds
// them. Counts enter by their root, so that a small class can hold its own against
// the shades of a large one.
func (s *survey) classLevels(count int) []Level {
	peaks := s.firstLevels(count)
	apart := true
	for k := range peaks {
		_, distance := nearest(peaks[:k], peaks[k])
		apart = apart && distance > 4*s.sigma*s.sigma
	}
	if apart {
		return peaks
	}
	all := histogram{size: (s.high - s.low) / 256}
	for _, p := range s.patches {
		all.add(p.mean)
	}
	cells := all.fullest(8000)
	for i := range cells {
		cells[i].count = math.Sqrt(cells[i].count)
	}
	if s.whole.Colors() == 1 {
		order := func(a, b cluster) int { return cmp.Compare(a.centre[0], b.centre[0]) }
		peaks = nil
		for _, v := range numbers.Spaced(slices.MinFunc(cells, order).centre[0], slices.MaxFunc(cells, order).centre[0], count) {
			peaks = append(peaks, Level{v})
		}
	}
	return byBrightness(kMeans(cells, peaks, count))
}
