package job

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format/lpmp"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/projections"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
	"github.com/labelimg/labelimg/job/internal/sample"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tomography"
	"github.com/labelimg/labelimg/volume"
)

// TomoOptions are those of tomography.Reconstruct, and what the files do not say.
type TomoOptions struct {
	tomography.ScanOptions
	// Geometry overrides the file's, where it is not zero. Without angles they are even over half a turn.
	Geometry tomography.Geometry
	// AngleFile names a list of the angles, and MaskFile the Mask.
	AngleFile, MaskFile string
}

// Tomo reconstructs pictures from sinograms, stacks of them, or exact ray sums.
func Tomo(ctx context.Context, files Files, options TomoOptions) (Result, error) {
	if files.Spacing != nil {
		return Result{}, given{"spacing": true}.refuse("tomo")
	}
	c := command{
		name: "tomo", suffix: "tomo", extension: pngUnlessStack, reads: append([]string{".csv", ".json", ".txt"}, pictureExtensions...),
		open:     (*task).openStack,
		outputs:  destinations{output.Result: {files.Output, pictureFile}}.solving(files),
		settings: options.Settings, work: reconstruction{TomoOptions: options, estimated: new(once[tomography.ScanResult])}.run,
	}
	return c.run(ctx, files)
}

type reconstruction struct {
	TomoOptions
	estimated    *once[tomography.ScanResult]
	storedLevels bool // the Levels are the file's, not the caller's
}

func (o reconstruction) run(t *task) error {
	o.Settings = t.settings
	file, err := t.in.Open(t.input)
	if err != nil {
		return err
	}
	stack, err := t.in.StackIn(file, t.files.Axes)
	if err == nil {
		return o.reconstruct(t, stack, tomography.Geometry{})
	} else if !errors.Is(err, pictures.ErrUnknown) {
		return err
	}
	data, err := text.Read(file, t.settings.MaxMemory)
	switch {
	case err != nil:
		return err
	case projections.Is(data):
		return o.runStored(t, data)
	case lpmp.Is(data):
		sums, err := lpmp.Read(data, t.settings.MaxMemory)
		if err = errors.Join(err, priorGiven(o.penalty(), o.Weight).refuse("an LPMP model, which has its own prior")); err != nil {
			return err
		}
		return o.solveSums(t, sums, numbers.Spaced(0, float64(sums.Prior.MostLabels()-1), sums.Prior.MostLabels()))
	}
	table, err := text.ReadTable(data)
	if err == nil && table.Rows() == 0 {
		err = errors.New("it is no sinogram, projection file or LPMP model")
	}
	if err != nil {
		return err
	}
	return o.reconstruct(t, arrayOf(table.Values, table.Columns), tomography.Geometry{})
}

func (o reconstruction) penalty() mrf.Penalty {
	return mrf.Penalty{Shape: o.Prior, Truncate: o.Truncate}
}

func arrayOf(values []float64, width int) *input.Stack {
	return input.StackOf(input.InMemory(&picture.Picture{Width: width, Height: len(values) / width, Channels: 1, Samples: picture.Slice[float64](values)}))
}

func (o reconstruction) runStored(t *task, data []byte) error {
	file, err := projections.Read(data)
	if err = errors.Join(err, given{"convention": o.Geometry.Convention != ""}.refuse("a projection file")); err != nil {
		return err
	}
	if file.Rays != nil {
		sums, err := sumsOf(t, file, o.penalty(), o.Weight)
		if err != nil {
			return err
		}
		return o.solveSums(t, sums, file.Levels)
	}
	if err := file.Scan.Validate(); err != nil {
		return err
	}
	if o.Levels == nil && o.LevelCount == 0 {
		o.Levels, o.storedLevels = file.Levels, true
	}
	return o.reconstruct(t, arrayOf(file.Scan.Data, file.Scan.Bins), file.Scan.Geometry)
}

func (o reconstruction) solveSums(t *task, sums *tomography.Sums, levels []float64) error {
	g := o.Geometry
	idle := given{
		"angles": g.Angles != nil || o.AngleFile != "", "size": g.Width != 0, "center": g.Center != nil || o.FitCenter, "sigma": o.Sigma != 0,
		"support": o.Support != "" || o.MaskFile != "" || o.Mask != nil, "transmission": o.Transmission,
		"hardening": o.Hardening != 0 || o.FitHardening, "background": o.Background != nil, "neighbors": o.Neighbors != 0,
	}
	if err := idle.refuse("exact ray sums"); err != nil {
		return err
	}
	if o.Levels != nil {
		if len(o.Levels) != len(levels) {
			return fault.Usage("--levels gives %d values for %d labels", len(o.Levels), len(levels))
		}
		levels = o.Levels
	}
	result, err := tomography.ReconstructSums(t.ctx, sums, t.settings)
	if err != nil {
		return err
	}
	p, err := t.newProblem(input.StackOf(input.InMemory(result.Picture)), volume.Pages{Count: 1, Step: 1}, 1)
	if err != nil {
		return err
	}
	recordSlice(t, result)
	t.report.note("levels", levels)
	return writeSlice(p, result, levels)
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

func (o reconstruction) reconstruct(t *task, stack *input.Stack, stored tomography.Geometry) (err error) {
	if o.MaskFile != "" {
		if o.Mask, err = t.in.Picture(o.MaskFile); err != nil {
			return err
		}
	}
	g, err := withAngles(t, overlay(stored, o.Geometry), o.AngleFile)
	if err != nil {
		return err
	}
	estimates := o.estimated.of(t)
	stack.Spacing, stack.Unit, stack.Orientation = volume.Spacing{}, "", nil // a sinogram's are not its slice's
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

// recordSlice adds one slice to the report, which has a stack's largest residual.
func recordSlice(t *task, result tomography.Result) {
	t.record(result.Result, 1)
	if t.report.Residual == nil || result.Residual > *t.report.Residual {
		t.report.Residual = new(result.Residual)
	}
	t.report.warn(result.Warnings...)
}

// writeSlice writes the result of a problem, which has another size than its sinogram.
func writeSlice(p *problem, result tomography.Result, levels []float64) error {
	width, height := result.Picture.Width, result.Picture.Height
	p.box = volume.Box{Max: volume.Point{X: width, Y: height, Z: 1}}
	p.own, p.layout.Size.X, p.layout.Size.Y = p.box, width, height
	labels, err := p.labelWriter(output.Labels, int32(len(levels)-1), 1)
	if labels != nil {
		err = labels.Write(p.box, labelPiece(p.box, result.Labels))
	}
	if err != nil {
		return err
	}
	kind, values := picture.Float64, slices.Clone(levels)
	if format := p.out[output.Result].Format(); format == pictures.TIFF {
		kind = picture.Float32
	} else if !format.Exact() {
		kind = picture.Uint8
		for k, level := range levels {
			values[k] = 255 * (level - slices.Min(levels)) / (slices.Max(levels) - slices.Min(levels))
		}
	}
	w, err := p.writer(output.Result, kind.Size())
	if err != nil {
		return err
	}
	slice := picture.New(width, height, 1, kind)
	slice.Paint(result.Labels, values, p.settings.Threads)
	return w.Write(p.box, slice)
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
	data, err := t.in.Text(name)
	if err == nil {
		g.Angles, err = text.ReadList(data)
	}
	if err == nil && len(g.Angles) == 0 {
		err = errors.New("it holds no angles")
	}
	return g, fault.In(name, err)
}
