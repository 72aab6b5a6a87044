// Package geometry says where rays run: the lines of a measured scan, and the pixels of an exact sum.
package geometry

import (
	"maps"
	"math"
	"slices"

	"github.com/labelimg/labelimg/tomography/internal/projector"
)

// A Beam is the rays of a scan: one through each bin of a detector, at each angle.
type Beam struct {
	Angles              []float64 // in degrees
	Bins, Width, Height int
	// The axis passes through Column and Row of the picture, and falls on the bin Center.
	Column, Row, Center float64
	// BinPixels is how many pixels a bin spans at the axis.
	BinPixels float64
	// PixelSize and SourceDistance are in one unit. A parallel beam has no source distance.
	PixelSize, SourceDistance float64
}

// Pixels returns the size of the picture.
func (g Beam) Pixels() int { return g.Width * g.Height }

// Ray returns the line through a place on the detector.
func (g Beam) Ray(angle, bin float64) projector.Ray {
	sin, cos := SinCos(angle)
	t := float64((bin - g.Center) * g.BinPixels)
	// Every ray passes the axis at t. A fan's ray leans away from the source.
	lean := 0.0
	if g.SourceDistance > 0 {
		lean = t * g.PixelSize / g.SourceDistance
	}
	return projector.Ray{
		Column: g.Column + float64(t*cos), Row: g.Row - float64(t*sin),
		DColumn: float64(lean*cos) - sin, DRow: -cos - float64(lean*sin),
	}
}

// Rays returns the line of each angle and bin, in that order.
func (g Beam) Rays() []projector.Ray {
	rays := make([]projector.Ray, 0, len(g.Angles)*g.Bins)
	for _, angle := range g.Angles {
		for bin := range g.Bins {
			rays = append(rays, g.Ray(angle, float64(bin)))
		}
	}
	return rays
}

// Span returns how much of a half turn the angles cover, leaving out their widest gap.
func (g Beam) Span() float64 {
	folded := make([]float64, len(g.Angles))
	for i, angle := range g.Angles {
		folded[i] = angle - float64(180*math.Floor(angle/180))
	}
	slices.Sort(folded)
	widest := folded[0] + 180 - folded[len(folded)-1]
	for i := 1; i < len(folded); i++ {
		widest = max(widest, folded[i]-folded[i-1])
	}
	return 180 - widest
}

// Entries estimates the size of the projection matrix.
func (g Beam) Entries() float64 {
	return 2 * float64(g.Pixels()) * float64(len(g.Angles)) / g.BinPixels
}

// SinCos is rounded to 40 bits, so that right angles are exact.
func SinCos(degrees float64) (sin, cos float64) {
	sin, cos = math.Sincos(math.Mod(degrees, 360) * (math.Pi / 180))
	return math.Round(sin*0x1p40) / 0x1p40, math.Round(cos*0x1p40) / 0x1p40
}

// Lattice sorts the pixels of a picture into parallel rays at an angle, in the order of the detector's bins.
func Lattice(width, pixels int, degrees float64) (rays [][]int) {
	sin, cos := SinCos(degrees)
	pitch, bins := max(math.Abs(sin), math.Abs(cos)), map[int][]int{}
	for pixel := range pixels {
		const nudge = 1e-6 // settles ties the same way everywhere
		bin := int(math.Round((float64(float64(pixel%width)*cos)-float64(float64(pixel/width)*sin))/pitch + nudge))
		bins[bin] = append(bins[bin], pixel)
	}
	for _, bin := range slices.Sorted(maps.Keys(bins)) {
		rays = append(rays, bins[bin])
	}
	return rays
}
