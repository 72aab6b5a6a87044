package blocks

import (
	"sync"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/volume"
)

// Crop returns the part of a grid in a box. It shares the grid's data.
func Crop(g *potts.Grid, box volume.Box) *potts.Grid {
	part, data := *g, cropped{g.Data, volume.Box{Max: g.Size()}, box}
	part.Width, part.Height, part.Depth, part.Neighbors = box.Size().X, box.Size().Y, box.Size().Z, 2*int(g.Directions())
	part.Data, part.EdgeWeights = data, nil
	if parabolic, ok := g.Data.(potts.Parabolic); ok {
		part.Data = croppedParabolic{data, parabolic}
	}
	for _, weights := range g.EdgeWeights {
		own := make([]float64, box.Voxels())
		volume.Copy(own, box, weights, data.whole)
		part.EdgeWeights = append(part.EdgeWeights, own)
	}
	return &part
}

type cropped struct {
	data        potts.Data
	whole, part volume.Box
}

var lists = sync.Pool{New: func() any { return new([]int32) }}

func (c cropped) Costs(pixels []int32, costs []float64) {
	moved, _ := lists.Get().(*[]int32)
	defer lists.Put(moved)
	*moved = append((*moved)[:0], pixels...)
	list, run := *moved, int32(c.run())
	var start, shift int32 = -run, 0
	for i, pixel := range list {
		if uint32(pixel-start) >= uint32(run) {
			start = pixel / run * run
			shift = int32(c.inWhole(int(start))) - start
		}
		list[i] += shift
	}
	c.data.Costs(list, costs)
}

func (c cropped) Sum(first int, labels []int32) (sum float64) {
	c.eachRun(first, len(labels), func(pixel, from, to int) { sum += c.data.Sum(pixel, labels[from:to]) })
	return sum
}

// Credit is that of the whole, which no part exceeds; see potts.Grid.Credit.
func (c cropped) Credit() float64 {
	if data, ok := c.data.(interface{ Credit() float64 }); ok {
		return data.Credit()
	}
	return 0
}

// run returns how many pixels follow each other in the whole too: a page of whole rows, or else a row.
func (c cropped) run() int {
	size := c.part.Size()
	if size.X < c.whole.Size().X {
		return size.X
	}
	return size.X * size.Y
}

func (c cropped) inWhole(pixel int) int { return c.whole.Index(c.part.At(pixel)) }

// eachRun splits consecutive pixels of the part into runs that are consecutive in the whole too.
func (c cropped) eachRun(first, count int, visit func(pixel, from, to int)) {
	for from := 0; from < count; {
		to := min(count, from+c.run()-(first+from)%c.run())
		visit(c.inWhole(first+from), from, to)
		from = to
	}
}

type croppedParabolic struct {
	cropped
	parabolic potts.Parabolic
}

func (c croppedParabolic) Curvature() float64 { return c.parabolic.Curvature() }

func (c croppedParabolic) Vertices(dst []float64, first int) {
	c.eachRun(first, len(dst), func(pixel, from, to int) { c.parabolic.Vertices(dst[from:to], pixel) })
}
