package vision

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
)

// EstimateDenoise returns the options that Denoise would use on a picture. Use
// them to treat many pictures alike.
func EstimateDenoise(ctx context.Context, img image.Image, options DenoiseOptions) (DenoiseOptions, error) {
	observed, err := observe(img, options)
	if err != nil {
		return options, err
	}
	return observed.estimate(ctx, options)
}

// estimate fills in the options that are zero.
func (o observation) estimate(ctx context.Context, options DenoiseOptions) (DenoiseOptions, error) {
	if options.Neighbors == 0 {
		if options.Neighbors = 8; options.Weight != nil {
			options.Neighbors = 4
		}
	}
	options.Truncate = cmp.Or(options.Truncate, math.Inf(1))
	if options.Channels == Opponent && o.Colors() != 3 {
		return options, fmt.Errorf("%w: opponent channels need an RGB picture", solve.ErrSettings)
	}
	var err error
	if options.Levels, err = o.widen(options); err != nil {
		return options, err
	}
	ordered := options.Prior == mrf.Linear || options.Prior == mrf.Quadratic || (options.Channels != "" && options.Channels != Joint) ||
		(options.Prior == "" && max(len(options.Levels), options.LevelCount) > mostFlatLevels && !slices.ContainsFunc(options.Levels, Level.colored))
	if options.Levels != nil && options.Sigma != 0 && options.Weight != nil {
		if options.Prior == "" && ordered {
			options.Prior = mrf.Linear
		}
		options.Noise, options.Prior, options.Channels = cmp.Or(options.Noise, Gaussian), cmp.Or(options.Prior, mrf.Potts), cmp.Or(options.Channels, Joint)
		return options, nil
	}
	if o.Colors() == 3 && options.Channels == "" && o.Gray() && !slices.ContainsFunc(options.Levels, Level.colored) {
		return o.estimateAsGray(ctx, options)
	}
	s := newSurvey(o, options)
	options.Noise = s.noise
	found := options
	if !ordered {
		found, err = s.flat(ctx, options)
	}
	if ordered || errors.Is(err, errNotFlat) {
		found, err = s.photo(ctx, options)
	}
	found.LevelCount = 0
	return found, err
}

// estimateAsGray treats three equal channels as the one measurement that they are.
func (o observation) estimateAsGray(ctx context.Context, options DenoiseOptions) (DenoiseOptions, error) {
	gray := options
	gray.Levels, gray.Sigma = nil, options.Sigma/math.Sqrt(3)
	for _, level := range options.Levels {
		gray.Levels = append(gray.Levels, level[:1])
	}
	gray, err := observation{o.Select(0), o.missing}.estimate(ctx, gray)
	if err != nil {
		return options, err
	}
	gray.Sigma = cmp.Or(options.Sigma, gray.Sigma*math.Sqrt(3))
	gray.Levels, err = o.widen(gray)
	return gray, err
}

func (l Level) colored() bool { return slices.Min(l) != slices.Max(l) }

// widen gives each level one value per channel that it stands for, and checks that the picture can hold it.
func (o observation) widen(options DenoiseOptions) ([]Level, error) {
	var wide []Level
	low, high := o.Samples.Kind().Range()
	channels := 1
	if options.Channels == "" || options.Channels == Joint {
		channels = o.Colors()
	}
	for _, level := range options.Levels {
		if len(level) > 0 && !level.colored() {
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
