package vision

import (
	"math"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/potts"
)

// features are a picture's colours on a scale of 255, whatever its depth, in one or three channels.
type features struct {
	width, height, channels int
	values                  []float32
}

// newFeatures averages blocks of factor x factor pixels. Channels past the third are averaged into the first three.
func newFeatures(o observation, factor int) *features {
	f := &features{width: (o.Width + factor - 1) / factor, height: (o.Height + factor - 1) / factor, channels: 3}
	if o.Colors() == 1 {
		f.channels = 1
	}
	f.values = make([]float32, f.width*f.height*f.channels)
	low, high := o.Extremes()
	scale, row := 255/max(high-low, 1/largest)/float64((o.Colors()+2)/3), make([]float64, o.Width)
	for y := range o.Height {
		rows, out := min(factor, o.Height-y/factor*factor), f.values[y/factor*f.width*f.channels:]
		for c := range o.Colors() {
			o.Samples.Read(row, y*o.Width*o.Channels+c, o.Channels)
			for x := range f.width {
				block, sum := row[x*factor:min((x+1)*factor, o.Width)], 0.0
				for _, v := range block {
					sum += v - low
				}
				out[x*f.channels+c%3] += float32(sum * scale / float64(rows*len(block)))
			}
		}
	}
	return f
}

func (f *features) pixels() int { return f.width * f.height }

// difference returns the squared distance between two pixels' colours.
func (f *features) difference(a, b int) float32 {
	if f.channels == 1 {
		return float32((f.values[a] - f.values[b]) * (f.values[a] - f.values[b]))
	}
	p, q := f.values[3*a:][:3], f.values[3*b:][:3]
	return float32((p[0]-q[0])*(p[0]-q[0])) + float32((p[1]-q[1])*(p[1]-q[1])) + float32((p[2]-q[2])*(p[2]-q[2]))
}

// contrast returns edge weights that fall from 1 as two neighbours differ by more than is usual in the picture.
func (f *features) contrast(g *potts.Grid) [][]float64 {
	const least = 0.04 // keeps boundaries short even along an edge
	mean := 1e-6
	for i := range f.pixels() - f.width {
		mean += float64(f.difference(i, i+1)+f.difference(i, i+f.width)) / float64(2*f.pixels())
	}
	weights := make([][]float64, g.Directions())
	parallel.For(g.Threads, len(weights), func(_, d int) {
		dx, dy := potts.Direction(d).Offset()
		weights[d] = make([]float64, f.pixels())
		for i := range f.pixels() - dy*f.width - max(dx, 0) {
			weights[d][i] = max(fmath.Exp(-float64(f.difference(i, i+dy*f.width+dx))/(2*mean)), least)
		}
	})
	return weights
}

// blurred returns the mean of each 3 x 3 window.
func (f *features) blurred() *features {
	values := f.values
	for _, step := range []int{f.channels, f.channels * f.width} {
		next := make([]float32, len(values))
		copy(next, values)
		for i := step; i < len(values)-step; i++ {
			next[i] = (values[i-step] + values[i] + values[i+step]) / 3
		}
		values = next
	}
	return &features{f.width, f.height, f.channels, values}
}

// A terrain holds the length of the step from each pixel to its four later neighbours.
type terrain struct {
	width int
	steps [][4]float32
}

// terrain makes a step longer by how much the colour changes along it.
func (f *features) terrain() terrain {
	smooth, t := f.blurred(), terrain{f.width, make([][4]float32, f.pixels())}
	const flat = 0.5 // the length of a step on which nothing changes
	for i := range t.steps {
		x := i % f.width
		for d := range t.steps[i] {
			dx, dy := potts.Direction(d).Offset()
			if t.steps[i][d] = math.MaxFloat32 / 4; x+dx >= 0 && x+dx < f.width && i+dy*f.width+dx < f.pixels() {
				change := smooth.difference(i, i+dy*f.width+dx)
				t.steps[i][d] = float32(math.Sqrt(float64(change + flat*flat*float32(1+d/2))))
			}
		}
	}
	return t
}

// distances returns the geodesic distance of each pixel from the seeds, by raster
// scans. A few find all paths that do not spiral.
func (t terrain) distances(isSeed func(pixel int) bool) []float32 {
	distances, offsets := make([]float32, len(t.steps)), [4]int{1, t.width, t.width + 1, t.width - 1}
	for i := range distances {
		if !isSeed(i) {
			distances[i] = math.MaxFloat32 / 4
		}
	}
	for range 2 {
		for i, own := range distances {
			for d, offset := range offsets {
				if i >= offset && distances[i-offset]+t.steps[i-offset][d] < own {
					own = distances[i-offset] + t.steps[i-offset][d]
				}
			}
			distances[i] = own
		}
		for i := len(distances) - 1; i >= 0; i-- {
			own := distances[i]
			for d, offset := range offsets {
				if i+offset < len(distances) && distances[i+offset]+t.steps[i][d] < own {
					own = distances[i+offset] + t.steps[i][d]
				}
			}
			distances[i] = own
		}
	}
	return distances
}
