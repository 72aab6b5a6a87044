package stereo

import (
	"image"
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
)

// Shades are a picture's values in three channels. A pixel that was not seen is NaN in all of them.
type shades struct {
	width, height int
	colors        []color
}

type color [3]float32

const shadeBytes = 3 * 4

func (c color) seen() bool { return c[0] == c[0] }

func (c color) brightness() float32 { return (c[0] + c[1] + c[2]) / 3 }

// shadesOf repeats a grey channel, and averages more than three channels in three runs.
func shadesOf(img image.Image) *shades {
	p := picture.FromImage(img).Expanded()
	s, channels := &shades{p.Width, p.Height, make([]color, p.Pixels())}, p.Colors()
	values := make([]float64, p.Channels)
	for i := range s.colors {
		p.Samples.Read(values, i*p.Channels, 1)
		var c color
		for k := range c {
			run := values[k*channels/3:][:max((k+1)*channels/3-k*channels/3, 1)]
			for _, v := range run {
				c[k] += float32(v / float64(len(run)))
			}
		}
		if b := c.brightness(); b-b != 0 || (p.Alpha && values[channels] == 0) {
			nan := float32(math.NaN())
			c = color{nan, nan, nan}
		}
		s.colors[i] = c
	}
	return s
}

// A tone maps values to a common scale, through straight pieces between rising knots.
type tone struct{ from, to []float32 }

func (t tone) at(v float32) float32 {
	i, _ := slices.BinarySearch(t.from, v)
	i = min(max(i, 1), len(t.from)-1)
	return t.to[i-1] + float32((v-t.from[i-1])/(t.from[i]-t.from[i-1])*(t.to[i]-t.to[i-1]))
}

// quantiles returns the values that divide some into equal groups, leaving out the outermost hundredths. It sorts them.
func quantiles(values []float32) []float32 {
	const groups = 14
	slices.Sort(values)
	knots := make([]float32, groups+1)
	for i := 0; i <= groups && len(values) > 0; i++ {
		knots[i] = values[(len(values)-1)*(groups+98*i)/(100*groups)]
	}
	return knots
}

// toneBetween returns the tone that takes the quantiles of one set to those of another.
func toneBetween(from, to []float32) (t tone) {
	for i, v := range from {
		if i == 0 || v > from[i-1] {
			t.from, t.to = append(t.from, v), append(t.to, to[i])
		}
	}
	if len(t.from) == 1 {
		return tone{[]float32{0, 1}, []float32{to[0] - from[0], to[0] - from[0] + 1}}
	}
	return t
}

// equalTones returns tones under which two pictures' colours are distributed alike.
// The first one's values then span about 0 to white.
func equalTones(left, right []color) (tones [2][3]tone) {
	var knots [2][3][]float32
	for side, colors := range [][]color{left, right} {
		for k := range knots[side] {
			var values []float32
			for i := 0; i < len(colors); i += len(colors)>>15 | 1 {
				if c := colors[i]; c.seen() {
					values = append(values, c[k])
				}
			}
			knots[side][k] = quantiles(values)
		}
	}
	all := slices.Concat(knots[0][:]...)
	low, high := slices.Min(all), slices.Max(all)
	if high == low {
		high = low + max(1, low, -low)
	}
	scale := tone{[]float32{low, high}, []float32{0, white}}
	for k, wanted := range knots[0] {
		for i, v := range wanted {
			wanted[i] = scale.at(v)
		}
		tones[0][k], tones[1][k] = scale, toneBetween(knots[1][k], wanted)
	}
	return tones
}
