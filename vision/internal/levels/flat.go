package levels

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/noise"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

var errNotFlat = errors.New("the picture is not made of a few flat levels")

// flat completes the model for a picture of a few flat levels. If the user
// left that open and it is none, it returns errNotFlat.
func (s survey) flat(ctx context.Context, model costs.Model) (costs.Model, error) {
	given := model
	open := given.Prior == "" && given.Levels == nil && given.LevelCount == 0 && given.Channels == ""
	model.Prior, model.Sigma, model.Channels = mrf.Potts, s.Sigma, costs.Joint
	if s.Noiseless && s.Noise == costs.Gaussian && given.Levels == nil {
		if levels, err := distinct(ctx, s.Whole, cmp.Or(given.LevelCount, 256)); err != nil {
			return model, err
		} else if levels != nil {
			weight := 0.0
			if s.Whole.Masked() {
				weight = 0.1 // enough to fill in, and too little to change what is there
			}
			model.Levels, model.Weight = colors.ByBrightness(levels), cmp.Or(given.Weight, &weight)
			return model, nil
		} else if open {
			return model, errNotFlat
		}
	}
	if given.Levels == nil {
		model.Levels = s.firstLevels(given.LevelCount)
	}
	if open && len(model.Levels) > costs.MostFlatLevels {
		return model, errNotFlat
	}
	return (&fit{open: open, survey: s, ctx: ctx, given: given, model: model}).run()
}

// firstLevels finds levels as the peaks among the means of the patches that hold no edge.
func (s survey) firstLevels(count int) []colors.Color {
	even := s.Even()
	peaks := colors.Modes(even, s.Sigma/math.Sqrt(noise.PatchPixels), min(3, float64(len(even))/8), costs.MostFlatLevels)
	if len(peaks) > 0 && (count == 0 || count == len(peaks)) {
		return colors.ByBrightness(peaks)
	}
	all, color := s.histogram(), make(colors.Color, s.Sample.Colors())
	for pixel := 0; len(s.Patches) < 16*max(count, 1) && pixel < s.Sample.Pixels(); pixel++ {
		if s.Sample.Read(color, pixel); !s.Sample.IsMissing(pixel) {
			all.Add(color)
		}
	}
	return colors.ByBrightness(colors.KMeans(all.Fullest(8000), peaks, cmp.Or(count, 2)))
}

// histogram counts the patches' means.
func (s survey) histogram() *colors.Histogram {
	all := &colors.Histogram{Size: (s.High - s.Low) / 256}
	for _, p := range s.Patches {
		all.Add(p.Mean)
	}
	return all
}

// distinct returns a volume's colours, or nil if there are more than the given number.
func distinct(ctx context.Context, v *observed.Volume, most int) ([]colors.Color, error) {
	var h colors.Histogram
	color, previous := make(colors.Color, v.Colors()), colors.Color{}
	err := v.Scan(ctx, 0, func(_ volume.Box, p observed.Piece) error {
		for pixel := range p.Pixels() {
			if p.Read(color, pixel); !p.IsMissing(pixel) && !slices.Equal(color, previous) {
				if h.Add(color); len(h.Cells) > most {
					return observed.Stop
				}
				previous = append(previous[:0], color...)
			}
		}
		return nil
	})
	if err != nil || len(h.Cells) > most {
		return nil, err
	}
	return colors.Centres(h.Cells), nil
}

// tidy rounds estimated levels to values that the picture can hold and a person can type.
func (s survey) tidy(levels []colors.Color) []colors.Color {
	for _, level := range levels {
		for c, v := range level {
			if v = min(max(v, s.Low), s.High); !s.Whole.Kind.Float() {
				level[c] = math.Round(v)
			} else if level[c] = v; v != 0 && !s.Noiseless {
				level[c] = numbers.Significant(v, max(1, 4+int(math.Log10(math.Abs(v)/s.Sigma))))
			}
		}
	}
	return colors.ByBrightness(levels)
}
