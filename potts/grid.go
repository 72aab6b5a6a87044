// Package potts describes energies on pixel grids: a data cost for each pixel's
// label, plus a weighted penalty on the labels of each pair of neighbours.
//
// A grid holds one penalty and computes its data costs on demand, so it takes
// memory in proportion to its pixels, not to pixels times labels.
package potts

import (
	"fmt"
	"math"

	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/mrf"
)

// MaxLabels is the most labels that a grid can have.
const MaxLabels = 4096

// Data gives the cost of each label at each pixel. Pixels are numbered row by
// row. Costs must pass mrf.CheckCost, and both methods must be safe for
// concurrent use.
type Data interface {
	// Costs stores the cost of label k at pixels[i] in costs[k*len(pixels)+i].
	Costs(pixels []int32, costs []float64)
	// Sum returns the total cost of consecutive pixels with the given labels.
	Sum(first int, labels []int32) float64
}

// Parabolic is Data that may cost Curvature() * (label - vertex)^2, with a vertex for
// each pixel. With a convex penalty, such a grid needs no memory per label.
type Parabolic interface {
	Data
	// Curvature is 0 if the costs are no parabolas after all.
	Curvature() float64
	// Vertices stores those of consecutive pixels, and NaN for a pixel that costs nothing.
	Vertices(dst []float64, first int)
}

// A Direction leads from a pixel to a neighbour that comes later, row by row.
type Direction int

// Grids with four neighbours use the first two directions.
const (
	Right Direction = iota
	Down
	DownRight
	DownLeft
)

// Offset returns the neighbour's position relative to the pixel.
func (d Direction) Offset() (dx, dy int) {
	return [...]int{1, 0, 1, -1}[d], min(int(d), 1)
}

// A Grid is an energy on the pixels of a picture. It is an mrf.Problem.
type Grid struct {
	Width, Height, Labels int
	Data                  Data
	Penalty               mrf.Penalty
	// Weight multiplies every penalty. A diagonal edge weighs 1/sqrt(2) of it.
	Weight float64
	// Neighbors is 4 or 8. Zero means 4.
	Neighbors int
	// EdgeWeights is nil, or holds a further factor for each direction and pixel.
	EdgeWeights [][]float64
	// Threads limits the threads that Energy uses. Zero means every core.
	Threads int
}

// Pixels returns the number of pixels.
func (g *Grid) Pixels() int { return g.Width * g.Height }

// Directions returns the number of directions in use.
func (g *Grid) Directions() Direction { return Direction(max(g.Neighbors, 4) / 2) }

// Validate reports the first thing that is wrong with the grid.
func (g *Grid) Validate() error {
	switch {
	case g.Width < 1 || g.Height < 1 || g.Width > math.MaxInt32/g.Height:
		return fmt.Errorf("%w: a grid cannot have %d x %d pixels", mrf.ErrInvalid, g.Width, g.Height)
	case g.Labels < 1 || g.Labels > MaxLabels:
		return fmt.Errorf("%w: a grid has 1 to %d labels, not %d", mrf.ErrInvalid, MaxLabels, g.Labels)
	case g.Data == nil:
		return fmt.Errorf("%w: the grid has no data costs", mrf.ErrInvalid)
	case g.Neighbors != 0 && g.Neighbors != 4 && g.Neighbors != 8:
		return fmt.Errorf("%w: a pixel has 4 or 8 neighbours, not %d", mrf.ErrInvalid, g.Neighbors)
	case !(math.Abs(g.Weight) <= maxWeight):
		return fmt.Errorf("%w: the weight must be a number within ±%g, not %g", mrf.ErrInvalid, maxWeight, g.Weight)
	case g.EdgeWeights != nil && len(g.EdgeWeights) != int(g.Directions()):
		return fmt.Errorf("%w: edge weights for %d directions, not %d", mrf.ErrInvalid, len(g.EdgeWeights), g.Directions())
	}
	for d, weights := range g.EdgeWeights {
		if len(weights) != g.Pixels() {
			return fmt.Errorf("%w: %d edge weights in direction %d for %d pixels", mrf.ErrInvalid, len(weights), d, g.Pixels())
		}
		for pixel, w := range weights {
			if !(math.Abs(w) <= maxWeight) {
				return fmt.Errorf("%w: the edge weight in direction %d at row %d, column %d is %g", mrf.ErrInvalid, d, pixel/g.Width, pixel%g.Width, w)
			}
		}
	}
	if v, ok := g.Data.(*volume); ok && (v.labels != g.Labels || len(v.costs) != g.Pixels()*g.Labels) {
		return fmt.Errorf("%w: the cost volume is not %d x %d x %d", mrf.ErrInvalid, g.Height, g.Width, g.Labels)
	}
	return g.Penalty.Validate()
}

