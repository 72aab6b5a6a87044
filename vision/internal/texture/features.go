// Package texture describes the surroundings of each small cell of a picture at several scales,
// and tells classes apart by that with a forest of randomised trees.
package texture

import (
	"math"

	"github.com/labelimg/labelimg/internal/kernel"
)

const (
	// Cell is the pixels along the side of one.
	Cell = 4
	// Margin is the pixels around a cell that its features depend on.
	Margin = 8 * Cell

	// A scale's differences span twice as many pixels as those of the one before, and the first's span one.
	scales = 5
	// The windows are 3 and 7 cells wide.
	windows = 2
)

// Count returns how many features a picture of some channels has. For each window they are: the mean of each channel;
// the skew; and for each scale the roughness, how much of it is upright and how much slanted, and but for the last its ratio to the next.
func Count(channels int) int { return windows * (channels + 4*scales) }

// Bytes is the memory per pixel that Measure takes.
const Bytes = 40

// Features hold a plane of cells for each feature.
type Features struct {
	Width, Height int
	Planes        [][]float32
}

// Measure returns the features of a picture with interleaved channels, from 0 to 255. Beyond its edges it is taken to repeat them.
func Measure(values []float32, width, height, channels int) Features {
	cells := plane{width: (width + Cell - 1) / Cell, height: (height + Cell - 1) / Cell}
	gray := newPlane(cells.width*Cell, cells.height*Cell)
	measures := make([]plane, channels)
	for c := range measures {
		measures[c] = cells.blank()
	}
	for y := range gray.height {
		row, source := gray.row(y), values[min(y, height-1)*width*channels:][:width*channels]
		for c, mean := range measures {
			sums := mean.row(y / Cell)
			for x := range row {
				v := source[min(x, width-1)*channels+c]
				row[x], sums[x/Cell] = row[x]+v, sums[x/Cell]+v/(Cell*Cell)
			}
		}
	}
	halved := gray.halved()
	coarse := halved.halved()
	measures = append(measures, gray.skew(coarse))
	for _, differences := range [scales][3]plane{
		gray.differences(1, Cell), halved.differences(1, Cell/2), coarse.differences(1, 1), coarse.pooled(1).differences(2, 1), coarse.pooled(1).pooled(1).differences(4, 1),
	} {
		measures = append(measures, differences[:]...)
	}
	f := Features{Width: cells.width, Height: cells.height}
	for window := range windows {
		for i, p := range measures {
			measures[i] = p.pooled(1 + window)
		}
		f.add(measures, channels+1)
	}
	return f
}

// add takes some pooled measures as they are, and those of the scales in proportion.
func (f *Features) add(measures []plane, plain int) {
	const faint = 1 // a roughness in which no direction shows
	ratio := func(a, b plane) []float32 {
		ratios := make([]float32, len(a.values))
		for i, v := range a.values {
			ratios[i] = v / (b.values[i] + faint)
		}
		return ratios
	}
	for _, p := range measures[:plain] {
		f.Planes = append(f.Planes, p.values)
	}
	for scale := measures[plain:]; len(scale) > 0; scale = scale[3:] {
		if f.Planes = append(f.Planes, scale[0].values, ratio(scale[1], scale[0]), ratio(scale[2], scale[0])); len(scale) > 3 {
			f.Planes = append(f.Planes, ratio(scale[0], scale[3]))
		}
	}
}

// Append adds those of one cell to a list.
func (f Features) Append(list []float32, cell int) []float32 {
	for _, p := range f.Planes {
		list = append(list, p[cell])
	}
	return list
}

type plane struct {
	width, height int
	values        []float32
}

func newPlane(width, height int) plane { return plane{width, height, make([]float32, width*height)} }

func (p plane) blank() plane { return newPlane(p.width, p.height) }

func (p plane) row(y int) []float32 { return p.values[min(max(y, 0), p.height-1)*p.width:][:p.width] }

func (p plane) halved() plane {
	half := newPlane(p.width/2, p.height/2)
	for y := range half.height {
		above, below, means := p.row(2*y), p.row(2*y+1), half.row(y)
		for x := range means {
			means[x] = (above[2*x] + above[2*x+1] + below[2*x] + below[2*x+1]) / 4
		}
	}
	return half
}

// shift stores a row as it is seen from so many places further left.
func shift(shifted, row []float32, places int) []float32 {
	from, to := min(max(-places, 0), len(row)), max(len(row)-max(places, 0), 0)
	for x := range from {
		shifted[x] = row[0]
	}
	for x := to; x < len(row); x++ {
		shifted[x] = row[len(row)-1]
	}
	if from < to {
		copy(shifted[from:to], row[from+places:])
	}
	return shifted
}

// pooled returns the means of three by three values that lie some places apart.
func (p plane) pooled(apart int) plane {
	means, column, shifted := p.blank(), make([]float32, p.width), make([]float32, p.width)
	for y := range p.height {
		copy(column, p.row(y))
		kernel.AddScaled(column, p.row(y-apart), 1)
		kernel.AddScaled(column, p.row(y+apart), 1)
		for _, places := range [...]int{-apart, 0, apart} {
			kernel.AddScaled(means.row(y), shift(shifted, column, places), 1.0/9)
		}
	}
	return means
}

func abs(v float32) float32 { return math.Float32frombits(math.Float32bits(v) &^ (1 << 31)) }

// differences returns three means over squares of a side: of the sizes of the differences in four directions, of how
// much those along a row exceed those along a column, and of the like for the two diagonals. Each spans some places.
func (p plane) differences(span, side int) (means [3]plane) {
	for i := range means {
		means[i] = newPlane(p.width/side, p.height/side)
	}
	before, share := span/2, 1/float32(side*side)
	var corners [4][]float32
	for i := range corners {
		corners[i] = make([]float32, p.width)
	}
	for y := range p.height {
		above, below := p.row(y-before), p.row(y-before+span)
		a, b := shift(corners[0], above, -before), shift(corners[1], above, span-before)[:p.width]
		c, d := shift(corners[2], below, -before)[:p.width], shift(corners[3], below, span-before)[:p.width]
		rough, upright, slanted := means[0].row(y/side), means[1].row(y/side), means[2].row(y/side)
		for cell := range rough {
			var across, down, falling, rising float32
			for x := cell * side; x < (cell+1)*side; x++ {
				across, down, falling, rising = across+abs(b[x]-a[x]), down+abs(c[x]-a[x]), falling+abs(d[x]-a[x]), rising+abs(c[x]-b[x])
			}
			rough[cell] += float32(share * (across + down + falling + rising))
			upright[cell] += float32(share * (across - down))
			slanted[cell] += float32(share * (falling - rising))
		}
	}
	return means
}

// skew returns how far the pixels of each cell lean to one side of the mean around it, as spots do.
func (p plane) skew(means plane) plane {
	skews, around := means.blank(), means.pooled(1)
	for y := range p.height {
		row, centres, sums := p.row(y), around.row(y/Cell), skews.row(y/Cell)
		for x, v := range row {
			v -= centres[x/Cell]
			sums[x/Cell] += float32(v * abs(v))
		}
	}
	return skews
}
