// Package variation is the total-variation half of a primal-dual method (Chambolle
// and Pock 2011) on a pixel grid: a flow on each edge, within the edge's weight.
package variation

import (
	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/potts"
)

// A Field holds the flows of a grid. Arrays run over all pixels, row by row; an
// edge that would leave the picture has the limit 0.
type Field struct {
	// Offsets holds, per direction, how many pixels further on the neighbour is.
	Offsets []int
	// Flows and Limits hold, per direction, an entry for the edge from each pixel.
	Flows, Limits [][]float32
}

// New returns zero flows, limited to scale times the grid's edge weights.
func New(g *potts.Grid, scale float64) *Field {
	f := &Field{}
	for d := range g.Directions() {
		dx, dy := d.Offset()
		limits := make([]float32, g.Pixels())
		for y := range g.Height {
			for x := range g.Width {
				limits[y*g.Width+x] = float32(scale * g.EdgeWeight(x, y, d))
			}
		}
		f.Offsets, f.Flows, f.Limits = append(f.Offsets, dy*g.Width+dx), append(f.Flows, make([]float32, g.Pixels())), append(f.Limits, limits)
	}
	return f
}

// Ascend moves the flows from a range of pixels along the differences of x.
func (f *Field) Ascend(x []float32, step float32, from, to int) {
	for d, offset := range f.Offsets {
		if end := min(to, len(x)-offset); from < end {
			kernel.Flow(f.Flows[d][from:end], x[from:], x[from+offset:], f.Limits[d][from:], step)
		}
	}
}

// AddGradient adds what flows into each pixel, less what flows out. The gradient starts at the given pixel.
func (f *Field) AddGradient(gradient []float32, from int) {
	for d, offset := range f.Offsets {
		flows, head := f.Flows[d], min(max(offset-from, 0), len(gradient))
		for i := range head {
			gradient[i] -= flows[from+i]
		}
		if head < len(gradient) {
			kernel.AddDifference(gradient[head:], flows[from+head-offset:], flows[from+head:], 1)
		}
	}
}

// Trusted returns a little less than a flow, which is within the edge's true weight even if its limit was rounded up.
func Trusted(flow float64) float64 { return float64(flow * (1 - 0x1p-23)) }

// Inflow returns in float64 the trusted flow into a pixel, less that out of it.
func (f *Field) Inflow(pixel int) (sum float64) {
	for d, offset := range f.Offsets {
		if sum -= float64(f.Flows[d][pixel]); pixel >= offset {
			sum += float64(f.Flows[d][pixel-offset])
		}
	}
	return Trusted(sum)
}
