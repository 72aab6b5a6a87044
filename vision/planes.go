package vision

import (
	"math"

	"github.com/labelimg/labelimg/picture"
)

// Channels says what gets a label in a picture with several colour channels.
type Channels string

// The ways to label channels.
const (
	// Joint gives each pixel one label, which stands for a colour.
	Joint Channels = "joint"
	// Separate gives each channel a label of its own.
	Separate Channels = "separate"
	// Opponent labels the brightness (R+G+B)/3 and the colour differences (R-B)/2 and
	// (R-2G+B)/4, each plus the middle level. The differences have twice the weight.
	Opponent Channels = "opponent"
)

// opponents are orthogonal, so a squared distance in RGB is a weighted sum of theirs.
var opponents = [3]struct {
	mix    [3]float64
	norm   float64 // the squared length of mix
	weight float64
}{
	{[3]float64{1.0 / 3, 1.0 / 3, 1.0 / 3}, 1.0 / 3, 1},
	{[3]float64{0.5, 0, -0.5}, 0.5, 2},
	{[3]float64{0.25, -0.5, 0.25}, 0.375, 2},
}

func (o DenoiseOptions) planes(colors int) int {
	if o.Channels == Joint {
		return 1
	}
	return colors
}

// middle is what an opponent plane reads where there is no colour.
func (o DenoiseOptions) middle(plane int) float64 {
	if plane == 0 {
		return 0
	}
	return o.Levels[len(o.Levels)/2][0]
}

// plane returns one of the problems that complete options split a picture into.
func (o observation) plane(plane int, options DenoiseOptions) (observation, DenoiseOptions) {
	switch options.Channels {
	case Joint:
		return o, options
	case Separate:
		return observation{o.Select(plane), o.missing}, options
	}
	axis, middle := opponents[plane], options.middle(plane)
	values, color := make(picture.Slice[float64], o.Pixels()), make([]float64, 3)
	for pixel := range values {
		o.read(color, pixel)
		values[pixel] = float64(axis.mix[0]*color[0]) + float64(axis.mix[1]*color[1]) + float64(axis.mix[2]*color[2]) + middle
	}
	options.Sigma, options.Weight = options.Sigma*math.Sqrt(axis.norm), new(*options.Weight*axis.weight)
	return observation{&picture.Picture{Width: o.Width, Height: o.Height, Channels: 1, Samples: values}, o.missing}, options
}

// Paint gives a picture the colours that the result's labels stand for, rounded to its kind.
func (r DenoiseResult) Paint(p *picture.Picture) {
	o, colors := r.Options, p.Colors()
	var values []float64
	for _, level := range o.Levels {
		values = append(values, level...)
	}
	if o.Channels == Joint {
		p.Paint(r.Labels, values, o.Threads)
		return
	}
	for i, label := range r.Labels {
		v, own := values[label], r.Labels[i-i%colors:]
		if o.Channels == Opponent {
			v = 0
			for plane, axis := range opponents {
				v += float64((values[own[plane]] - o.middle(plane)) * (axis.mix[i%colors] / axis.norm))
			}
		}
		p.Samples.Set(i/colors*p.Channels+i%colors, v)
	}
}
