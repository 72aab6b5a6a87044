package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/job/internal/sample"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/vision"
	"github.com/labelimg/labelimg/volume"
)

// DenoiseOptions are those of vision.Denoise, and the files that go with them.
type DenoiseOptions struct {
	vision.DenoiseOptions
	// ByteLevels marks those of the Levels whose white is 255, whatever the picture's is, as in #rrggbb.
	ByteLevels []bool
	// MaskFile names the Mask. It has one page, or as many as the input.
	MaskFile string
	// Volume couples neighbouring pages.
	Volume bool
}

// Denoise removes the noise from pictures, stacks and volumes. What the options leave
// out is estimated once for each volume, or for all pages of each channel of a stack.
func Denoise(ctx context.Context, files Files, options DenoiseOptions) (Result, error) {
	var shared once[vision.DenoiseOptions]
	c := command{
		name: "denoise", suffix: "denoised", extension: sameKind, reads: pictureExtensions,
		open: (*task).openStack, couples: true, coupled: options.Volume,
		outputs:  destinations{output.Result: {files.Output, pictureFile}}.solving(files),
		settings: options.Settings,
		work: func(t *task) error {
			return blameHint((&denoising{task: t, given: options, estimates: shared.of(t)}).run(), vision.ErrMask, options.MaskFile)
		},
	}
	return c.run(ctx, files)
}

// denoising is the work on one input.
type denoising struct {
	*task
	given     DenoiseOptions
	estimates *once[vision.DenoiseOptions]
	stack     *input.Stack
	mask      *input.Hint
}

func (d *denoising) run() (err error) {
	if d.stack, err = d.openStack(); err != nil {
		return err
	}
	if err := checkNeighbors(d.given.Neighbors, d.coupled, d.stack); err != nil {
		return err
	}
	if d.mask, err = d.in.Hint(d.given.MaskFile, d.stack, d.files.Axes); err != nil {
		return err
	}
	return d.eachProblem(d.stack, d.solve)
}

func (d *denoising) solve(p *problem) (func(), error) {
	mask, err := d.mask.For(p.pages, p.Size)
	if err != nil {
		return nil, err
	}
	options, err := d.optionsFor(p)
	if err != nil {
		return nil, err
	}
	ctx, settings := d.estimating(p, false)
	options.Settings = settings
	denoiser, err := vision.NewDenoiser(ctx, p.Volume, mask, options)
	if err != nil {
		return nil, err
	}
	outputs, err := d.outputsFor(p, denoiser.Options)
	if err != nil {
		return nil, err
	}
	denoiser.Options.Settings = p.settings
	result, err := denoiser.Run(d.ctx, p.box, outputs)
	return func() {
		d.record(result, p.place.Count)
		d.report.warn(denoiser.Warnings...)
		d.given.note(&d.report, denoiser.Options, fixedWhite(p.Header))
	}, err
}

// optionsFor returns the caller's options, or for one page of many the estimate that they share.
func (d *denoising) optionsFor(p *problem) (vision.DenoiseOptions, error) {
	if p.alone || d.coupled {
		return d.given.on(d.outer, p.Volume)
	}
	return d.estimates.get(d.groupOf(d.stack, p.pages), func() (options vision.DenoiseOptions, err error) {
		ctx, settings := d.estimating(p, true)
		pile, mask, err := sample.Pile(ctx, d.stack, d.mask, p.pages.First)
		if err == nil {
			options, err = d.given.on(ctx, pile)
		}
		if err != nil {
			return options, err
		}
		if options.Settings = settings; options.Mask != nil {
			mask, options.Mask = sample.Repeated(picture.FromImage(options.Mask), pile.Size.Y/p.Size.Y), nil
		}
		denoiser, err := vision.NewDenoiser(ctx, pile, mask, options)
		if err != nil {
			return options, err
		}
		denoiser.Options.Mask = d.given.Mask
		return denoiser.Options, nil
	})
}

func (d *denoising) outputsFor(p *problem, used vision.DenoiseOptions) (out vision.DenoiseOutputs, err error) {
	// The file's sample types must also suit the levels that other channels and volumes will get.
	_, channels := d.stack.Channel(0)
	highest, unknown := len(used.Levels)-1, d.given.Levels == nil && !p.alone && (d.coupled || channels > 1)
	if unknown {
		highest = cmp.Or(d.given.LevelCount, potts.MaxLabels) - 1
	}
	fractional := slices.ContainsFunc(slices.Concat(used.Levels...), func(v float64) bool { return v != math.Trunc(v) })
	if d.out[output.Result].Format() == pictures.NPY && fractional && !p.Kind.Float() {
		out.Kind = picture.Float64 // an array holds such levels unrounded
	}
	colors := p.Expanded()
	if out.Values, err = p.writer(output.Result, colors.VoxelBytes()); err != nil {
		return out, err
	}
	out.Labels, err = p.labelWriter(output.Labels, int32(highest), colors.Channels)
	return out, err
}

// on returns the options with the ByteLevels on a volume's own scale.
func (o DenoiseOptions) on(ctx context.Context, v *volume.Volume) (vision.DenoiseOptions, error) {
	options, white := o.DenoiseOptions, fixedWhite(v.Header)
	if !slices.Contains(o.ByteLevels, true) {
		return options, nil
	}
	if white == 0 {
		low, high, err := input.Extremes(ctx, v)
		if err != nil {
			return options, err
		}
		if white = high; low >= high {
			white = max(1, high)
		}
	}
	options.Levels = slices.Clone(o.Levels)
	for k, level := range o.Levels[:min(len(o.Levels), len(o.ByteLevels))] {
		if o.ByteLevels[k] {
			options.Levels[k] = make(vision.Level, len(level))
			for c, v := range level {
				options.Levels[k][c] = v * white / 255
			}
		}
	}
	return options, nil
}

// fixedWhite returns the value that #ffffff stands for, or 0 if that is the highest of the samples.
func fixedWhite(h volume.Header) float64 {
	switch {
	case h.Palette != nil:
		return 255
	case h.White == 0 && (h.Kind == picture.Uint8 || h.Kind == picture.Uint16):
		_, white := h.Kind.Range()
		return white
	}
	return h.White
}

// blameHint puts the name of a hint's file, if it came from one, before an error about that hint.
func blameHint(err, hint error, name string) error {
	if name != "" && errors.Is(err, hint) {
		return fault.In(name, err)
	}
	return err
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
