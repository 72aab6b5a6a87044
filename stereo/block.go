package stereo

import (
	"github.com/labelimg/labelimg/volume"
)

// A block is the potts.Data of a box.
type block struct {
	box    volume.Box
	labels int
	costs  []uint8
}

func (e *energy) block(box volume.Box, threads int) *block {
	b, width := &block{box, e.span.count(), e.costsOf(box.Min.Y, box.Max.Y, threads)}, e.own.width
	for i := range box.Voxels() {
		at := box.At(i)
		if box.Size().X < width {
			copy(b.of(i), b.of((at.Y-box.Min.Y)*width+at.X))
		}
		if e.consistency != nil {
			e.consistency.weaken(b.of(i), at.Y*width+at.X)
		}
	}
	return b
}

func (b *block) of(pixel int) []uint8 { return b.costs[pixel*b.labels:][:b.labels] }

// Costs implements potts.Data.
func (b *block) Costs(pixels []int32, costs []float64) {
	for k := range b.labels {
		dst, src := costs[k*len(pixels):][:len(pixels)], b.costs[k:]
		for i, pixel := range pixels {
			dst[i] = floatCosts[src[int(pixel)*b.labels]]
		}
	}
}

// Sum implements potts.Data.
func (b *block) Sum(first int, labels []int32) (sum float64) {
	for i, label := range labels {
		sum += floatCosts[b.of(first + i)[label]]
	}
	return sum
}

// floatCosts holds the cost that each byte stands for.
var floatCosts = func() (costs [256]float64) {
	for i := range costs {
		costs[i] = float64(i) / mismatch
	}
	return costs
}()
