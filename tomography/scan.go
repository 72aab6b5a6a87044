package tomography

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/projector"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
)

// A Scan is a measured sinogram.
type Scan struct {
	Geometry
	// Data holds a reading for each angle and bin, in that order under either
	// convention. A reading that is NaN is left out.
	Data []float64
}

// Project returns the line integrals of a grey picture, plus Gaussian noise of the
// given deviation. The geometry's size is the picture's, and zero bins means
// enough for its diagonal.
func Project(img image.Image, g Geometry, noise float64, seed uint64) (Scan, error) {
	p := picture.FromImage(img)
	if !p.Gray() {
		return Scan{}, inputErrorf("only a grey picture can be projected")
	}
	if g.Width, g.Height = p.Width, p.Height; g.Bins == 0 {
		g.Bins = int(min(math.Ceil(math.Hypot(float64(p.Width), float64(p.Height))/g.resolved().binPixels()), maxSide*2))
	}
	if err := g.Validate(); err != nil {
		return Scan{}, err
	}
	values, data := make([]float64, p.Pixels()), make([]float64, len(g.Angles)*g.Bins)
	p.Samples.Read(values, 0, p.Channels)
	if at := slices.IndexFunc(values, func(v float64) bool { return v-v != 0 }); at >= 0 {
		return Scan{}, inputErrorf("the pixel at row %d, column %d is %g", at/p.Width, at%p.Width, values[at])
	}
	used, rng := g.resolved(), rand.New(rand.NewPCG(seed, 5))
	projector.New(p.Width, p.Height, used.rays(), 0).ExactForward(data, values)
	for i := range data {
		data[i] = float64(data[i]*used.PixelSize) + float64(noise*rng.NormFloat64())
	}
	return Scan{g, data}, nil
}

// Support says where the object can be. Elsewhere pixels have the lowest level.
type Support string

// The supports.
const (
	AutoSupport Support = "auto" // what the data do not show to be empty
	DiscSupport Support = "disc" // the largest disc in the picture
	NoSupport   Support = "none"
)

// ScanOptions describe the measurement and the energy: |A x - b|^2 / (2 sigma^2) plus
// Weight times the penalties. Whatever is left zero is estimated, unless its comment says otherwise.
type ScanOptions struct {
	// Levels are the attenuations per unit of length. Labels number them as given.
	Levels []float64
	// LevelCount, instead of Levels, is how many to estimate.
	LevelCount int
	// Sigma is the deviation of the line integrals' noise.
	Sigma float64
	// Prior, Truncate and Weight give the penalty on the label numbers of two neighbours.
	Prior    mrf.Shape
	Truncate float64
	Weight   *float64
	// Neighbors is 4 or 8. The default is 8, or 4 beside a given Weight.
	Neighbors int

	// Transmission says that the data are intensities, and OpenBeam what they are without the object.
	Transmission bool
	OpenBeam     float64
	// Background is what a line integral reads where there is nothing.
	Background *float64
	// Hardening is B in: measured = p - B p^2. It is estimated only if FitHardening is set.
	Hardening    float64
	FitHardening bool
	// FitCenter estimates the bin that the axis falls on.
	FitCenter bool

	Support Support
	// Mask, instead of Support, has the picture's size and is 0 where there is nothing.
	Mask image.Image

	solve.Settings
}

const maxScanLevels = 64

// Validate reports the first option that makes no sense for any scan.
func (o ScanOptions) Validate() error {
	invalid := func(cause string) error { return fmt.Errorf("%w: %s", solve.ErrSettings, cause) }
	senseless := func(v float64) bool { return !(math.Abs(v) <= 1e20) }
	weight, background := *cmp.Or(o.Weight, new(0.0)), *cmp.Or(o.Background, new(0.0))
	switch count := max(len(o.Levels), o.LevelCount); {
	case o.Levels != nil && o.LevelCount != 0:
		return invalid("give the levels or their count, not both")
	case o.LevelCount < 0 || count == 1 || count > maxScanLevels || len(slices.Compact(slices.Sorted(slices.Values(o.Levels)))) != len(o.Levels):
		return invalid(fmt.Sprintf("there must be 2 to %d different levels", maxScanLevels))
	case slices.ContainsFunc(append([]float64{o.Sigma, o.OpenBeam, o.Hardening, weight, background}, o.Levels...), senseless):
		return invalid("levels, sigma and the other numbers must lie within ±1e20")
	case min(o.Sigma, o.OpenBeam, weight) < 0 || (o.Sigma > 0 && o.Sigma < 1e-20):
		return invalid("sigma, the weight and the open beam must be positive")
	case o.Neighbors != 0 && o.Neighbors != 4 && o.Neighbors != 8:
		return invalid("a pixel has 4 or 8 neighbours")
	case !slices.Contains([]Support{"", AutoSupport, DiscSupport, NoSupport}, o.Support):
		return invalid("the support is auto, disc or none")
	case o.Solver != "" && o.Solver != solve.Auto:
		return invalid(fmt.Sprintf("%s needs exact ray sums; a measured scan takes the solver auto", o.Solver))
	}
	return errors.Join(mrf.Penalty{Shape: o.Prior, Truncate: o.Truncate}.Validate(), o.Settings.Validate())
}

