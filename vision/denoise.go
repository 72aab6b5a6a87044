// Package vision turns pictures and points into energies, and their labelings back into answers.
package vision

import (
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// ErrInput is wrapped by every error about a picture, its hints or a point set.
var ErrInput = errors.New("unusable input")

// A Level is the value of a label: one number for each colour channel, on the
// picture's own scale. A single number stands for that grey.
type Level []float64

// Noise is a kind of noise.
type Noise string

// The kinds of noise.
const (
	// Gaussian noise costs |observed - level|^2 / (2 sigma^2).
	Gaussian Noise = "gaussian"
	// Impulse noise replaces some values altogether, so no channel costs more than 4. With
	// more than 32 levels, the values that look replaced count as missing instead.
	Impulse Noise = "impulse"
)

// DenoiseOptions describe the energy. Whatever is left zero is estimated from the picture.
type DenoiseOptions struct {
	// Levels are the values that a pixel can take. Labels number them as given.
	Levels []Level
	// LevelCount, instead of Levels, is how many to estimate.
	LevelCount int
	Noise      Noise
	// Sigma is the noise's standard deviation, on the picture's own scale.
	Sigma float64
	// Prior is the shape of the penalty on the label numbers of two neighbours.
	Prior mrf.Shape
	// Truncate is the penalty's ceiling, or +Inf.
	Truncate float64
	// Weight multiplies the penalty. It is a pointer because 0 is a weight: write new(1.5).
	Weight *float64
	// Neighbors is 4 or 8. The default is 8, or 4 beside a given Weight.
	Neighbors int
	// Channels says what gets a label in a colour picture.
	Channels Channels
	// Mask has the picture's size. Where it is 0 a pixel is missing, and is filled in.
	Mask image.Image

	solve.Settings
}

// Validate reports the first option that makes no sense for any picture.
func (o DenoiseOptions) Validate() error {
	invalid := func(cause string, args ...any) error {
		return fmt.Errorf("%w: %s", solve.ErrSettings, fmt.Sprintf(cause, args...))
	}
	switch {
	case o.Levels != nil && o.LevelCount != 0:
		return invalid("give the levels or their count, not both")
	case o.LevelCount < 0 || max(o.LevelCount, len(o.Levels)) > potts.MaxLabels:
		return invalid("there can be 1 to %d levels", potts.MaxLabels)
	case slices.ContainsFunc(slices.Concat(o.Levels...), outOfRange):
		return invalid("a level must be a number within ±%g", largest)
	case o.Noise != "" && o.Noise != Gaussian && o.Noise != Impulse:
		return invalid("the noise %q is not gaussian or impulse", o.Noise)
	case !slices.Contains([]Channels{"", Joint, Separate, Opponent}, o.Channels):
		return invalid("the channels %q are not joint, separate or opponent", o.Channels)
	case o.Sigma != 0 && !(o.Sigma >= 1/largest && o.Sigma <= largest):
		return invalid("sigma must lie from %g to %g, not at %g", 1/largest, largest, o.Sigma)
	}
	return errors.Join(validateSmoothing(mrf.Penalty{Shape: o.Prior, Truncate: o.Truncate}, o.Weight, o.Neighbors), o.Settings.Validate())
}

// largest bounds values and scales, so that squared ratios stay within mrf.MaxCost.
const largest = 1e24

func outOfRange(v float64) bool { return !(math.Abs(v) <= largest) }

func validateSmoothing(penalty mrf.Penalty, weight *float64, neighbors int) error {
	switch {
	case weight != nil && !(*weight >= 0 && *weight <= largest):
		return fmt.Errorf("%w: the weight must lie from 0 to %g, not at %g", solve.ErrSettings, largest, *weight)
	case neighbors != 0 && neighbors != 4 && neighbors != 8:
		return fmt.Errorf("%w: a pixel has 4 or 8 neighbours, not %d", solve.ErrSettings, neighbors)
	case penalty.Validate() != nil:
		return fmt.Errorf("%w: %w", solve.ErrSettings, penalty.Validate())
	}
	return nil
}

// A DenoiseResult is the clean picture, and how close its labels are to the best.
type DenoiseResult struct {
	solve.Result
	// Picture has the input's size, depth and alpha. Unless the channels are Joint,
	// Labels has one for each colour channel of each pixel.
	Picture *picture.Picture
	// Options are the ones used, with nothing left to estimate.
	Options DenoiseOptions
	// Warnings say why the picture may be wrong.
	Warnings []string
}

// Denoise gives each pixel one of some levels, by minimising the cost of the noise
// plus a weighted penalty on the labels of neighbours.
func Denoise(ctx context.Context, img image.Image, options DenoiseOptions) (DenoiseResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	observed, err := observe(img, options)
	if err != nil {
		return DenoiseResult{}, err
	}
	estimated := options.Levels == nil && options.LevelCount == 0
	if options, err = observed.estimate(ctx, options); err != nil {
		return DenoiseResult{}, err
	}
	result := DenoiseResult{Picture: observed.Like(observed.Width, observed.Height), Options: options}
	if result.Result, err = observed.label(ctx, options); err != nil {
		return DenoiseResult{}, err
	}
	if levels := options.Levels; estimated && len(levels) == potts.MaxLabels && levels[1][0]-levels[0][0] > options.Sigma {
		result.Warnings = []string{"the values span so much that the levels are further apart than the noise; mask hot pixels, or give the levels' range"}
	}
	if result.Paint(result.Picture); observed.Alpha {
		result.Picture.CopyChannel(observed.Colors(), observed.Picture, observed.Colors())
	}
	return result, nil
}

// label solves the planes one after another.
func (o observation) label(ctx context.Context, options DenoiseOptions) (total solve.Result, err error) {
	if options.Noise == Impulse && len(options.Levels) > mostFlatLevels {
		o.missing, options.Noise = o.impulses(), Gaussian
	}
	planes := options.planes(o.Colors())
	var labels mrf.Labeling
	for i := range planes {
		plane, own := o.plane(i, options)
		result, err := solve.Solve(ctx, plane.grid(own), options.Settings)
		if err != nil || planes == 1 {
			return result, err
		}
		if i == 0 {
			total, labels = result, make(mrf.Labeling, planes*o.Pixels())
		} else {
			total = total.Plus(result)
		}
		for pixel, label := range result.Labels {
			labels[pixel*planes+i] = label
		}
	}
	total.Labels = labels
	return total, nil
}

// An observation is a picture in which some pixels may be missing.
type observation struct {
	*picture.Picture
	missing []bool // nil if none is
}

func (o observation) isMissing(pixel int) bool { return o.missing != nil && o.missing[pixel] }

// read stores a pixel's colour.
func (o observation) read(color []float64, pixel int) { o.Samples.Read(color, pixel*o.Channels, 1) }

func observe(img image.Image, options DenoiseOptions) (observation, error) {
	if err := options.Validate(); err != nil {
		return observation{}, err
	}
	p, err := pictureOf(img)
	if err != nil {
		return observation{}, err
	}
	o := observation{Picture: p}
	if options.Mask != nil {
		mask := picture.FromImage(options.Mask).Expanded()
		if err := sameSize("mask", mask, p); err != nil {
			return observation{}, err
		}
		if o.missing = mask.Blank(); !slices.Contains(o.missing, false) {
			return observation{}, fmt.Errorf("%w: the mask is 0 everywhere, so every pixel is missing", ErrInput)
		}
	}
	return o, o.checkValues()
}

// pictureOf returns an image's colours.
func pictureOf(img image.Image) (*picture.Picture, error) {
	if img == nil || img.Bounds().Empty() {
		return nil, fmt.Errorf("%w: the picture is empty", ErrInput)
	}
	p := picture.FromImage(img)
	if p.Palette == nil {
		return p, nil
	}
	if p = p.Expanded(); p.Gray() {
		return p.Select([]int{0, 3}[:p.Channels-2]...), nil
	}
	return p, nil
}

func sameSize(what string, hint, p *picture.Picture) error {
	if hint.Width != p.Width || hint.Height != p.Height {
		return fmt.Errorf("%w: the size of the %s is %d x %d, and the picture's is %d x %d", ErrInput, what, hint.Width, hint.Height, p.Width, p.Height)
	}
	return nil
}

func (o observation) checkValues() error {
	if !o.Samples.Kind().Float() {
		return nil
	}
	for i := range o.Samples.Len() {
		if pixel, v := i/o.Channels, o.Samples.At(i); outOfRange(v) && !o.isMissing(pixel) {
			return fmt.Errorf("%w: the pixel at row %d, column %d is %g; values must be numbers within ±%g, unless a mask marks them as missing",
				ErrInput, pixel/o.Width, pixel%o.Width, v, largest)
		}
	}
	return nil
}

// grid returns the energy that complete options describe.
func (o observation) grid(options DenoiseOptions) *potts.Grid {
	return &potts.Grid{
		Width: o.Width, Height: o.Height, Labels: len(options.Levels),
		Data: &levelData{
			picture: o.Picture, levels: options.Levels, missing: o.missing, spacing: o.spacing(options.Levels),
			scale: 1 / (2 * options.Sigma * options.Sigma), impulse: options.Noise == Impulse,
		},
		Penalty: mrf.Penalty{Shape: options.Prior, Truncate: options.Truncate},
		Weight:  *options.Weight, Neighbors: options.Neighbors, Threads: options.Threads,
	}
}
