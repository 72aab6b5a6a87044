package costs

import (
	"slices"

	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/vision/internal/observed"
)

// OmitVoid takes a piece's void out of its grid. Such a voxel has no edges, and label 0 costs it nothing.
// The grid gets edge weights in any case, since the blocks of one volume must be alike.
func OmitVoid(g *potts.Grid, p observed.Piece) {
	if g.EdgeWeights == nil {
		g.EdgeWeights = make([][]float64, g.Directions())
	}
	parallel.For(g.Threads, len(g.EdgeWeights), func(_, d int) {
		if g.EdgeWeights[d] == nil {
			g.EdgeWeights[d] = slices.Repeat([]float64{1}, g.Pixels())
		}
		dx, dy := g.Offset(potts.Direction(d))
		weights, step := g.EdgeWeights[d], dy*g.Width+dx
		for pixel, void := range p.Void {
			if !void {
				continue
			}
			if weights[pixel] = 0; pixel >= step && pixel-step < len(weights) {
				weights[pixel-step] = 0
			}
		}
	})
	if p.Void != nil {
		g.Data = &voidData{g.Data, p.Void, g.Labels}
	}
}

// OmitVoidBytes returns the memory per voxel that OmitVoid takes.
func OmitVoidBytes(neighbors int) float64 { return 8 * float64(neighbors/2) }

// voidCost is the cost of any label but 0 at a void voxel, which leaves no doubt.
const voidCost = 40

type voidData struct {
	potts.Data
	void   []bool
	labels int
}

func (d *voidData) Costs(pixels []int32, costs []float64) {
	d.Data.Costs(pixels, costs)
	for i, pixel := range pixels {
		for k := 0; d.void[pixel] && k < d.labels; k++ {
			costs[k*len(pixels)+i] = float64(voidCost * min(k, 1))
		}
	}
}

func (d *voidData) Sum(first int, labels []int32) (sum float64) {
	void := d.void[first:]
	for from, to := 0, 0; from < len(labels); from = to {
		for to = from; to < len(labels) && !void[to]; to++ {
		}
		if to > from {
			sum += d.Data.Sum(first+from, labels[from:to])
		}
		for ; to < len(labels) && void[to]; to++ {
			sum += float64(voidCost * min(labels[to], 1))
		}
	}
	return sum
}
