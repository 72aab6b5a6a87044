package tomography

import (
	"context"
	"image"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tomography/internal/scan"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// A Scan is a measured sinogram.
type Scan struct {
	Geometry
	// Data holds a reading for each angle and bin, in that order under either
	// convention. A reading that is NaN is left out.
	Data []float64
}

// A ScanResult is a reconstruction, with what was used to make it.
type ScanResult struct {
	Result
	// Options and Geometry have nothing left to estimate.
	Options  ScanOptions
	Geometry Geometry

	found sinogram.Findings
	notes []string // of the estimate
	doubt string   // about the slice of the largest residual
}

// Reconstruct finds a picture of a few levels that explains a scan.
func Reconstruct(ctx context.Context, s Scan, options ScanOptions) (ScanResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	slab, err := reconstruct(ctx, readings{Geometry: s.Geometry, data: s.Data, slices: 1}, options, 0, 1)
	return slab.ScanResult, err
}

// EstimateScan returns the options and geometry that Reconstruct would use. Use
// them to treat the slices of a stack alike.
func EstimateScan(ctx context.Context, s Scan, options ScanOptions) (ScanOptions, Geometry, error) {
	e, err := estimate(ctx, readings{Geometry: s.Geometry, data: s.Data, slices: 1}, options)
	if err != nil {
		return options, s.Geometry, err
	}
	return e.Options, e.Geometry, nil
}

// Plus returns the result of two sets of slices taken together, without labels or a picture. Each of their faults is named once.
func (r ScanResult) Plus(other ScanResult) ScanResult {
	if r.Stop == "" { // nothing yet
		r.Result.Result = solve.Result{Feasible: true, Stop: solve.GapReached}
	}
	if other.Residual >= r.Residual {
		r.Residual, r.doubt = other.Residual, other.doubt
	}
	if r.notes == nil {
		r.notes = other.notes
	}
	r.Result.Result, r.Picture, r.found = r.Result.Plus(other.Result.Result), nil, r.found.Plus(other.found)
	r.Options, r.Geometry = other.Options, other.Geometry
	r.warn()
	return r
}

func (r *ScanResult) warn() {
	r.Warnings = slices.DeleteFunc(slices.Concat([]string{r.doubt}, r.notes, r.found.Warnings()), func(w string) bool { return w == "" })
}

// A Slab is the reconstruction of some slices in a row. Its Labels and its Picture hold one below the other.
type Slab struct {
	ScanResult
	// First is the number of the first slice, and Slices how many there are.
	First, Slices int

	problem   *scan.Problem
	field     image.Rectangle // what was reconstructed, in the picture's pixels
	labels    mrf.Labeling    // there
	residuals []float64
}

// reconstruct returns the slices from first up to end. The others are a margin.
func reconstruct(ctx context.Context, r readings, options ScanOptions, first, end int) (Slab, error) {
	e, err := estimate(ctx, r, options)
	if err != nil {
		return Slab{}, err
	}
	e.model.First, e.model.End = first, end
	s := Slab{ScanResult: e.ScanResult, Slices: end - first, problem: scan.New(e.model), field: e.field}
	if s.Result.Result, err = solve.Solve(ctx, s.problem, options.Settings); err != nil {
		return Slab{}, err
	}
	check := s.problem.Check(s.Labels)
	s.labels, s.residuals, s.Residual, s.doubt, s.found = s.problem.Own(s.Labels), check.Residuals, check.Residual, check.Doubt, check.Found
	frame := image.Rect(0, 0, s.Geometry.Width, s.Geometry.Height)
	s.Labels = reframed(s.labels, s.field, frame, s.void())
	s.Picture = picture.New(frame.Dx(), frame.Dy()*s.Slices, 1, picture.Float64)
	s.Picture.Paint(s.Labels, s.Options.Levels, options.Threads)
	s.warn()
	return s, nil
}

// void returns the label of the lowest level.
func (s Slab) void() int32 {
	return int32(slices.Index(s.Options.Levels, slices.Min(s.Options.Levels)))
}

// reframed returns the pixels in another rectangle of some slices, with a filler where they have none.
func reframed[T any](pixels []T, from, to image.Rectangle, filler T) []T {
	count, shared := len(pixels)/(from.Dx()*from.Dy()), from.Intersect(to)
	moved := slices.Repeat([]T{filler}, count*to.Dx()*to.Dy())
	for slice := range count {
		row := func(r image.Rectangle, y int) int { return (slice*r.Dy()+y-r.Min.Y)*r.Dx() + shared.Min.X - r.Min.X }
		for y := shared.Min.Y; y < shared.Max.Y; y++ {
			copy(moved[row(to, y):][:shared.Dx()], pixels[row(from, y):])
		}
	}
	return moved
}
