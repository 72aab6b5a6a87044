// Package support finds the pixels of a scan in which there can be no object.
package support

import (
	"math"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
	"github.com/labelimg/labelimg/tomography/internal/projector"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// outside marks the pixels that must be empty.
type outside struct {
	empty []bool
	width int
}

// OutsideDisc marks the pixels outside the largest disc in the picture.
func OutsideDisc(beam geometry.Beam) []bool {
	o := outside{make([]bool, beam.Pixels()), beam.Width}
	o.keepDisc(beam.Column, beam.Row, float64(min(beam.Width, beam.Height))/2)
	return o.empty
}

// OutsideShadows marks the pixels that the readings show to be empty.
func OutsideShadows(s *sinogram.Sinogram) []bool {
	o := outside{make([]bool, s.Pixels()), s.Width}
	o.keepHull(s)
	o.keepOutline(s)
	return o.empty
}

func (o outside) keepDisc(column, row, radius float64) {
	for i := range o.empty {
		dx, dy := float64(i%o.width)-column, float64(i/o.width)-row
		o.empty[i] = o.empty[i] || float64(dx*dx)+float64(dy*dy) > radius*radius
	}
}

// A tangent is a line that the object lies on one side of: where normal . (column, row) <= offset.
type tangent struct{ column, row, offset float64 }

// newTangent returns a ray as a tangent, with the object towards another ray.
func newTangent(r, inward projector.Ray) tangent {
	length := math.Sqrt(float64(r.DColumn*r.DColumn) + float64(r.DRow*r.DRow))
	t := tangent{column: r.DRow / length, row: -r.DColumn / length}
	if t.offset = t.height(r.Column, r.Row); t.height(inward.Column, inward.Row) > 0 {
		return tangent{-t.column, -t.row, -t.offset}
	}
	return t
}

func (t tangent) height(column, row float64) float64 {
	return float64(t.column*column) + float64(t.row*row) - t.offset
}

// tangents returns the rays, coming from either side in each view, at which the
// readings first pass a threshold. A view whose shadow reaches the edge has none there.
func tangents(s *sinogram.Sinogram, threshold float64) (found []tangent) {
	for angle, degrees := range s.Angles {
		view := s.View(angle)
		for _, side := range [...]struct{ bin, step int }{{0, 1}, {s.Bins - 1, -1}} {
			bin := side.bin
			for bin >= 0 && bin < s.Bins && view[bin] <= threshold {
				bin += side.step
			}
			if bin == side.bin || bin < 0 || bin == s.Bins {
				continue
			}
			at := float64(bin - side.step)
			if before := view[bin-side.step]; !math.IsNaN(view[bin]) {
				at += float64(side.step) * (threshold - before) / (view[bin] - before)
			}
			found = append(found, newTangent(s.Ray(degrees, at), s.Ray(degrees, at+float64(side.step))))
		}
	}
	return found
}

// keepHull empties what lies outside the shadow in any view. Under noise that could
// hide a thin part, the margin is wider; under heavy noise nothing is known to be empty.
func (o outside) keepHull(s *sinogram.Sinogram) {
	scatter := s.AirNoise()
	threshold := 4*scatter + float64(1e-6*s.Peak)
	if !(max(scatter, s.Noise/4) < 0.02*s.Peak) {
		return
	}
	margin := max(s.BinPixels, 1) * (1 + 400*scatter/s.Peak)
	for _, t := range tangents(s, threshold) {
		for i := range o.empty {
			o.empty[i] = o.empty[i] || t.height(float64(i%o.width), float64(i/o.width)) > margin
		}
	}
}

// keepOutline closes the hull where angles are missing, if the tangents that were
// seen all touch one circle. Samples are often cylinders, and without their
// outline a narrow scan smears them along the beam.
func (o outside) keepOutline(s *sinogram.Sinogram) {
	const fewest, widest, tolerance = 16, 140, 0.35 // tangents; degrees; pixels
	var rows [][]float64
	var offsets []float64
	const height = 0.08 // of the peak, at which the shadow's edge is sharp
	for _, t := range tangents(s, height*s.Peak) {
		rows, offsets = append(rows, []float64{t.column, t.row, 1}), append(offsets, t.offset)
	}
	if span := s.Span(); len(rows) < max(fewest, 2*len(s.Angles)) || span > widest || span < 15 {
		return
	}
	if circle, misfit := numbers.LeastSquares(rows, offsets); circle != nil && misfit < tolerance*max(s.BinPixels, 1) {
		o.keepDisc(circle[0], circle[1], circle[2]/math.Sqrt(1-height*height)+0.5)
	}
}
