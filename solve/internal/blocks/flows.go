package blocks

import (
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/internal/convex"
)

// flows is the Method of a convex grid, which has one multiplier on an edge.
type flows struct {
	*convex.Solver
	block  *Block
	window *potts.Grid
	slopes []float64
}

// FlowBytes is what Flows takes for each voxel beyond convex.Memory: slopes, and the block's labels.
const FlowBytes = convex.SlopeBytes + 4

// Flows returns the convex method. convex.Takes must hold.
func (b *Block) Flows(threads int) Method {
	window := Crop(b.Grid, b.window)
	slopes := make([]float64, window.Pixels())
	b.incoming(func(e crossing) { slopes[b.window.Index(e.to)] += float64(e.multipliers[0]) })
	return flows{convex.New(window, slopes, threads), b, window, slopes}
}

func (f flows) Energy(labels mrf.Labeling) float64 {
	energy := f.window.Energy(labels)
	for i, label := range labels {
		energy += float64(f.slopes[i] * float64(label))
	}
	return energy
}

func (f flows) Freeze(labels mrf.Labeling) float64 {
	b := f.block
	b.keep(b.window, labels)
	b.outgoing(func(e crossing) { e.multipliers[0] = float32(f.Flow(b.window.Index(e.from), e.Direction)) }) // it is a float32
	return f.Bound(b.core.Sub(b.window.Min))
}
