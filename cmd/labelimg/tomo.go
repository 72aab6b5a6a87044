package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/labelimg/labelimg/format/lpmp"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/projections"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tomography"
)

func tomoCommand() *command {
	return &command{
		name: "tomo", arguments: "--proj FILE", usage: "reconstruct a picture of a few materials from projections",
		description: `FILE is a sinogram or a stack of them (.npy, TIFF, PNG, CSV), the JSON that project
writes, or exact ray sums in LPMP's text format. A .npy or TIFF result holds the
levels' values, and a PNG is for viewing.

Examples:
  labelimg tomo --proj scan.npy
  labelimg tomo --proj radon.npy --convention skimage --angles 8 --size 256 --levels 0,1
  labelimg tomo --proj fan.tif --angles @angles.txt --pixel-size 0.15 --bin-size 0.2 \
      --source-distance 410 --detector-distance 143 --levels 2 --hardening auto -o out.tif`,
		flags: slices.Concat(geometryFlags(), []cli.Flag{
			option(modelHeading, "proj", "read the projections from `FILE`"),
			option(geometryHeading, "size", "the picture's `SIZE`: N or WxH (default: the detector's width)"),
			option(geometryHeading, "support", "`WHERE` the object can be: auto, disc, none, or a mask file"),
			option(modelHeading, "levels", "the `LEVELS`: values, or a count whose values are estimated"),
			option(modelHeading, "sigma", "the deviation `S` of the line integrals' noise"),
			option(modelHeading, "transmission", "the data are intensities, and the open beam reads `VALUE`, or auto"),
			option(modelHeading, "background", "subtract `VALUE`, which a line integral reads where there is nothing"),
			option(modelHeading, "hardening", "undo measured = p - `B` p^2; a number or auto (default: 0)"),
		}, smoothingFlags()),
		solves: true, suffix: "tomo", inputFlag: "proj", paged: true,
		reads:     append([]string{".csv", ".json", ".txt"}, pictureExtensions...),
		extension: pngUnlessStack,
		outputs:   map[string]fileCheck{"output": pictureFile},
		prepare:   prepareTomo,
	}
}

// tomoFlags is what the user said about a reconstruction.
type tomoFlags struct {
	geometry tomography.Geometry
	options  tomography.ScanOptions
	mask     string
	// estimated is shared by the slices of a stack.
	estimated *once[tomography.ScanResult]
}

func prepareTomo(f *flagReader) func(*job) error {
	levels, penalty := f.levels(), f.penalty()
	t := tomoFlags{estimated: new(once[tomography.ScanResult]), geometry: f.geometry(), options: tomography.ScanOptions{
		LevelCount: levels.count, Levels: slices.Concat(levels.values...), Sigma: f.positive("sigma"),
		Prior: penalty.Shape, Truncate: penalty.Truncate, Weight: f.nonNegative("weight"), Neighbors: f.neighbors(),
		Transmission: f.IsSet("transmission"), OpenBeam: f.positive("transmission"), Background: f.number("background", "a number or auto", anyNumber),
		Hardening: valueOf(f.number("hardening", "a number or auto", anyNumber)), FitHardening: f.String("hardening") == "auto",
		FitCenter: f.String("center") == "auto", Support: tomography.Support(f.String("support")),
	}}
	if len(t.options.Levels) != len(levels.values) {
		f.fail("levels", "a count or numbers")
	}
	if !slices.Contains([]string{"", "auto", "disc", "none"}, f.String("support")) {
		t.mask, t.options.Support = f.String("support"), ""
	}
	return t.run
}

func (t tomoFlags) run(j *job) error {
	t.options.Settings = j.settings
	file, err := j.open(j.input)
	if err != nil {
		return err
	}
	stack, err := pictures.Open(file, j.settings.MaxMemory)
	if err == nil {
		return t.reconstruct(j, stack, tomography.Geometry{})
	} else if !errors.Is(err, pictures.ErrUnknown) {
		return err
	}
	data, err := text.Read(file, j.settings.MaxMemory)
	switch {
	case err != nil:
		return err
	case projections.Is(data):
		return t.runStored(j, data)
	case lpmp.Is(data):
		sums, err := lpmp.Read(data, j.settings.MaxMemory)
		if err = errors.Join(err, j.refuse("an LPMP model, which has its own prior", "prior", "truncate", "weight")); err != nil {
			return err
		}
		return t.solveSums(j, sums, numbers.Spaced(0, float64(sums.Prior.MostLabels()-1), sums.Prior.MostLabels()))
	}
	table, err := text.ReadTable(data)
	if err == nil && table.Rows() == 0 {
		err = errors.New("it is no sinogram, projection file or LPMP model")
	}
	if err != nil {
		return err
	}
	return t.reconstruct(j, arrayOf(table.Values, table.Columns), tomography.Geometry{})
}

func arrayOf(values []float64, width int) pictures.Stack {
	return pictures.Single(&picture.Picture{Width: width, Height: len(values) / width, Channels: 1, Samples: picture.Slice[float64](values)})
}

func (t tomoFlags) runStored(j *job, data []byte) error {
	file, err := projections.Read(data)
	if err = errors.Join(err, j.refuse("a projection file", "convention")); err != nil {
		return err
	}
	if file.Rays != nil {
		sums, err := sumsOf(j, file, mrf.Penalty{Shape: t.options.Prior, Truncate: t.options.Truncate}, t.options.Weight)
		if err != nil {
			return err
		}
		return t.solveSums(j, sums, file.Levels)
	}
	if err := file.Scan.Validate(); err != nil {
		return err
	}
	if t.options.Levels == nil && t.options.LevelCount == 0 {
		t.options.Levels = file.Levels
	}
	return t.reconstruct(j, arrayOf(file.Scan.Data, file.Scan.Bins), file.Scan.Geometry)
}

