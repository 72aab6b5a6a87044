package observed

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/volume"
)

const (
	crop        = 64 // the side of a mosaic's parts in a picture
	sampleCrops = 9
)

// A mosaic puts evenly spread parts of a volume side by side.
type mosaic struct {
	Piece
	columns, rows, pages []int // those that are kept
}

// newMosaic keeps about as many voxels as crops x crops parts of a picture have.
// The parts of a volume are narrower, and deep enough to have an inside.
func newMosaic(size volume.Point, crops int) *mosaic {
	const depth, layers = 8, 3
	m, side := &mosaic{pages: spread(size.Z, layers, depth)}, crop
	if size.Z > 1 {
		side = crop / 2
		crops = max(int(float64(2*crops)/math.Sqrt(float64(len(m.pages)))+0.5), 2)
	}
	m.rows = spread(size.Y, max(crops, crops*crops*side/size.X), side)
	m.columns = spread(size.X, max(crops, crops*crops*side/size.Y), side)
	if size.Z > 1 { // small pages leave room for more of them
		m.pages = spread(size.Z, max(layers, layers*crops*crops*side*side/(len(m.rows)*len(m.columns))), depth)
	}
	m.Box.Max = volume.Point{X: len(m.columns), Y: len(m.rows), Z: len(m.pages)}
	return m
}

// spread returns the numbers below size, or so many evenly spread runs of them.
func spread(size, runs, length int) (kept []int) {
	for i := range min(size, runs*length) {
		kept = append(kept, i+i/length*max(0, size-runs*length)/(runs-1))
	}
	return kept
}

// add takes what it keeps of a piece of whole rows.
func (m *mosaic) add(p Piece) {
	if m.Picture == nil {
		if m.Picture = p.Like(len(m.columns), len(m.rows)*len(m.pages)); p.Missing != nil {
			m.Missing = make([]bool, m.Pixels())
		}
	}
	within := func(kept []int, from, to int) (first, end int) {
		first, _ = slices.BinarySearch(kept, from)
		end, _ = slices.BinarySearch(kept, to)
		return first, end
	}
	size, dst, src := p.Channels*p.Samples.Kind().Size(), m.Samples.Bytes(), p.Samples.Bytes()
	for z, end := within(m.pages, p.Box.Min.Z, p.Box.Max.Z); z < end; z++ {
		for y, end := within(m.rows, p.Box.Min.Y, p.Box.Max.Y); y < end; y++ {
			to, from := m.Box.Index(volume.Point{Y: y, Z: z}), p.Box.Index(volume.Point{Y: m.rows[y], Z: m.pages[z]})
			for x, column := range m.columns {
				if copy(dst[(to+x)*size:][:size], src[(from+column)*size:]); p.Missing != nil {
					m.Missing[to+x] = p.Missing[from+column]
				}
			}
		}
	}
}

// Mosaic returns a smaller sample of a sample, with the voxels of crops x crops parts of a picture.
func (p Piece) Mosaic(crops int) Piece {
	m := newMosaic(p.Box.Size(), crops)
	m.add(p)
	return m.Piece
}

// SampleVoxels returns the size of a summary's sample.
func (v *Volume) SampleVoxels() float64 { return float64(newMosaic(v.Size, sampleCrops).Box.Voxels()) }
