package levels

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/observed"
)

// Classes completes a model with a level for each of so many classes.
func Classes(ctx context.Context, v *observed.Volume, count int, model costs.Model) (costs.Model, error) {
	model.Prior, model.Truncate, model.Noise = mrf.Potts, math.Inf(1), costs.Gaussian
	if model.Levels != nil {
		return Estimate(ctx, v, model)
	}
	s, err := newSurvey(ctx, v, model)
	if err != nil {
		return model, err
	}
	start := model
	start.Levels, start.Sigma, start.Channels = s.tidy(s.classLevels(count)), s.Sigma, costs.Joint
	// Most patches of a volume's small bodies straddle a boundary, so there the levels are only a start.
	if model.LevelCount = count; v.Size.Z == 1 {
		model.Levels = start.Levels
	}
	return (&fit{survey: s, ctx: ctx, given: model, model: start}).run()
}

// classLevels returns the peaks among the picture's values if there are as many as
// classes, well apart. Otherwise the classes are not flat, and clustering finds
// them. Counts enter by their root, so that a small class can hold its own against
// the shades of a large one.
func (s survey) classLevels(count int) []colors.Color {
	peaks := s.firstLevels(count)
	apart := true
	for k := range peaks {
		_, distance := colors.Nearest(peaks[:k], peaks[k])
		apart = apart && distance > 4*s.Sigma*s.Sigma
	}
	if apart {
		return peaks
	}
	cells := s.histogram().Fullest(8000)
	for i := range cells {
		cells[i].Count = math.Sqrt(cells[i].Count)
	}
	if s.Whole.Colors() == 1 {
		order := func(a, b colors.Cluster) int { return cmp.Compare(a.Centre[0], b.Centre[0]) }
		peaks = nil
		for _, v := range numbers.Spaced(slices.MinFunc(cells, order).Centre[0], slices.MaxFunc(cells, order).Centre[0], count) {
			peaks = append(peaks, colors.Color{v})
		}
	}
	return colors.ByBrightness(colors.KMeans(cells, peaks, count))
}
