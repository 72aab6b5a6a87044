package main

import (
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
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
		solves: true, suffix: "denoised", extension: sameKind,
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
	return func(j *job) error {
		noisy, err := j.readPicture(j.input)
		if err != nil {
			return err
		}
		options := given
		options.Levels, options.Settings = levels.on(whiteOf(noisy)), j.settings
		if name := f.String("mask"); name != "" {
			if options.Mask, err = j.readPicture(name); err != nil {
				return err
			}
		}
		result, err := vision.Denoise(j.ctx, noisy, options)
		if err != nil {
			return err
		}
		j.record(result.Result)
		recordDenoise(j, result.Options, whiteOf(noisy))
		if err := j.writeLabels("labels-out", result.Labels, noisy.Width, noisy.Height, 1); err != nil {
			return err
		}
		return j.writePage("output", 1, func(format pictures.Format) *picture.Picture { return denoised(result, format) })
	}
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
