package appearance

import (
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// features are colours on a scale of 255, whatever their depth, in one or three channels.
type features struct {
	size     volume.Point
	channels int
	values   []float32
}

func newFeatures(size volume.Point, colors int) *features {
	f := &features{size: size, channels: 3}
	if colors == 1 {
		f.channels = 1
	}
	f.values = make([]float32, f.pixels()*f.channels)
	return f
}

func (f *features) pixels() int { return f.size.X * f.size.Y * f.size.Z }

// A gauge takes a volume's values to the scale of features.
type gauge struct{ low, scale float64 }

func newGauge(low, high float64, colors int) gauge {
	return gauge{low, 255 / max(high-low, 1/observed.Largest) / float64((colors+2)/3)}
}

// read stores a row of one channel, in which what is missing counts as black.
func (g gauge) read(row []float64, p observed.Piece, y, channel int) {
	p.Samples.Read(row, y*p.Width*p.Channels+channel, p.Channels)
	for x := 0; p.Missing != nil && x < len(row); x++ {
		if p.Missing[y*p.Width+x] {
			row[x] = g.low
		}
	}
}

// features returns those of a piece. Channels past the third are averaged into the first three.
func (g gauge) features(p observed.Piece) *features {
	f, row := newFeatures(p.Box.Size(), p.Colors()), make([]float64, p.Width)
	for y := range p.Height {
		for c := range p.Colors() {
			g.read(row, p, y, c)
			out := f.values[y*p.Width*f.channels+c%3:]
			for x, v := range row {
				out[x*f.channels] += float32((v - g.low) * g.scale)
			}
		}
	}
	return f
}

// difference returns the squared distance between two pixels' colours.
func (f *features) difference(a, b int) float32 {
	if f.channels == 1 {
		return float32((f.values[a] - f.values[b]) * (f.values[a] - f.values[b]))
	}
	p, q := f.values[3*a:][:3], f.values[3*b:][:3]
	return float32((p[0]-q[0])*(p[0]-q[0])) + float32((p[1]-q[1])*(p[1]-q[1])) + float32((p[2]-q[2])*(p[2]-q[2]))
}

// blurred returns the mean of each window of three along every axis.
func (f *features) blurred() *features {
	values := f.values
	for _, step := range []int{f.channels, f.channels * f.size.X, f.channels * f.size.X * f.size.Y} {
		next := make([]float32, len(values))
		copy(next, values)
		for i := step; i < len(values)-step; i++ {
			next[i] = (values[i-step] + values[i] + values[i+step]) / 3
		}
		values = next
	}
	return &features{f.size, f.channels, values}
}
