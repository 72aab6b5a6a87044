package vision

import (
	"cmp"
	"context"
	"math"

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

// hintGrid learns the classes on a draft of the picture, by labeling it and fitting
// colour models to the labels in turn, and returns the energy of the full picture.
func (o observation) hintGrid(ctx context.Context, h *hints, options SegmentOptions) (*potts.Grid, error) {
	draftPixels, rounds := env("DRAFT", 100000), int(env("ROUNDS", 1))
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
		parallel.For(options.Threads, len(counts), func(_, class int) { final.colors[class] = space.costs(counts[class]) })
	}
	grid := func(f *features, data *hintData, weight float64) *potts.Grid {
		g := &potts.Grid{Width: f.width, Height: f.height, Labels: len(h.labels), Data: data, Weight: weight, Neighbors: options.Neighbors, Threads: options.Threads}
		g.EdgeWeights = f.contrast(g)
		return g
	}
	first := unmarked
	if h.box != nil {
		first, rounds = 0, int(env("BOXROUNDS", 4))
	}
	fit(func(_, _ int) int { return first })
	// A boundary's cost grows with the picture's side, and a region's with its area.
	const typicalPixels = 250000
	weight := *cmp.Or(options.Weight, new(math.Round(env("WEIGHT", 30)*max(math.Sqrt(float64(o.Pixels())/typicalPixels), 0.1))))
	trial := grid(small, draft, weight/float64(factor))
	for i := 0; i < rounds && ctx.Err() == nil; i++ {
		result, err := solve.Solve(ctx, trial, options.Pilot(env("PGAP", 5e-4), 1))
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
// With only a box, it favours the object by the distance from the outside.
func (h *hints) remoteness(f *features, class []int16, threads int) [][]float32 {
	land, costs := f.terrain(), make([][]float32, len(h.labels))
	parallel.For(threads, len(costs), func(_, own int) {
		costs[own] = land.distances(func(pixel int) bool { return int(class[pixel]) == own })
	})
	const far = 1e30 // no seed of the class is on the draft
	near, strength := float32(env("NEAR", 10)), env("GEO", 3)
	if h.box != nil {
		var sum, count float32
		for i, distance := range costs[1] {
			if class[i] == unmarked {
				sum, count = sum+min(distance, far/1e10), count+1
			}
		}
		for i := range costs[0] {
			costs[0][i] = float32(env("BOXD", 0.5)) * sum / max(count, 1)
		}
		strength = env("BOXGEO", 1)
	}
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
