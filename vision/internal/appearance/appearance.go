// Package appearance builds the energies of segmenting: from a model of each class's
// colours and of its distance from its strokes, or from a classifier's probabilities.
// In both, a boundary costs less where neighbours differ.
package appearance

import (
	"context"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/costs"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// Options are those of vision.SegmentOptions that matter here. Only Weight may be left to choose.
type Options struct {
	Weight    *float64
	Neighbors int

	solve.Settings
}

// An Energy makes the grid of any box of a volume.
type Energy struct {
	// Weight is the one used.
	Weight float64
	// Bytes is the memory per voxel that reading a piece and its Grid take, and Held that of the models, beside the volume's own.
	Bytes, Held float64

	volume   *observed.Volume
	labels   int
	options  Options
	gauge    gauge
	contrast contrast
	data     func(volume.Box, *features) (potts.Data, error)
}

func newEnergy(ctx context.Context, v *observed.Volume, labels int, options Options) (*Energy, error) {
	e := &Energy{volume: v, labels: labels, options: options}
	features, weights := 4*float64(newFeatures(volume.Point{}, v.Colors()).channels), 8*float64(options.Neighbors/2)
	e.Bytes = v.Bytes() + features + weights
	if err := e.check(0); err != nil {
		return nil, err
	}
	low, high, err := v.Extremes(ctx)
	if err != nil {
		return nil, err
	}
	e.gauge = newGauge(low, high, v.Colors())
	return e, nil
}

// working returns the memory of a pass, in which a band may be read with the next page's.
func (e *Energy) working() float64 {
	return e.volume.Held + e.Held + 2*observed.BandVoxels(e.volume.Size, 1)*e.Bytes
}

func (e *Energy) check(further float64) error {
	return memory.Check("learning what the classes look like", e.working()+further, e.options.MaxMemory)
}

// Grid returns the energy of a piece of the volume.
func (e *Energy) Grid(p observed.Piece, threads int) (_ *potts.Grid, err error) {
	f := e.gauge.features(p)
	g := e.grid(f, threads)
	if g.Data, err = e.data(p.Box, f); err != nil {
		return nil, err
	}
	e.contrast.weigh(g, f)
	costs.Omit(g, p)
	return g, nil
}

func (e *Energy) grid(f *features, threads int) *potts.Grid {
	return &potts.Grid{
		Width: f.size.X, Height: f.size.Y, Depth: f.size.Z, Labels: e.labels,
		Weight: e.Weight, Spacing: e.volume.Spacing, Neighbors: e.options.Neighbors, Threads: threads,
	}
}
