package main

import (
	"context"
	"image"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/disintegration/imaging"

	"github.com/labelimg/labelimg/format/pictures"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tomography"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/volume"
)

// rawScanSamples makes a raw scan with a beamline's faults: an uneven beam, an axis off the middle, stripes, a dead column and stray counts.
func rawScanSamples(ctx context.Context) (input, result image.Image) {
	const views, open, dark, centre, dead = 40, 3000, 100, 49.3, 31
	size, rng := volume.Point{X: 96, Y: 96, Z: 12}, synth.Rand(7)
	labels, angles := synth.Cylinder(size, 40, 3), tomography.EvenAngles(views)
	for i, grain := range synth.Grains(size, 9, 1, 2) {
		if grain == 2 && labels[i] == 1 {
			labels[i] = 2
		}
	}
	var sinograms [][]float64
	for slice := range slices.Chunk(labels, size.X*size.Y) {
		sinograms = append(sinograms, synth.Integrals(slice, []float64{0, 0.015, 0.035}, angles, size.X, centre))
	}
	record := func(name string, frames int, counts func(frame, row, bin int) float64) *volume.Volume {
		p := picture.New(size.X, frames*size.Z, 1, picture.Uint16)
		for i := range p.Pixels() {
			bin := i % size.X
			mean := counts(i/size.X/size.Z, i/size.X%size.Z, bin) * (1 - float64((bin-40)*(bin-40))/12000)
			if bin == dead {
				mean = 0
			}
			p.Samples.Set(i, dark+distuv.Poisson{Lambda: mean + 2, Src: rng}.Rand())
			if mean > 0 && rng.IntN(4000) == 0 {
				p.Samples.Set(i, 40000)
			}
		}
		v := must(volume.Of(p, frames))
		save(name, func(w io.Writer) error { return pictures.TIFF.WriteVolume(ctx, w, v, 0) })
		return v
	}
	stripes := brute.Normal(rng, size.X)
	stack := must(tomography.Frames{
		Projections: record("samples/frames.tif", views, func(view, row, bin int) float64 {
			return open * (1 + 0.01*stripes[bin]) * math.Exp(-sinograms[row][view*size.X+bin])
		}),
		Flats: record("samples/flats.tif", 5, func(int, int, int) float64 { return open }),
		Darks: record("samples/darks.tif", 3, func(int, int, int) float64 { return 0 }),
	}.Stack(ctx, 0))
	stack.Angles, stack.Coupled = angles, true
	must(tomography.ReconstructStack(ctx, stack, 0, size.Z, tomography.ScanOptions{FitCenter: true}, func(slab tomography.Slab) error {
		preview := slab.Preview((size.Z - 1) / 2)
		figure("raw", preview)
		side := preview.Bounds().Dy()
		input, result = imaging.CropAnchor(preview, side, side, imaging.Left), imaging.CropCenter(preview, side, side)
		return nil
	}))
	return input, result
}
