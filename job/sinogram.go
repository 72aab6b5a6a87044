package job

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/sample"
	"github.com/labelimg/labelimg/tomography"
	"github.com/labelimg/labelimg/volume"
)

func (o reconstruction) reconstruct(t *task, stack *input.Stack, stored tomography.Geometry) (err error) {
	if o.MaskFile != "" {
		if o.Mask, err = t.in.Picture(o.MaskFile, input.Choice{}); err != nil {
			return err
		}
	}
	g, err := withAngles(t, overlay(stored, o.Geometry), o.AngleFile)
	if err != nil {
		return err
	}
	estimates := o.estimated.of(t)
	stack.Spacing, stack.Unit, stack.Orientation, stack.Native = volume.Spacing{}, "", nil, volume.Native{} // a sinogram's are not its slice's
	return t.eachProblem(stack, func(p *problem) (_ func(), err error) {
		common := tomography.ScanResult{Options: o.ScanOptions, Geometry: g}
		if !p.alone {
			common, err = estimates.get(t.groupOf(stack, p.pages), func() (tomography.ScanResult, error) { return o.estimate(t, stack, p, g) })
		}
		if err != nil {
			return nil, err
		}
		scan, err := o.scan(p.Volume, common.Geometry)
		if err != nil {
			return nil, err
		}
		common.Options.Settings = p.settings
		result, err := tomography.Reconstruct(t.ctx, scan, common.Options)
		if err != nil {
			return nil, err
		}
		return func() {
			recordSlice(t, result.Result)
			o.noteScan(&t.report, result)
		}, writeSlice(p, result.Result, result.Options.Levels)
	})
}

// scan returns one page as a scan. A stored geometry has its readings in our order already.
func (o reconstruction) scan(page *volume.Volume, g tomography.Geometry) (scan tomography.Scan, err error) {
	p, err := page.Read(page.Bounds())
	if err != nil {
		return scan, err
	}
	if p = arranged(p.Expanded(), o.Geometry.Convention); !p.Gray() {
		return scan, errors.New("a sinogram has one channel, and this picture has colours")
	}
	scan.Geometry = g
	if scan.Bins = p.Width; scan.Angles == nil {
		scan.Angles = tomography.EvenAngles(p.Height)
	}
	if len(scan.Angles) != p.Height {
		err = fmt.Errorf("there are %d angles, but the sinogram has %d views of %d bins", len(scan.Angles), p.Height, p.Width)
		if len(scan.Angles) == p.Width {
			err = fmt.Errorf("%w; it is transposed: --convention astra takes angles x bins, and skimage bins x angles", err)
		}
		return scan, err
	}
	scan.Data = make([]float64, p.Pixels())
	p.Samples.Read(scan.Data, 0, p.Channels)
	return scan, nil
}

// estimate finds a stack's options on the slice, among a few, that varies the most.
func (o reconstruction) estimate(t *task, stack *input.Stack, p *problem, g tomography.Geometry) (common tomography.ScanResult, err error) {
	var fullest tomography.Scan
	most := -1.0
	for _, number := range sample.Spread(stack, p.pages.First, 9) {
		page, err := stack.Page(number)
		if err != nil {
			return common, stack.OnPage(number, err)
		}
		scan, err := o.scan(page, g)
		if err != nil {
			return common, err
		}
		if spread := numbers.Quantile(scan.Data, 0.99) - numbers.Quantile(scan.Data, 0.01); spread > most || fullest.Data == nil {
			fullest, most = scan, spread
		}
	}
	ctx, settings := t.estimating(p, true)
	o.Settings = settings
	common.Options, common.Geometry, err = tomography.EstimateScan(ctx, fullest, o.ScanOptions)
	return common, err
}

func (o reconstruction) noteScan(r *Report, result tomography.ScanResult) {
	used, g := result.Options, result.Geometry
	words := make([]string, len(used.Levels))
	for k, level := range used.Levels {
		words[k] = formatNumber(level)
	}
	r.noteChoice("levels", used.Levels, strings.Join(words, ","), o.Levels == nil || o.storedLevels)
	r.noteNumber("sigma", used.Sigma, o.Sigma == 0)
	r.noteNumber("weight", *used.Weight, o.Weight == nil)
	r.noteNumber("neighbors", float64(used.Neighbors), o.Neighbors == 0)
	r.noteNumber("background", *used.Background, o.Background == nil)
	r.noteNumber("center", *g.Center, o.FitCenter)
	r.noteNumber("hardening", used.Hardening, o.FitHardening)
	r.noteNumber("transmission", used.OpenBeam, o.Transmission && o.OpenBeam == 0)
	for flag, value := range map[string]any{
		"prior": used.Prior, "truncate": used.Truncate, "support": used.Support,
		"convention": g.Convention, "angles": g.Angles, "size": fmt.Sprintf("%dx%d", g.Width, g.Height),
		"pixel-size": g.PixelSize, "bin-size": g.BinSize, "source-distance": g.SourceDistance, "detector-distance": g.DetectorDistance,
	} {
		r.note(flag, value)
	}
}

// overlay returns a stored geometry with the caller's values in place of its own.
func overlay(g, over tomography.Geometry) tomography.Geometry {
	if over.Angles != nil {
		g.Angles = over.Angles
	}
	g.Width, g.Height, g.Center = cmp.Or(over.Width, g.Width), cmp.Or(over.Height, g.Height), cmp.Or(over.Center, g.Center)
	g.Convention, g.PixelSize, g.BinSize = cmp.Or(over.Convention, g.Convention), cmp.Or(over.PixelSize, g.PixelSize), cmp.Or(over.BinSize, g.BinSize)
	g.SourceDistance, g.DetectorDistance = cmp.Or(over.SourceDistance, g.SourceDistance), cmp.Or(over.DetectorDistance, g.DetectorDistance)
	return g
}

// withAngles returns a geometry with the angles that a file lists, if one is named.
func withAngles(t *task, g tomography.Geometry, name string) (tomography.Geometry, error) {
	if name == "" {
		return g, nil
	}
	file, err := t.in.Open(name)
	if err == nil {
		g.Angles, err = file.List()
	}
	if err == nil && len(g.Angles) == 0 {
		err = errors.New("it holds no angles")
	}
	return g, fault.In(name, err)
}
