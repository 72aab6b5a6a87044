package appearance

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/vision/internal/strokes"
	"github.com/labelimg/labelimg/volume"
)

// hintData is the cost of a class at a pixel: its colour's negative log density,
// plus a cost for being further from the class's strokes than from the others'.
type hintData struct {
	class  []int16     // the hints, which are binding
	cells  []int32     // each pixel's place in the gamut
	coarse lookup      // and in the draft
	colors [][]float32 // per class and cell
	remote [][]float32 // per class and voxel of the draft
}

func (d *hintData) cost(pixel, class int, coarse int32) float64 {
	if hint := int(d.class[pixel]); hint != strokes.Unmarked && hint != class {
		return math.Inf(1)
	}
	return float64(d.colors[class][d.cells[pixel]] + d.remote[class][coarse])
}

func (d *hintData) Costs(pixels []int32, costs []float64) {
	for i, pixel := range pixels {
		coarse := d.coarse.at(int(pixel))
		for class := range d.colors {
			costs[class*len(pixels)+i] = d.cost(int(pixel), class, coarse)
		}
	}
}

func (d *hintData) Sum(first int, labels []int32) (sum float64) {
	for i, label := range labels {
		sum += d.cost(first+i, int(label), d.coarse.at(first+i))
	}
	return sum
}

// A learner fits the classes' models to their hints.
type learner struct {
	*Energy
	hints *strokes.Hints
	gamut *gamut
	draft *draft

	marked [][]float64 // per class and cell, the voxels that the hints give to it
	colors [][]float32
	remote [][]float32
}

// FromHints learns the classes from strokes or a box.
func FromHints(ctx context.Context, v *observed.Volume, hints *strokes.Hints, options Options) (*Energy, error) {
	e, err := newEnergy(ctx, v, len(hints.Labels), options)
	if err != nil {
		return nil, err
	}
	e.Weight, e.Bytes = *cmp.Or(options.Weight, new(hintWeight(v))), e.Bytes+hints.Bytes+4
	l := &learner{Energy: e, hints: hints, draft: newDraft(v), colors: make([][]float32, e.labels)}
	l.gamut = newGamut(l.draft.channels)
	for _, step := range []func(context.Context) error{l.look, l.readHints, l.fit} {
		if err := step(ctx); err != nil {
			return nil, err
		}
	}
	e.data = func(box volume.Box, f *features) (potts.Data, error) {
		classes, err := hints.Read(box)
		return &hintData{classes, l.gamut.locate(f), l.draft.lookup(box), l.colors, l.remote}, err
	}
	return e, nil
}

// hintWeight grows with a picture's side, as a boundary's cost does against a region's.
func hintWeight(v *observed.Volume) float64 {
	const typicalPixels = 250000
	return math.Round(38 * max(math.Sqrt(float64(v.Size.X*v.Size.Y)/typicalPixels), 0.1))
}

// look finds the contrast, the gamut and the draft's colours, in one pass.
func (l *learner) look(ctx context.Context) (err error) {
	const cell, terrain = 64, 48 // bytes of a colour in the gamut, and of a draft's voxel while it is measured or solved
	classes := float64(l.labels)
	l.Held += float64(4*len(l.gamut.indices)) + float64(l.draft.pixels())*(terrain+float64(4*l.draft.channels)+4*classes)
	if err := l.check(cell * float64(min(len(l.gamut.indices), l.volume.Bounds().Voxels()))); err != nil {
		return err
	}
	l.contrast, err = measureContrast(ctx, l.volume, l.gauge, func(band observed.Piece, f *features) {
		l.gamut.admit(f)
		l.draft.addColors(band, l.gauge)
	})
	if err != nil {
		return err
	}
	l.gamut.admit(l.draft.features)
	const fitting = 160 // bytes per cell while a class is fitted
	cells := float64(len(l.gamut.cells))
	l.Held += cells * (cell + 12*classes)
	return l.check(cells * (8*classes + fitting*float64(min(l.labels, parallel.Threads(l.options.Threads)))))
}

// readHints takes the colours from the full volume, where a stroke may be one pixel wide.
func (l *learner) readHints(ctx context.Context) error {
	for range l.labels {
		l.marked = append(l.marked, make([]float64, len(l.gamut.cells)))
	}
	return observed.Bands(ctx, l.volume.Size, func(band volume.Box) error {
		classes, err := l.hints.Read(band)
		if err != nil || slices.Max(classes) == strokes.Unmarked {
			return err
		}
		l.draft.addHints(band, classes)
		return l.count(l.marked, band, func(pixel int) int { return int(classes[pixel]) })
	})
}

// count adds the voxels of a box to the counts of their class and cell.
func (l *learner) count(counts [][]float64, box volume.Box, classOf func(pixel int) int) error {
	p, err := l.volume.Read(box)
	if err != nil {
		return err
	}
	for pixel, cell := range l.gamut.locate(l.gauge.features(p)) {
		if class := classOf(pixel); class != strokes.Unmarked && !p.IsMissing(pixel) {
			counts[class][cell]++
		}
	}
	return nil
}

func (l *learner) fitColors(counts [][]float64, outliers float64) {
	parallel.For(l.options.Threads, len(counts), func(_, class int) { l.colors[class] = l.gamut.costs(counts[class], outliers) })
}

// fit allows for many outliers with strokes, which show only some of a class's colours.
func (l *learner) fit(ctx context.Context) error {
	if l.hints.OnlyBox() {
		return l.fitBox(ctx)
	}
	l.fitColors(l.marked, 0.1)
	l.remote = l.draft.remoteness(l.labels, 3.5, l.options.Threads)
	return nil
}

// fitBox labels the draft and fits the colours to its labels, in turn. A box shows all of the
// object's colours, mixed with the background's, and has nothing to measure distances from.
func (l *learner) fitBox(ctx context.Context) error {
	const rounds, outliers = 4, 0.005
	d := l.draft
	l.remote = slices.Repeat([][]float32{make([]float32, d.pixels())}, l.labels)
	trial, unshrunk := l.grid(d.features, l.options.Threads), draft{features: d.features, factor: volume.Point{X: 1, Y: 1, Z: 1}}
	trial.Data = &hintData{d.class, l.gamut.locate(d.features), unshrunk.lookup(volume.Box{Max: d.size}), l.colors, l.remote}
	trial.Weight, trial.Spacing = l.Weight/d.shortest(), d.spacing
	d.contrast().weigh(trial, d.features)
	pilot := l.options.Pilot(1e-3, 1)
	pilot.MaxMemory = memory.Without(pilot.MaxMemory, l.working())

	labels := make(mrf.Labeling, d.pixels()) // at first, all of the box is the object
	for round := 0; ; round++ {
		counts := [][]float64{slices.Clone(l.marked[0]), slices.Clone(l.marked[1])}
		err := observed.Bands(ctx, l.volume.Size, func(band volume.Box) error {
			if band = band.Intersect(*l.hints.Box); band.Empty() {
				return nil
			}
			coarse := d.lookup(band)
			return l.count(counts, band, func(pixel int) int { return int(labels[coarse.at(pixel)]) })
		})
		if l.fitColors(counts, outliers); err != nil || round == rounds || ctx.Err() != nil {
			return err
		}
		result, err := solve.Solve(ctx, trial, pilot)
		if err != nil {
			return err
		}
		labels = result.Labels
	}
}
