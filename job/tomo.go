package job

import (
	"context"
	"errors"
	"slices"

	"github.com/labelimg/labelimg/format/lpmp"
	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/format/projections"
	"github.com/labelimg/labelimg/format/text"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/job/internal/fault"
	"github.com/labelimg/labelimg/job/internal/input"
	"github.com/labelimg/labelimg/job/internal/output"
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
		hints: []string{options.MaskFile, options.AngleFile}, open: (*task).openStack,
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
	file, err := t.openInput(t.input)
	if err != nil {
		return err
	}
	stack, err := file.Stack(t.files.Axes)
	if err == nil {
		return o.reconstruct(t, stack, tomography.Geometry{})
	} else if !errors.Is(err, pictures.ErrUnknown) {
		return err
	}
	data, err := file.Text()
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
