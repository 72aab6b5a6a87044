package vision

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// hintData is the cost of a class at a pixel: its colour's negative log density,
// plus a cost for being further from the class's strokes than from the others'.
type hintData struct {
	width    int
	class    []int16     // the hints, which are binding
	cells    []int32     // each pixel's place in the gamut
	colors   [][]float32 // per class and cell
	remote   [][]float32 // per class and pixel of the draft
	factor   int         // a pixel of the draft is so many of these across
	draftRow int
}

func (d *hintData) cost(pixel, class int) float64 {
	if hint := int(d.class[pixel]); hint != unmarked && hint != class {
		return math.Inf(1)
	}
	coarse := pixel
	if d.factor > 1 {
		coarse = pixel/d.width/d.factor*d.draftRow + pixel%d.width/d.factor
	}
	return float64(d.colors[class][d.cells[pixel]] + d.remote[class][coarse])
}

func (d *hintData) Costs(pixels []int32, costs []float64) {
	for class := range d.colors {
		for i, pixel := range pixels {
			costs[class*len(pixels)+i] = d.cost(int(pixel), class)
		}
	}
}

func (d *hintData) Sum(first int, labels []int32) (sum float64) {
	for i, label := range labels {
		sum += d.cost(first+i, int(label))
	}
	return sum
}

// hintGrid returns the energy of a picture with hints. Distances are measured on a
// small draft of it. With only a box, the draft is also labeled and the colour models
// fitted to its labels, in turn.
func (o observation) hintGrid(ctx context.Context, h *hints, options SegmentOptions) (*potts.Grid, error) {
	const draftPixels = 40000
	// Strokes show only some of a class's colours. A box shows them all, mixed with the background's.
	rounds, first, outliers := 0, unmarked, 0.1
	if h.box != nil {
		rounds, first, outliers = 4, 0, 0.005
	}
	factor := int(math.Ceil(math.Sqrt(float64(o.Pixels()) / draftPixels)))
	full, small := newFeatures(o, 1), newFeatures(o, factor)
	space := newGamut(full.channels)
	final := &hintData{width: o.Width, class: h.class, cells: space.locate(full), colors: make([][]float32, len(h.labels)), factor: factor, draftRow: small.width}
	draft := &hintData{width: small.width, class: h.shrunk(o.Width, factor, small), cells: space.locate(small), colors: final.colors, factor: 1}
	draft.remote = h.remoteness(small, draft.class, options.Threads)
	final.remote = draft.remote

	// fit takes the colours from the full picture, where a stroke may be one pixel wide.
	fit := func(classOf func(pixel, coarse int) int) {
		counts := make([][]float64, len(h.labels))
		for class := range counts {
			counts[class] = make([]float64, len(space.cells))
		}
		for y := range o.Height {
			for x := range o.Width {
				pixel := y*o.Width + x
				if class := int(h.class[pixel]); class != unmarked {
					counts[class][final.cells[pixel]]++
				} else if class = classOf(pixel, y/factor*small.width+x/factor); class != unmarked {
					counts[class][final.cells[pixel]]++
				}
			}
		}
		parallel.For(options.Threads, len(counts), func(_, class int) { final.colors[class] = space.costs(counts[class], outliers) })
	}
	grid := func(f *features, data *hintData, weight float64) *potts.Grid {
		g := &potts.Grid{Width: f.width, Height: f.height, Labels: len(h.labels), Data: data, Weight: weight, Neighbors: options.Neighbors, Threads: options.Threads}
		g.EdgeWeights = f.contrast(g)
		return g
	}
	fit(func(_, _ int) int { return first })
	// A boundary's cost grows with the picture's side, and a region's with its area.
	const typicalPixels = 250000
	weight := *cmp.Or(options.Weight, new(math.Round(38*max(math.Sqrt(float64(o.Pixels())/typicalPixels), 0.1))))
	var trial *potts.Grid
	for i := 0; i < rounds && ctx.Err() == nil; i++ {
		if trial == nil {
			trial = grid(small, draft, weight/float64(factor))
		}
		result, err := solve.Solve(ctx, trial, options.Pilot(1e-3, 1))
		if err != nil {
			return nil, err
		}
		fit(func(_, coarse int) int { return int(result.Labels[coarse]) })
	}
	return grid(full, final, weight), nil
}

// shrunk returns the hints on a draft's pixels. The object's strokes win over others in the same block.
func (h *hints) shrunk(width, factor int, small *features) []int16 {
	class := make([]int16, small.pixels())
	for i := range class {
		class[i] = unmarked
	}
	for i, own := range h.class {
		if own == unmarked {
			continue
		}
		if at := i/width/factor*small.width + i%width/factor; class[at] == unmarked || own < class[at] {
			class[at] = own
		}
	}
	return class
}

// remoteness charges each class by the logarithm of its geodesic distance, relative to the nearest class's.
// With only a box there is nothing to measure from.
func (h *hints) remoteness(f *features, class []int16, threads int) [][]float32 {
	if h.box != nil {
		return slices.Repeat([][]float32{make([]float32, len(class))}, len(h.labels))
	}
	land, costs := f.terrain(), make([][]float32, len(h.labels))
	parallel.For(threads, len(costs), func(_, own int) {
		costs[own] = land.distances(func(pixel int) bool { return int(class[pixel]) == own })
	})
	const far = 1e30               // no seed of the class is on the draft
	const near, strength = 20, 3.5 // distances below near count as equal
	for i := range class {
		nearest := float32(far)
		for _, distances := range costs {
			nearest = min(nearest, distances[i])
		}
		for _, distances := range costs {
			distances[i] = float32(strength * min(fmath.Log(float64((min(distances[i], far)+near)/(nearest+near))), 5))
		}
	}
	return costs
}
