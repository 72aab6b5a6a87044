package tomography

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tomography/internal/materials"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
	"github.com/labelimg/labelimg/tomography/internal/scan"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
	"github.com/labelimg/labelimg/tomography/internal/support"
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
}

// Reconstruct finds a picture of a few levels that explains a scan.
func Reconstruct(ctx context.Context, s Scan, options ScanOptions) (ScanResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	result := ScanResult{Options: options, Geometry: s.Geometry}
	model, err := estimate(ctx, s.Data, &result.Options, &result.Geometry)
	if err != nil {
		return ScanResult{}, err
	}
	problem := scan.New(model)
	if result.Result.Result, err = solve.Solve(ctx, problem, options.Settings); err != nil {
		return ScanResult{}, err
	}
	result.Picture = picture.New(model.Width, model.Height, 1, picture.Float64)
	result.Picture.Paint(result.Labels, model.Levels, options.Threads)
	result.Residual = problem.Residual(result.Labels)
	result.Warnings = slices.Concat(model.Warnings, model.Explain(result.Residual, materials.Gap(model.Levels)))
	return result, nil
}

// EstimateScan returns the options and geometry that Reconstruct would use. Use
// them to treat the slices of a stack alike.
func EstimateScan(ctx context.Context, s Scan, options ScanOptions) (ScanOptions, Geometry, error) {
	complete, g := options, s.Geometry
	if _, err := estimate(ctx, s.Data, &complete, &g); err != nil {
		return options, s.Geometry, err
	}
	return complete, g, nil
}

// estimate completes the options and the geometry, and returns the energy that they then state.
func estimate(ctx context.Context, data []float64, o *ScanOptions, g *Geometry) (scan.Model, error) {
	if err := errors.Join(o.Validate(), g.Validate()); err != nil {
		return scan.Model{}, err
	}
	if len(data) != len(g.Angles)*g.Bins {
		return scan.Model{}, inputErrorf("%d readings are not %d angles of %d bins", len(data), len(g.Angles), g.Bins)
	}
	*g = g.resolved()
	found := materials.Materials{Levels: o.Levels, Count: o.LevelCount, Hardening: o.Hardening, FitHardening: o.FitHardening}
	need := max(found.Memory(g.beam()), scan.Memory(g.beam()))
	if err := memory.Check(fmt.Sprintf("reconstructing %d x %d pixels", g.Width, g.Height), need, o.MaxMemory); err != nil {
		return scan.Model{}, err
	}
	s, err := calibrate(data, o, g)
	if err != nil {
		return scan.Model{}, inputErrorf("%v", err)
	}
	if o.Weight != nil {
		o.Neighbors = cmp.Or(o.Neighbors, 4)
	}
	o.Neighbors, o.Support = cmp.Or(o.Neighbors, 8), cmp.Or(o.Support, AutoSupport)
	o.Prior, o.Truncate = cmp.Or(o.Prior, mrf.Potts), cmp.Or(o.Truncate, math.Inf(1))
	p := &pyramid.Pyramid{Sinogram: s, Neighbors: o.Neighbors, Threads: o.Threads}
	if p.Empty, err = o.outside(s); err != nil {
		return scan.Model{}, err
	}
	if err := found.Fit(context.WithoutCancel(ctx), p); err != nil {
		return scan.Model{}, inputErrorf("%v", err)
	}
	o.Levels, o.LevelCount, o.Hardening, o.FitHardening = found.Levels, 0, found.Hardening, false
	gap := materials.Gap(o.Levels)
	o.Sigma = cmp.Or(o.Sigma, numbers.Significant(materials.Sigma(s, gap), 3))
	o.Weight = cmp.Or(o.Weight, new(numbers.Significant(materials.Weight(p, o.Sigma, gap), 3)))
	penalty := mrf.Penalty{Shape: o.Prior, Truncate: o.Truncate}
	return scan.Model{Pyramid: p, Levels: o.Levels, Hardening: o.Hardening, Sigma: o.Sigma, Penalty: penalty, Weight: *o.Weight}, nil
}

// calibrate completes what the readings alone decide.
func calibrate(data []float64, o *ScanOptions, g *Geometry) (*sinogram.Sinogram, error) {
	s, err := sinogram.New(g.beam(), data, sinogram.Calibration{Transmission: o.Transmission, OpenBeam: o.OpenBeam, Background: o.Background})
	if err == nil && o.FitCenter {
		err = s.FitCenter()
	}
	if err != nil {
		return nil, err
	}
	o.OpenBeam, o.Background, o.FitCenter, g.Center = s.OpenBeam, s.Background, false, new(s.Center)
	return s, nil
}

// outside marks the pixels that must be empty.
func (o ScanOptions) outside(s *sinogram.Sinogram) ([]bool, error) {
	switch {
	case o.Mask != nil:
		mask := picture.FromImage(o.Mask).Expanded()
		if mask.Width != s.Width || mask.Height != s.Height {
			return nil, inputErrorf("the support's mask is %d x %d, and the picture %d x %d", mask.Width, mask.Height, s.Width, s.Height)
		}
		return mask.Blank(), nil
	case o.Support == DiscSupport:
		return support.OutsideDisc(s.Beam), nil
	case o.Support == AutoSupport && (o.Levels == nil || slices.Min(o.Levels) == 0):
		return support.OutsideShadows(s), nil
	}
	return make([]bool, s.Pixels()), nil
}