// A ScanResult is a reconstruction, with what was used to make it.
type ScanResult struct {
	Result
	// Options and Geometry have nothing left to estimate.
	Options  ScanOptions
	Geometry Geometry
}

// Reconstruct finds a picture of a few levels that explains a scan.
func Reconstruct(ctx context.Context, scan Scan, options ScanOptions) (ScanResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	m, err := prepare(ctx, scan, options)
	if err != nil {
		return ScanResult{}, err
	}
	problem := newScanProblem(m)
	solved, err := solve.Solve(ctx, problem, m.options.Settings)
	if err != nil {
		return ScanResult{}, err
	}
	result := ScanResult{Result{Result: solved, Picture: picture.New(m.Width, m.Height, 1, picture.Float64)}, m.options, m.Geometry}
	result.Picture.Paint(solved.Labels, m.options.Levels, options.Threads)
	result.Residual = math.Sqrt(problem.squaredResidual(solved.Labels) / float64(len(problem.data)))
	result.Warnings = slices.Concat(m.warnings, m.explain(result.Residual))
	return result, nil
}

// EstimateScan returns the options and geometry that Reconstruct would use. Use
// them to treat the slices of a stack alike.
func EstimateScan(ctx context.Context, scan Scan, options ScanOptions) (ScanOptions, Geometry, error) {
	m, err := prepare(ctx, scan, options)
	if err != nil {
		return options, scan.Geometry, err
	}
	return m.options, m.Geometry, nil
}

// A measurement is a scan on its way from readings to line integrals and a complete energy.
type measurement struct {
	Geometry           // resolved
	readings []float64 // line integrals as measured; NaN where there is none
	options  ScanOptions
	noise    float64 // estimated from the readings alone
	peak     float64 // the highest reading, but for outliers
	empty    []bool  // the pixels outside the support
	warnings []string
}

func prepare(ctx context.Context, scan Scan, options ScanOptions) (*measurement, error) {
	if err := errors.Join(options.Validate(), scan.Validate()); err != nil {
		return nil, err
	}
	if len(scan.Data) != len(scan.Angles)*scan.Bins {
		return nil, inputErrorf("%d readings are not %d angles of %d bins", len(scan.Data), len(scan.Angles), scan.Bins)
	}
	m := &measurement{Geometry: scan.resolved(), readings: slices.Clone(scan.Data), options: options}
	const perPixel, perRay = 200, 250
	job := fmt.Sprintf("reconstructing %d x %d pixels", m.Width, m.Height)
	if err := memory.Check(job, perPixel*float64(m.Width*m.Height)+perRay*float64(len(m.readings))+8*min(m.entries(), mostEntries), options.MaxMemory); err != nil {
		return nil, err
	}
	for _, stage := range []func() error{m.checkAngles, m.calibrate, m.checkOrder, m.placeAxis, m.findSupport} {
		if err := stage(); err != nil {
			return nil, err
		}
	}
	return m, m.estimate(ctx)
}

// entries estimates the size of the projection matrix.
func (g Geometry) entries() float64 {
	return 2 * float64(g.Width*g.Height) * float64(len(g.Angles)) / g.binPixels()
}

func (m *measurement) view(angle int) []float64 { return m.readings[angle*m.Bins:][:m.Bins] }

// straightened undoes beam hardening. Past the parabola's top it stays there.
func straightened(reading, hardening float64) float64 {
	return 2 * reading / (1 + math.Sqrt(max(1-float64(4*hardening*reading), 0)))
}