func (t tomoFlags) solveSums(j *job, sums *tomography.Sums, levels []float64) error {
	if err := j.refuse("exact ray sums", "angles", "size", "center", "sigma", "support", "transmission", "hardening", "background", "neighbors"); err != nil {
		return err
	}
	if t.options.Levels != nil {
		if len(t.options.Levels) != len(levels) {
			return usagef("--levels gives %d values for %d labels", len(t.options.Levels), len(levels))
		}
		levels = t.options.Levels
	}
	result, err := tomography.ReconstructSums(j.ctx, sums, j.settings)
	if err != nil {
		return err
	}
	err = writeSlice(j, result, levels, 1)
	setting(j, "levels", levels)
	return err
}

// scan returns one page as a scan. A stored geometry has its readings in our order already.
func (t tomoFlags) scan(p *picture.Picture, g tomography.Geometry) (scan tomography.Scan, err error) {
	if p = arranged(p.Expanded(), t.geometry.Convention); !p.Gray() {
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

func (t tomoFlags) reconstruct(j *job, stack pictures.Stack, stored tomography.Geometry) (err error) {
	if t.mask != "" {
		if t.options.Mask, err = j.readPicture(t.mask); err != nil {
			return err
		}
	}
	g, err := j.overlay(stored, t.geometry)
	if err == nil && stack.Pages() > 1 {
		var common tomography.ScanResult
		common, err = t.estimated.get(j, func() (tomography.ScanResult, error) { return t.estimate(j, stack, g) })
		t.options, g = common.Options, common.Geometry
	}
	if err != nil {
		return err
	}
	return j.eachPage(stack, func(_ int, p *picture.Picture, settings solve.Settings) (func(int) error, error) {
		scan, err := t.scan(p, g)
		if err != nil {
			return nil, err
		}
		options := t.options
		options.Settings = settings
		result, err := tomography.Reconstruct(j.ctx, scan, options)
		return func(pages int) error {
			defer recordScan(j, result)
			return writeSlice(j, result.Result, result.Options.Levels, pages)
		}, err
	})
}

// estimate finds a stack's options on the slice, among a few, that varies the most.
func (t tomoFlags) estimate(j *job, stack pictures.Stack, g tomography.Geometry) (common tomography.ScanResult, err error) {
	var fullest tomography.Scan
	most := -1.0
	for _, page := range samplePages(stack, 9) {
		p, err := stack.Page(page)
		if err != nil {
			return common, onPage(stack, page, err)
		}
		scan, err := t.scan(p, g)
		if err != nil {
			return common, err
		}
		if spread := numbers.Quantile(scan.Data, 0.99) - numbers.Quantile(scan.Data, 0.01); spread > most || fullest.Data == nil {
			fullest, most = scan, spread
		}
	}
	common.Options, common.Geometry, err = tomography.EstimateScan(j.flags.Context, fullest, t.options)
	return common, err
}

// writeSlice adds one slice to the outputs. The report has a stack's largest residual.
func writeSlice(j *job, result tomography.Result, levels []float64, pages int) error {
	j.record(result.Result)
	if j.report.Residual == nil || number(result.Residual) > *j.report.Residual {
		j.report.Residual = new(number(result.Residual))
	}
	j.warn(result.Warnings...)
	width, height := result.Picture.Width, result.Picture.Height
	return errors.Join(j.writeLabels("labels-out", result.Labels, width, height, pages), j.writePage("output", pages, func(format pictures.Format) *picture.Picture {
		p, values := picture.New(width, height, 1, picture.Float64), slices.Clone(levels)
		if format == pictures.TIFF {
			p = picture.New(width, height, 1, picture.Float32)
		} else if !format.Exact() {
			p = picture.New(width, height, 1, picture.Uint8)
			for k, level := range levels {
				values[k] = 255 * (level - slices.Min(levels)) / (slices.Max(levels) - slices.Min(levels))
			}
		}
		p.Paint(result.Labels, values, j.settings.Threads)
		return p
	}))
}

func recordScan(j *job, result tomography.ScanResult) {
	used, g := result.Options, result.Geometry
	words := make([]string, len(used.Levels))
	for k, level := range used.Levels {
		words[k] = formatNumber(level)
	}
	estimate(j, "levels", used.Levels, strings.Join(words, ","))
	estimateNumber(j, "sigma", used.Sigma)
	estimateNumber(j, "weight", *used.Weight)
	estimateNumber(j, "neighbors", float64(used.Neighbors))
	estimateNumber(j, "background", *used.Background)
	values := map[string]float64{"center": *g.Center, "hardening": used.Hardening, "transmission": used.OpenBeam}
	for _, flag := range []string{"center", "hardening", "transmission"} {
		if setting(j, flag, values[flag]); j.flags.String(flag) == "auto" {
			estimateNumber(j, flag, values[flag])
		}
	}
	for flag, value := range map[string]float64{
		"truncate": used.Truncate, "pixel-size": g.PixelSize, "bin-size": g.BinSize, "source-distance": g.SourceDistance, "detector-distance": g.DetectorDistance,
	} {
		setting(j, flag, value)
	}
	setting(j, "prior", used.Prior)
	setting(j, "support", used.Support)
	setting(j, "convention", g.Convention)
	setting(j, "angles", g.Angles)
	setting(j, "size", fmt.Sprintf("%dx%d", g.Width, g.Height))
}
