package blocks

import (
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/internal/convex"
	"github.com/labelimg/labelimg/volume"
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
	window, size := *b.Grid, b.window.Size()
	data, _ := window.Data.(potts.Parabolic)
	window.Height, window.Depth, window.Neighbors = size.Y, size.Z, 2*int(b.Grid.Directions())
	window.Data = cropped{data, b.bounds(), b.window}
	slopes := make([]float64, window.Pixels())
	b.incoming(func(e crossing) { slopes[b.window.Index(e.to)] += float64(e.multipliers[0]) })
	return flows{convex.New(&window, slopes, threads), b, &window, slopes}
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

// cropped is the data of a part of a grid, with whole rows.
type cropped struct {
	potts.Parabolic
	whole, part volume.Box
}

func (c cropped) Costs(pixels []int32, costs []float64) {
	moved := make([]int32, len(pixels))
	for i, pixel := range pixels {
		moved[i] = int32(c.whole.Index(c.part.At(int(pixel))))
	}
	c.Parabolic.Costs(moved, costs)
}

func (c cropped) Sum(first int, labels []int32) (sum float64) {
	c.eachRun(first, len(labels), func(pixel, from, to int) { sum += c.Parabolic.Sum(pixel, labels[from:to]) })
	return sum
}

func (c cropped) Vertices(dst []float64, first int) {
	c.eachRun(first, len(dst), func(pixel, from, to int) { c.Parabolic.Vertices(dst[from:to], pixel) })
}

// eachRun splits consecutive pixels of the part into runs that are consecutive in the whole too.
func (c cropped) eachRun(first, count int, visit func(pixel, from, to int)) {
	page := c.part.Size().X * c.part.Size().Y
	for from := 0; from < count; {
		to := min(count, from+page-(first+from)%page)
		visit(c.whole.Index(c.part.At(first+from)), from, to)
		from = to
	}
}
