package costs

import (
	"math"
	"sync"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/picture"
)

// impulseCost is the most that one channel of a pixel costs under impulse noise.
const impulseCost = 4

// levelData is the cost of explaining a pixel by a level: |observed - level|^2 / (2 sigma^2).
type levelData struct {
	picture *picture.Picture
	levels  [][]float64
	scale   float64 // 1 / (2 sigma^2)
	impulse bool    // each channel costs at most impulseCost
	spacing float64 // of the levels, if they are grey and evenly spaced
	missing []bool  // nil, or the pixels that cost nothing
}

const chunk = 512

// chunks lends space for the values of some pixels.
var chunks = sync.Pool{New: func() any { return new([chunk]float64) }}

func borrow() *[chunk]float64 {
	room, _ := chunks.Get().(*[chunk]float64)
	return room
}

func (d *levelData) Costs(pixels []int32, costs []float64) {
	room := borrow()
	defer chunks.Put(room)
	clear(costs)
	for first := 0; first < len(pixels); first += chunk {
		values := room[:min(chunk, len(pixels)-first)]
		for c := range d.picture.Colors() {
			d.picture.Samples.Gather(values, pixels[first:][:len(values)], c, d.picture.Channels)
			for k, level := range d.levels {
				sums := costs[k*len(pixels)+first:][:len(values)]
				if !d.impulse {
					kernel.AddSquares(sums, values, level[c], d.scale)
					continue
				}
				for i, v := range values {
					sums[i] += d.cost(v - level[c])
				}
			}
		}
	}
	if d.missing == nil {
		return
	}
	for i, pixel := range pixels {
		for k := 0; d.missing[pixel] && k < len(d.levels); k++ {
			costs[k*len(pixels)+i] = 0
		}
	}
}

func (d *levelData) Curvature() float64 {
	if d.impulse {
		return 0
	}
	return d.scale * d.spacing * d.spacing
}

func (d *levelData) Vertices(dst []float64, first int) {
	d.picture.Samples.Read(dst, first*d.picture.Channels, d.picture.Channels)
	for i, v := range dst {
		if dst[i] = (v - d.levels[0][0]) / d.spacing; d.missing != nil && d.missing[first+i] {
			dst[i] = math.NaN()
		}
	}
}

func (d *levelData) cost(difference float64) float64 {
	cost := float64(difference * difference * d.scale)
	if d.impulse && cost > impulseCost {
		return impulseCost
	}
	return cost
}

func (d *levelData) Sum(first int, labels []int32) (sum float64) {
	room := borrow()
	defer chunks.Put(room)
	centres := make([]float64, len(d.levels))
	for c := range d.picture.Colors() {
		for k, level := range d.levels {
			centres[k] = level[c]
		}
		for at := 0; at < len(labels); at += chunk {
			values := room[:min(chunk, len(labels)-at)]
			d.picture.Samples.Read(values, (first+at)*d.picture.Channels+c, d.picture.Channels)
			own := labels[at:][:len(values)]
			if d.missing == nil && !d.impulse {
				sum += float64(d.scale * squaredResiduals(values, own, centres))
				continue
			}
			for i, label := range own {
				if d.missing == nil || !d.missing[first+at+i] {
					sum += d.cost(values[i] - centres[label])
				}
			}
		}
	}
	return sum
}

// squaredResiduals keeps two sums, so that one addition need not wait for the last.
func squaredResiduals(values []float64, labels []int32, centres []float64) float64 {
	var even, odd float64
	for i, label := range labels {
		d := values[i] - centres[label]
		even, odd = odd, even+float64(d*d)
	}
	return even + odd
}
