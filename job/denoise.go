package job

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision"
)

// DenoiseOptions are those of vision.Denoise, and the files that go with them.
type DenoiseOptions struct {
	vision.DenoiseOptions
	// ByteLevels marks those of the Levels whose white is 255, whatever the picture's is, as in #rrggbb.
	ByteLevels []bool
	// MaskFile names the Mask.
	MaskFile string
}

// Denoise removes the noise from pictures and stacks. What a stack's options leave out is estimated once for all pages.
func Denoise(ctx context.Context, files Files, options DenoiseOptions) (Result, error) {
	c := command{
		name: "denoise", suffix: "denoised", extension: sameKind, reads: pictureExtensions, paged: true,
		outputs:  destinations{output.Result: {files.Output, pictureFile}}.solving(files),
		settings: options.Settings, work: options.work(),
	}
	return c.run(ctx, files)
}

// levelsOn returns the levels for a picture in which white is the given value.
func (o DenoiseOptions) levelsOn(white float64) []vision.Level {
	levels := slices.Clone(o.Levels)
	for k, level := range levels {
		if k < len(o.ByteLevels) && o.ByteLevels[k] {
			levels[k] = make(vision.Level, len(level))
			for c, v := range level {
				levels[k][c] = v * white / 255
			}
		}
	}
	return levels
}

func (o DenoiseOptions) work() func(*task) error {
	given := o.DenoiseOptions
	var estimated once[vision.DenoiseOptions]
	return func(t *task) error {
		stack, err := t.in.Stack(t.input)
		if err != nil {
			return err
		}
		var mask *picture.Picture
		if name := o.MaskFile; name != "" {
			if mask, err = t.in.Picture(name); err != nil {
				return err
			}
		}
		// optionsFor completes the flags for a picture, or for a pile of so many pages.
		optionsFor := func(p *picture.Picture, pages int) vision.DenoiseOptions {
			options := given
			if options.Levels, options.Settings = o.levelsOn(whiteOf(p)), t.settings; mask != nil {
				options.Mask = piled(slices.Repeat([]*picture.Picture{mask}, pages))
			}
			return options
		}
		var common vision.DenoiseOptions
		if stack.Pages() > 1 {
			common, err = estimated.get(t, func() (vision.DenoiseOptions, error) {
				pile, pages, err := sample(stack)
				if err != nil {
					return given, err
				}
				return vision.EstimateDenoise(t.outer, pile, optionsFor(pile, pages))
			})
		}
		if err != nil {
			return err
		}
		return t.eachPage(stack, func(_ int, noisy *picture.Picture, settings solve.Settings) (func(int) error, error) {
			options := optionsFor(noisy, 1)
			if own := options.Mask; stack.Pages() > 1 {
				options = common
				options.Mask = own
			}
			options.Settings = settings
			result, err := vision.Denoise(t.ctx, noisy, options)
			return func(pages int) error { return o.writeDenoised(t, result, whiteOf(noisy), pages) }, err
		})
	}
}

func (o DenoiseOptions) writeDenoised(t *task, result vision.DenoiseResult, white float64, pages int) error {
	t.record(result.Result, 1)
	t.report.warn(result.Warnings...)
	o.note(&t.report, result.Options, white)
	return errors.Join(
		t.writeLabels(output.Labels, result.Labels, result.Picture.Width, result.Picture.Height, pages),
		t.writePage(output.Result, pages, func(format pictures.Format) *picture.Picture { return denoised(result, format) }),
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

// note puts the options that were used into a report.
func (o DenoiseOptions) note(r *Report, used vision.DenoiseOptions, white float64) {
	var levels any = used.Levels
	if len(used.Levels[0]) == 1 {
		levels = []float64(slices.Concat(used.Levels...))
	}
	r.noteChoice("levels", levels, formatLevels(used.Levels, white), o.Levels == nil)
	r.noteChoice("noise", used.Noise, string(used.Noise), o.Noise == "")
	r.noteNumber("sigma", used.Sigma, o.Sigma == 0)
	r.noteChoice("prior", used.Prior, string(used.Prior), o.Prior == "")
	r.noteChoice("channels", used.Channels, string(used.Channels), o.Channels == "" && used.Channels != vision.Joint)
	r.noteNumber("weight", *used.Weight, o.Weight == nil)
	r.noteNumber("neighbors", float64(used.Neighbors), o.Neighbors == 0)
	r.noteNumber("truncate", used.Truncate, o.Truncate == 0 && !math.IsInf(used.Truncate, 1))
}

// formatLevels writes levels so that --levels reads them back exactly.
func formatLevels(levels []vision.Level, white float64) string {
	var words []string
	var grays []float64
	for _, level := range levels {
		isByte := func(v float64) bool { return v == float64(uint8(v)) }
		switch {
		case slices.Min(level) == slices.Max(level) && (len(level) == 1 || len(levels) > 16):
			words, grays = append(words, formatNumber(level[0])), append(grays, level[0])
		case white == 255 && len(level) == 3 && isByte(level[0]) && isByte(level[1]) && isByte(level[2]):
			words = append(words, fmt.Sprintf("#%02x%02x%02x", uint8(level[0]), uint8(level[1]), uint8(level[2])))
		default:
			channels := make([]string, len(level))
			for c, v := range level {
				channels[c] = formatNumber(v)
			}
			words = append(words, strings.Join(channels, "/"))
		}
	}
	switch n := len(levels); {
	case n > 8 && len(grays) == n && slices.Equal(grays, numbers.Spaced(grays[0], grays[n-1], n)):
		return fmt.Sprintf("%s:%s:%d", words[0], words[n-1], n)
	case n == 1:
		return words[0] + "," // not a count
	}
	return strings.Join(words, ",")
}
