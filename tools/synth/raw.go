package synth

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/volume"
)

// A RawScan is what a beamline records of a Cylinder with dense grains (2), and the truth.
type RawScan struct {
	Projections, Flats, Darks *volume.Volume
	Labels                    []int32
	// Levels are the labels' attenuations per bin.
	Levels []float64
}

// NewRawScan returns a scan with a beamline's faults: an uneven beam, stripes, a dead column and stray counts.
// The axis falls on the bin centre. More bins show an object of the same thickness, with more grains.
func NewRawScan(bins, rows int, angles []float64, centre float64, seed uint64) RawScan {
	const open, dark, strayCount, strayOneIn = 3000, 100, 40000, 4000
	size, rng, zoom, dead := volume.Point{X: bins, Y: bins, Z: rows}, Rand(seed), float64(bins)/96, 31*bins/96
	s := RawScan{Labels: Cylinder(size, 40*zoom, 3), Levels: []float64{0, 0.015 / zoom, 0.035 / zoom}}
	for i, grain := range Grains(size, 9, 1, 2) {
		if grain == 2 && s.Labels[i] == 1 {
			s.Labels[i] = 2
		}
	}
	var sinograms [][]float64
	for slice := range slices.Chunk(s.Labels, bins*bins) {
		sinograms = append(sinograms, Integrals(slice, s.Levels, angles, bins, centre))
	}
	record := func(frames int, photons func(frame, row, bin int) float64) *volume.Volume {
		p := picture.New(bins, frames*rows, 1, picture.Uint16)
		for i := range p.Pixels() {
			bin := i % bins
			aside := float64(bin)/zoom - 40
			mean := photons(i/bins/rows, i/bins%rows, bin) * (1 - aside*aside/12000)
			if bin == dead {
				mean = 0
			}
			p.Samples.Set(i, dark+distuv.Poisson{Lambda: mean + 2, Src: rng}.Rand())
			if mean > 0 && rng.IntN(strayOneIn) == 0 {
				p.Samples.Set(i, strayCount)
			}
		}
		return brute.Must(volume.Of(p, frames))
	}
	stripes := brute.Normal(rng, bins)
	s.Projections = record(len(angles), func(view, row, bin int) float64 {
		return open * (1 + 0.01*stripes[bin]) * math.Exp(-sinograms[row][view*bins+bin])
	})
	s.Flats = record(5, func(int, int, int) float64 { return open })
	s.Darks = record(3, func(int, int, int) float64 { return 0 })
	return s
}
