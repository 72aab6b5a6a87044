package appearance

import (
	"context"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// features are the colours in a box on a scale of 255, whatever their depth, in one or three channels.
type features struct {
	box      volume.Box
	channels int
	values   []float32
}

func newFeatures(box volume.Box, colors int) *features {
	f := &features{box: box, channels: 3}
	if colors == 1 {
		f.channels = 1
	}
	f.values = make([]float32, f.pixels()*f.channels)
	return f
}

func (f *features) pixels() int { return f.box.Voxels() }

func (f *features) color(pixel int) []float32 { return f.values[pixel*f.channels:][:f.channels] }

func (f *features) crop(box volume.Box) *features {
	if box == f.box {
		return f
	}
	part := newFeatures(box, f.channels)
	volume.Copy(part.values, box, f.values, f.box)
	return part
}

// A gauge takes a volume's values to the scale of features.
type gauge struct{ low, scale float64 }

func newGauge(low, high float64, colors int) gauge {
	return gauge{low, 255 / max(high-low, 1/observed.Largest) / float64((colors+2)/3)}
}

// Values beyond a gauge's range, such as hot pixels, are cut off here.
const darkest, brightest = -128, 384

// narrowed returns a gauge whose range is not mostly taken up by a few extreme values.
func (g gauge) narrowed(ctx context.Context, v *observed.Volume) (gauge, error) {
	const enough, rare = 1 << 13, 0.002
	var values []float64
	stride := min(v.Bounds().Voxels(), sampledPixels)/enough | 1
	err := sampleRows(ctx, v, func(p observed.Piece) {
		color := make([]float64, p.Colors())
		for pixel := 0; pixel < p.Pixels(); pixel += stride {
			if p.Read(color, pixel); !p.IsMissing(pixel) {
				values = append(values, color...)
			}
		}
	})
	least, most, _ := v.Extremes(ctx)
	low, high := numbers.Quantile(values, rare), numbers.Quantile(values, 1-rare)
	if span := high - low; span > 0 {
		return newGauge(max(least, low-span), min(most, high+span), v.Colors()), err
	}
	return g, err
}

func (g gauge) of(value float64) float32 {
	v := float32((value - g.low) * g.scale)
	if !(v > darkest && v < brightest) {
		return min(max(v, darkest), brightest)
	}
	return v
}

// features returns those of a piece, in which what is missing counts as black. Channels past the third are averaged into the first three.
func (g gauge) features(p observed.Piece, threads int) *features {
	f := newFeatures(p.Box, p.Colors())
	parallel.Ranges(threads, p.Pixels(), 1<<15, func(_, from, to int) {
		out := f.values[from*f.channels : to*f.channels]
		if bytes, ok := p.Samples.(picture.Slice[uint8]); ok && p.Channels == f.channels { // the commonest case
			var table [256]float32
			for v := range table {
				table[v] = g.of(float64(v))
			}
			for i, v := range bytes[from*p.Channels:][:len(out)] {
				out[i] = table[v]
			}
		} else {
			values := make([]float64, to-from)
			for c := range p.Colors() {
				p.Samples.Read(values, from*p.Channels+c, p.Channels)
				for i, v := range values {
					out[i*f.channels+c%3] += g.of(v)
				}
			}
		}
		for pixel := from; p.Missing != nil && pixel < to; pixel++ {
			if p.Missing[pixel] {
				clear(f.color(pixel))
			}
		}
	})
	return f
}

// difference returns the squared distance between two pixels' colours. Brightness counts for little, since shadows change it too.
func (f *features) difference(a, b int) float32 {
	const dimmed = 0.9 / 3
	if f.channels == 1 {
		return float32((f.values[a] - f.values[b]) * (f.values[a] - f.values[b]))
	}
	p, q := f.values[3*a:][:3], f.values[3*b:][:3]
	r, g, bl := p[0]-q[0], p[1]-q[1], p[2]-q[2]
	sum := r + g + bl
	return float32(r*r) + float32(g*g) + float32(bl*bl) - float32(dimmed*float32(sum*sum))
}

// blurred returns the mean of each window of three along every axis.
func (f *features) blurred() *features {
	values, size := f.values, f.box.Size()
	for _, step := range []int{f.channels, f.channels * size.X, f.channels * size.X * size.Y} {
		next := make([]float32, len(values))
		copy(next, values)
		for i := step; i < len(values)-step; i++ {
			next[i] = (values[i-step] + values[i] + values[i+step]) / 3
		}
		values = next
	}
	return &features{f.box, f.channels, values}
}