// maxWeight keeps a weight times an edge's factor within mrf.MaxCost.
const maxWeight = 1e45

// BaseWeight returns the weight of the edges in a direction, before EdgeWeights.
func (g *Grid) BaseWeight(d Direction) float64 {
	if d > Down {
		return g.Weight / math.Sqrt2
	}
	return g.Weight
}

// EdgeWeight returns the weight of the edge from a pixel to its neighbour, or 0
// if either lies outside the grid.
func (g *Grid) EdgeWeight(x, y int, d Direction) float64 {
	dx, dy := d.Offset()
	if min(x, x+dx, y) < 0 || max(x, x+dx) >= g.Width || y+dy >= g.Height {
		return 0
	}
	if g.EdgeWeights == nil {
		return g.BaseWeight(d)
	}
	return g.BaseWeight(d) * g.EdgeWeights[d][y*g.Width+x]
}

// rowsPerPiece cuts sums over the grid into pieces of about equal work.
func (g *Grid) rowsPerPiece() int { return 1 + 1<<15/g.Width }

// DataCost returns the data costs of a labeling.
func (g *Grid) DataCost(labels mrf.Labeling) float64 {
	return parallel.Sum(g.Threads, g.Height, g.rowsPerPiece(), func(_, from, to int) float64 {
		return g.Data.Sum(from*g.Width, labels[from*g.Width:to*g.Width])
	})
}

// EdgeCost returns the weighted penalties of a labeling.
func (g *Grid) EdgeCost(labels mrf.Labeling) float64 {
	penalty := make([]float64, g.Labels)
	for difference := range penalty {
		penalty[difference] = g.Penalty.Cost(difference)
	}
	return parallel.Sum(g.Threads, g.Height, g.rowsPerPiece(), func(_, from, to int) (sum float64) {
		for d := range g.Directions() {
			dx, dy := d.Offset()
			cost := 0.0
			for y := from; y < min(to, g.Height-dy); y++ {
				first, end := y*g.Width+max(0, -dx), (y+1)*g.Width-max(0, dx)
				neighbours := labels[first+dy*g.Width+dx:]
				for i, a := range labels[first:end] {
					if b := neighbours[i]; a != b && g.EdgeWeights == nil {
						cost += penalty[max(a-b, b-a)]
					} else if a != b {
						cost += float64(penalty[max(a-b, b-a)] * g.EdgeWeights[d][first+i])
					}
				}
			}
			sum += float64(g.BaseWeight(d) * cost)
		}
		return sum
	})
}

// Energy returns the cost of a labeling.
func (g *Grid) Energy(labels mrf.Labeling) float64 { return g.DataCost(labels) + g.EdgeCost(labels) }

// Integral reports whether all costs are known to be integers. Data can say so
// of its own costs with a method Integral() bool.
func (g *Grid) Integral() bool {
	data, ok := g.Data.(interface{ Integral() bool })
	if !ok || g.Directions() > 2 || !mrf.Whole(g.Weight) || !mrf.Whole(g.Penalty.Truncate) || !data.Integral() {
		return false
	}
	for _, weights := range g.EdgeWeights {
		for _, w := range weights {
			if !mrf.Whole(w) {
				return false
			}
		}
	}
	return true
}
