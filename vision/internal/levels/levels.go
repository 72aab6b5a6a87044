// Package levels completes a model from the data: the levels, of flat areas or as a
// ladder over a photograph's values, and the prior and weight that suit them.
package levels

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/noise"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// Estimate fills in what a model leaves zero, but for its neighbours and spacing.
// With levels, sigma and weight given, it reads no data.
func Estimate(ctx context.Context, v *observed.Volume, model costs.Model) (costs.Model, error) {
	model.Truncate = cmp.Or(model.Truncate, math.Inf(1))
	if model.Channels == costs.Opponent && v.Colors() != 3 {
		return model, fmt.Errorf("%w: opponent channels need an RGB picture", solve.ErrSettings)
	}
	var err error
	if model.Levels, err = widen(v, model); err != nil {
		return model, err
	}
	colored := slices.ContainsFunc(model.Levels, colors.Colored)
	ordered := model.Prior == mrf.Linear || model.Prior == mrf.Quadratic || (model.Channels != "" && model.Channels != costs.Joint) ||
		(model.Prior == "" && max(len(model.Levels), model.LevelCount) > costs.MostFlatLevels && !colored)
	if model.Levels != nil && model.Sigma != 0 && model.Weight != nil {
		if model.Prior == "" && ordered {
			model.Prior = mrf.Linear
		}
		model.Noise, model.Prior, model.Channels = cmp.Or(model.Noise, costs.Gaussian), cmp.Or(model.Prior, mrf.Potts), cmp.Or(model.Channels, costs.Joint)
		return model, nil
	}
	if v.Colors() == 3 && model.Channels == "" && !colored {
		if gray, err := v.Gray(ctx); err != nil {
			return model, err
		} else if gray {
			return estimateAsGray(ctx, v, model)
		}
	}
	s, err := newSurvey(ctx, v, model)
	if err != nil {
		return model, err
	}
	model.Noise = s.Noise
	found := model
	if !ordered {
		found, err = s.flat(ctx, model)
	}
	if ordered || errors.Is(err, errNotFlat) {
		found, err = s.photo(ctx, model)
	}
	found.LevelCount = 0
	return found, err
}

// estimateAsGray treats three equal channels as the one measurement that they are.
func estimateAsGray(ctx context.Context, v *observed.Volume, model costs.Model) (costs.Model, error) {
	gray := model
	gray.Levels, gray.Sigma = nil, model.Sigma/math.Sqrt(3)
	for _, level := range model.Levels {
		gray.Levels = append(gray.Levels, level[:1])
	}
	gray, err := Estimate(ctx, v.Select(0), gray)
	if err != nil {
		return model, err
	}
	gray.Sigma = cmp.Or(model.Sigma, gray.Sigma*math.Sqrt(3))
	gray.Levels, err = widen(v, gray)
	return gray, err
}

// widen gives each level one value per channel that it stands for, and checks that the volume can hold it.
func widen(v *observed.Volume, model costs.Model) ([]colors.Color, error) {
	var wide []colors.Color
	low, high := v.Kind.Range()
	channels := 1
	if model.Channels == "" || model.Channels == costs.Joint {
		channels = v.Colors()
	}
	for _, level := range model.Levels {
		if len(level) > 0 && !colors.Colored(level) {
			level = slices.Repeat(level[:1], channels)
		}
		if len(level) != channels {
			return nil, fmt.Errorf("%w: the level %v has %d channels where %d are needed", solve.ErrSettings, level, len(level), channels)
		}
		if slices.Min(level) < low || slices.Max(level) > high {
			return nil, fmt.Errorf("%w: the level %v lies outside the picture's range of %g to %g", solve.ErrSettings, level, low, high)
		}
		wide = append(wide, level)
	}
	return wide, nil
}

// A survey is what the estimates start from.
type survey struct{ *noise.Survey }

func newSurvey(ctx context.Context, v *observed.Volume, model costs.Model) (survey, error) {
	s, err := noise.NewSurvey(ctx, v, model)
	return survey{s}, err
}

// try labels a sample. Under a very low ceiling even that streams.
func (s survey) try(ctx context.Context, sample observed.Piece, model costs.Model, settings solve.Settings) (solve.Result, error) {
	const besides = 40 // bytes per voxel: these labels, those of another trial, and a shaken sample
	source := potts.Source{
		Size: sample.Box.Size(), Bytes: s.Whole.Bytes(), Held: s.Memory() + besides*float64(sample.Pixels()),
		Block: func(box volume.Box) (*potts.Grid, error) { return model.Grid(sample.Crop(box)), nil },
	}
	result, err := costs.Label(ctx, source, settings)
	if err != nil {
		err = fmt.Errorf("estimating from a sample: %w", err)
	}
	return result, err
}
