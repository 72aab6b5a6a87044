package tomography

import (
	"cmp"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/projector"
	"github.com/labelimg/labelimg/picture"
)

// findSupport marks the pixels that must be empty.
func (m *measurement) findSupport() error {
	o := &m.options
	m.empty, o.Support = make([]bool, m.Width*m.Height), cmp.Or(o.Support, AutoSupport)
	switch {
	case o.Mask != nil:
		mask := picture.FromImage(o.Mask).Expanded()
		if mask.Width != m.Width || mask.Height != m.Height {
			return inputErrorf("the support's mask is %d x %d, and the picture %d x %d", mask.Width, mask.Height, m.Width, m.Height)
		}
		m.empty = mask.Blank()
	case o.Support == DiscSupport:
		m.keepDisc(m.Convention.centre(m.Width), m.Convention.centre(m.Height), float64(min(m.Width, m.Height))/2)
	case o.Support == AutoSupport && (o.Levels == nil || slices.Min(o.Levels) == 0):
		m.keepHull()
		m.keepOutline()
	}
	return nil
}

func (m *measurement) keepDisc(column, row, radius float64) {
	for i := range m.empty {
		dx, dy := float64(i%m.Width)-column, float64(i/m.Width)-row
		m.empty[i] = m.empty[i] || float64(dx*dx)+float64(dy*dy) > radius*radius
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
func (m *measurement) tangents(threshold float64) (tangents []tangent) {
	for angle, degrees := range m.Angles {
		view := m.view(angle)
		for _, side := range [...]struct{ bin, step int }{{0, 1}, {m.Bins - 1, -1}} {
			bin := side.bin
			for bin >= 0 && bin < m.Bins && view[bin] <= threshold {
				bin += side.step
			}
			if bin == side.bin || bin < 0 || bin == m.Bins {
				continue
			}
			at := float64(bin - side.step)
			if before := view[bin-side.step]; !math.IsNaN(view[bin]) {
				at += float64(side.step) * (threshold - before) / (view[bin] - before)
			}
			tangents = append(tangents, newTangent(m.ray(degrees, at), m.ray(degrees, at+float64(side.step))))
		}
	}
	return tangents
}

// keepHull empties what lies outside the shadow in any view. Under noise that could
// hide a thin part, the margin is wider; under heavy noise nothing is known to be empty.
func (m *measurement) keepHull() {
	scatter := m.airNoise()
	threshold := 4*scatter + float64(1e-6*m.peak)
	if !(max(scatter, m.noise/4) < 0.02*m.peak) {
		return
	}
	margin := max(m.binPixels(), 1) * (1 + 400*scatter/m.peak)
	for _, t := range m.tangents(threshold) {
		for i := range m.empty {
			m.empty[i] = m.empty[i] || t.height(float64(i%m.Width), float64(i/m.Width)) > margin
		}
	}
}

// keepOutline closes the hull where angles are missing, if the tangents that were
// seen all touch one circle. Samples are often cylinders, and without their
// outline a narrow scan smears them along the beam.
func (m *measurement) keepOutline() {
	const fewest, widest, tolerance = 16, 140, 0.35 // tangents; degrees; pixels
	var rows [][]float64
	var offsets []float64
	const height = 0.08 // of the peak, at which the shadow's edge is sharp
	for _, t := range m.tangents(height * m.peak) {
		rows, offsets = append(rows, []float64{t.column, t.row, 1}), append(offsets, t.offset)
	}
	if span := m.span(); len(rows) < max(fewest, 2*len(m.Angles)) || span > widest || span < 15 {
		return
	}
	if circle, misfit := leastSquares(rows, offsets); circle != nil && misfit < tolerance*max(m.binPixels(), 1) {
		m.keepDisc(circle[0], circle[1], circle[2]/math.Sqrt(1-height*height)+0.5)
	}
}
