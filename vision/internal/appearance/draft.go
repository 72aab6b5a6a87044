package appearance

import (
	"cmp"
	"math"
	"slices"

	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/vision/internal/strokes"
	"github.com/labelimg/labelimg/volume"
)

// A draft is a small copy of a volume, on which distances are measured and a box is first solved.
type draft struct {
	*features
	whole   volume.Point
	factor  volume.Point   // a voxel of the draft is so many of the whole's
	spacing volume.Spacing // in the whole's shortest edges
	class   []int16
}

// draftFactor shrinks the finest axes first, so that the draft's voxels are about cubes.
func draftFactor(size volume.Point, s volume.Spacing) volume.Point {
	const pixels, voxels = 40000, 1 << 17
	if size.Z == 1 {
		factor := int(math.Ceil(math.Sqrt(float64(size.X*size.Y) / pixels)))
		return volume.Point{X: factor, Y: factor, Z: 1}
	}
	for side := 1.0; ; side *= 1.25 {
		along := func(size int, length float64) int { return int(min(max(math.Round(side/length), 1), float64(size))) }
		factor := volume.Point{X: along(size.X, s.X), Y: along(size.Y, s.Y), Z: along(size.Z, s.Z)}
		if (volume.Box{Max: shrunk(size, factor)}).Voxels() <= voxels {
			return factor
		}
	}
}

func shrunk(size, factor volume.Point) volume.Point {
	return volume.Point{X: (size.X + factor.X - 1) / factor.X, Y: (size.Y + factor.Y - 1) / factor.Y, Z: (size.Z + factor.Z - 1) / factor.Z}
}

// newDraft returns a black and unmarked draft.
func newDraft(v *observed.Volume) *draft {
	s := cmp.Or(v.Spacing, volume.Spacing{X: 1, Y: 1, Z: 1})
	shortest := min(s.X, s.Y, s.Z)
	relative := func(length float64) float64 { return min(length/shortest, 1e6) } // beyond that nothing is coupled
	s = volume.Spacing{X: relative(s.X), Y: relative(s.Y), Z: relative(s.Z)}
	factor := draftFactor(v.Size, s)
	d := &draft{features: newFeatures(shrunk(v.Size, factor), v.Colors()), whole: v.Size, factor: factor}
	d.spacing = volume.Spacing{X: s.X * float64(factor.X), Y: s.Y * float64(factor.Y), Z: s.Z * float64(factor.Z)}
	if v.Size.Z == 1 {
		d.spacing.Z = d.spacing.X
	}
	d.class = slices.Repeat([]int16{strokes.Unmarked}, d.pixels())
	return d
}

func (d *draft) shortest() float64 { return min(d.spacing.X, d.spacing.Y, d.spacing.Z) }

// A lookup finds the draft's voxel for each of a box's.
type lookup struct{ rows, columns []int32 }

func (d *draft) lookup(box volume.Box) (l lookup) {
	for z := box.Min.Z; z < box.Max.Z; z++ {
		for y := box.Min.Y; y < box.Max.Y; y++ {
			l.rows = append(l.rows, int32((z/d.factor.Z*d.size.Y+y/d.factor.Y)*d.size.X))
		}
	}
	for x := box.Min.X; x < box.Max.X; x++ {
		l.columns = append(l.columns, int32(x/d.factor.X))
	}
	return l
}

func (l lookup) at(pixel int) int32 {
	i, width := uint32(pixel), uint32(len(l.columns)) // which divides faster
	return l.rows[i/width] + l.columns[i%width]
}

// addColors adds a band's share to the means of the draft's voxels.
func (d *draft) addColors(band observed.Piece, g gauge) {
	row, z := make([]float64, band.Width), band.Box.Min.Z
	pages := min(d.factor.Z, d.whole.Z-z/d.factor.Z*d.factor.Z)
	for i, first := range d.lookup(band.Box).rows {
		y := band.Box.Min.Y + i
		rows, out := pages*min(d.factor.Y, d.whole.Y-y/d.factor.Y*d.factor.Y), d.values[int(first)*d.channels:]
		for c := range band.Colors() {
			g.read(row, band, i, c)
			for x := range d.size.X {
				block, sum := row[x*d.factor.X:min((x+1)*d.factor.X, band.Width)], 0.0
				for _, v := range block {
					sum += v - g.low
				}
				out[x*d.channels+c%3] += float32(sum * g.scale / float64(rows*len(block)))
			}
		}
	}
}

// addHints marks the voxels that hold a box's hints. The object's strokes win over others in the same voxel.
func (d *draft) addHints(box volume.Box, classes []int16) {
	l := d.lookup(box)
	for i, own := range classes {
		if own == strokes.Unmarked {
			continue
		}
		if class := &d.class[l.at(i)]; *class == strokes.Unmarked || own < *class {
			*class = own
		}
	}
}
