package vision

import (
	"context"
	"fmt"
	"image"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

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

// Channels says what gets a label in a picture with several colour channels.
type Channels string

// The ways to label channels.
const (
	// Joint gives each pixel one label, which stands for a colour.
	Joint Channels = "joint"
	// Separate gives each channel a label of its own.
	Separate Channels = "separate"
	// Opponent labels the brightness (R+G+B)/3 and the colour differences (R-B)/2 and
	// (R-2G+B)/4, each plus the middle level. The differences have twice the weight.
	Opponent Channels = "opponent"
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
	// Neighbors is 4 or 8 in a picture, and 6 in a volume. A picture's default is 8, or 4 beside a given Weight.
	Neighbors int
	// Channels says what gets a label in a colour picture.
	Channels Channels
	// Mask has the picture's size. Where it is 0 a pixel is missing, and is filled in.
	Mask image.Image

	solve.Settings
}

// Validate reports the first option that makes no sense for any picture.
func (o DenoiseOptions) Validate() error {
	const largest = observed.Largest
	switch {
	case o.Levels != nil && o.LevelCount != 0:
		return invalid("give the levels or their count, not both")
	case o.LevelCount < 0 || max(o.LevelCount, len(o.Levels)) > potts.MaxLabels:
		return invalid("there can be 1 to %d levels", potts.MaxLabels)
	case slices.ContainsFunc(slices.Concat(o.Levels...), observed.OutOfRange):
		return invalid("a level must be a number within ±%g", largest)
	case o.Noise != "" && o.Noise != Gaussian && o.Noise != Impulse:
		return invalid("the noise %q is not gaussian or impulse", o.Noise)
	case !slices.Contains([]Channels{"", Joint, Separate, Opponent}, o.Channels):
		return invalid("the channels %q are not joint, separate or opponent", o.Channels)
	case o.Sigma != 0 && !(o.Sigma >= 1/largest && o.Sigma <= largest):
		return invalid("sigma must lie from %g to %g, not at %g", 1/largest, largest, o.Sigma)
	case o.Weight != nil && !(*o.Weight >= 0 && *o.Weight <= largest):
		return invalid("the weight must lie from 0 to %g, not at %g", largest, *o.Weight)
	case !slices.Contains([]int{0, 4, 6, 8}, o.Neighbors):
		return invalid("a pixel has 4 or 8 neighbours and a voxel 6, not %d", o.Neighbors)
	}
	if err := (mrf.Penalty{Shape: o.Prior, Truncate: o.Truncate}).Validate(); err != nil {
		return fmt.Errorf("%w: %w", solve.ErrSettings, err)
	}
	return o.Settings.Validate()
}

func (o DenoiseOptions) model(spacing volume.Spacing) costs.Model {
	return costs.Model{
		Levels: convert[[]float64](o.Levels), LevelCount: o.LevelCount, Noise: costs.Noise(o.Noise), Sigma: o.Sigma, Prior: o.Prior, Truncate: o.Truncate,
		Weight: o.Weight, Neighbors: o.Neighbors, Channels: costs.Channels(o.Channels), Spacing: spacing, Settings: o.Settings,
	}
}

// with returns the options with what was estimated.
func (o DenoiseOptions) with(m costs.Model) DenoiseOptions {
	o.Levels, o.LevelCount, o.Noise, o.Sigma = convert[Level](m.Levels), m.LevelCount, Noise(m.Noise), m.Sigma
	o.Prior, o.Truncate, o.Weight, o.Channels = m.Prior, m.Truncate, m.Weight, Channels(m.Channels)
	return o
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
// plus a weighted penalty on the labels of neighbours. A Denoiser does so for a volume or a file.
func Denoise(ctx context.Context, img image.Image, options DenoiseOptions) (DenoiseResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	d, err := NewDenoiser(ctx, page(img), nil, options)
	if err != nil {
		return DenoiseResult{}, err
	}
	whole := d.volume.Bounds()
	values, labels := &collector{whole: whole}, &collector{whole: whole}
	d.volume.Held += float64(whole.Voxels() * (d.volume.VoxelBytes() + 4*d.planes()))
	result, err := d.Run(ctx, whole, DenoiseOutputs{Values: values, Labels: labels})
	if err != nil {
		return DenoiseResult{}, err
	}
	result.Labels = labels.labeling()
	return DenoiseResult{result, values.picture, d.Options, d.Warnings}, nil
}

// EstimateDenoise returns the options that Denoise would use on a picture. Use
// them to treat many pictures alike.
func EstimateDenoise(ctx context.Context, img image.Image, options DenoiseOptions) (DenoiseOptions, error) {
	d, err := NewDenoiser(ctx, page(img), nil, options)
	if err != nil {
		return options, err
	}
	return d.Options, nil
}

// Paint gives a picture the colours that the result's labels stand for, rounded to its kind.
func (r DenoiseResult) Paint(p *picture.Picture) {
	r.Options.model(volume.Spacing{}).Paint(p, r.Labels)
}
