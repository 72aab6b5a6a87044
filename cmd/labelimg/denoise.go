package main

import (
	"errors"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision"
)

func denoiseCommand() *command {
	return &command{
		name: "denoise", arguments: "PICTURE", usage: "remove the noise from a picture",
		description: `Gives each pixel one of some levels. It minimises |observed - level|^2 / (2 sigma^2)
over the pixels, plus weight times a penalty on the labels of neighbours.
Whatever you leave out is estimated, and shown as flags.

Examples:
  labelimg denoise in.png
  labelimg denoise in.tif --levels 4 -o out.tif --report out.json
  labelimg denoise in.png --levels 0,128,255 --sigma 20 --weight 1.5
  cat in.png | labelimg denoise - > out.png`,
		flags: slices.Concat([]cli.Flag{
			option(modelHeading, "levels", "the `LEVELS`: a count, values 0,128,255, a range 0:255:16, or colours '#rrggbb,...' or r/g/b,..."),
			option(modelHeading, "sigma", "the noise's standard deviation `S`, on the picture's scale"),
			option(modelHeading, "noise", "the `KIND` of noise: auto, gaussian or impulse"),
			option(modelHeading, "channels", "`WHAT` gets a label: auto, joint (a colour), separate (each channel) or opponent (brightness and two differences)"),
			option(modelHeading, "mask", "fill in the pixels where `FILE` is 0"),
		}, smoothingFlags()),
		solves: true, suffix: "denoised", extension: sameKind, reads: pictureExtensions, paged: true,
		outputs: map[string]fileCheck{"output": pictureFile},
		prepare: prepareDenoise,
	}
}

func prepareDenoise(f *flagReader) func(*job) error {
	levels, penalty := f.levels(), f.penalty()
	given := vision.DenoiseOptions{
		LevelCount: levels.count, Sigma: f.positive("sigma"), Noise: choice(f, "noise", "auto", vision.Gaussian, vision.Impulse),
		Prior: penalty.Shape, Truncate: penalty.Truncate, Weight: f.nonNegative("weight"), Neighbors: f.neighbors(),
		Channels: choice(f, "channels", "auto", vision.Joint, vision.Separate, vision.Opponent),
	}
	var estimated once[vision.DenoiseOptions]
	return func(j *job) error {
		stack, err := j.openStack(j.input)
		if err != nil {
			return err
		}
		var mask *picture.Picture
		if name := f.String("mask"); name != "" {
			if mask, err = j.readPicture(name); err != nil {
				return err
			}
		}
		// optionsFor completes the flags for a picture, or for a pile of so many pages.
		optionsFor := func(p *picture.Picture, pages int) vision.DenoiseOptions {
			options := given
			if options.Levels, options.Settings = levels.on(whiteOf(p)), j.settings; mask != nil {
				options.Mask = piled(slices.Repeat([]*picture.Picture{mask}, pages))
			}
			return options
		}
		var common vision.DenoiseOptions
		if stack.Pages() > 1 {
			common, err = estimated.get(j, func() (vision.DenoiseOptions, error) {
				pile, pages, err := sample(stack)
				if err != nil {
					return given, err
				}
				return vision.EstimateDenoise(j.flags.Context, pile, optionsFor(pile, pages))
			})
		}
		if err != nil {
			return err
		}
		return j.eachPage(stack, func(_ int, noisy *picture.Picture, settings solve.Settings) (func(int) error, error) {
			options := optionsFor(noisy, 1)
			if own := options.Mask; stack.Pages() > 1 {
				options = common
				options.Mask = own
			}
			options.Settings = settings
			result, err := vision.Denoise(j.ctx, noisy, options)
			return func(pages int) error { return writeDenoised(j, result, whiteOf(noisy), pages) }, err
		})
	}
}

func writeDenoised(j *job, result vision.DenoiseResult, white float64, pages int) error {
	j.record(result.Result)
	j.warn(result.Warnings...)
	recordDenoise(j, result.Options, white)
	return errors.Join(
		j.writeLabels("labels-out", result.Labels, result.Picture.Width, result.Picture.Height, pages),
		j.writePage("output", pages, func(format pictures.Format) *picture.Picture { return denoised(result, format) }),
	)
}

// whiteOf returns the value that #ffffff stands for in a picture.
func whiteOf(p *picture.Picture) float64 {
	if p.Palette != nil {
		return 255
	}
	_, white := p.Range()
	return white
}

// denoised returns the picture to write. An array holds fractional levels unrounded.
func denoised(result vision.DenoiseResult, format pictures.Format) *picture.Picture {
	values := slices.Concat(result.Options.Levels...)
	fractional := slices.ContainsFunc(values, func(v float64) bool { return v != math.Trunc(v) })
	if format != pictures.NPY || !fractional || result.Picture.Samples.Kind().Float() {
		return result.Picture
	}
	exact := result.Picture.As(picture.Float64)
	result.Paint(exact)
	return exact
}

func recordDenoise(j *job, used vision.DenoiseOptions, white float64) {
	text := formatLevels(used.Levels, white)
	if len(used.Levels[0]) == 1 {
		estimate(j, "levels", []float64(slices.Concat(used.Levels...)), text)
	} else {
		colors := make([][]float64, len(used.Levels))
		for k, level := range used.Levels {
			colors[k] = level
		}
		estimate(j, "levels", colors, text)
	}
	estimateName(j, "noise", used.Noise)
	estimateNumber(j, "sigma", used.Sigma)
	estimateName(j, "prior", used.Prior)
	if setting(j, "channels", used.Channels); used.Channels != vision.Joint {
		estimateName(j, "channels", used.Channels)
	}
	estimateNumber(j, "weight", *used.Weight)
	estimateNumber(j, "neighbors", float64(used.Neighbors))
	if setting(j, "truncate", used.Truncate); !math.IsInf(used.Truncate, 1) {
		estimateNumber(j, "truncate", used.Truncate)
	}
}
