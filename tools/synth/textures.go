package synth

import (
	"math"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/tools/brute"
)

// A Texture has the mean 0 and the deviation 1. It is noise, which is smoothed over so many pixels along a row and along a column.
type Texture struct{ Across, Down int }

func (t Texture) values(width, height int, seed uint64) []float64 {
	noise, values := brute.Normal(Rand(seed), width*height), make([]float64, width*height)
	for i := range values {
		for near := range t.Across * t.Down {
			values[i] += noise[(i/width+near/t.Across)%height*width+(i+near%t.Across)%width]
		}
		values[i] /= math.Sqrt(float64(t.Across * t.Down))
	}
	return values
}

// Woven returns a picture in which the labels have one histogram, and differ in their textures alone.
func Woven(labels []int32, width int, seed uint64, textures ...Texture) *picture.Picture {
	p := picture.New(width, len(labels)/width, 1, picture.Uint8)
	for k, texture := range textures {
		for i, v := range texture.values(p.Width, p.Height, seed+uint64(k)) {
			if int(labels[i]) == k {
				p.Samples.Set(i, 128+float64(25*v))
			}
		}
	}
	return p
}

// Strokes returns lines along some rows, with each label plus 1. They keep a margin from its borders.
func Strokes(labels []int32, width, margin int, rows ...int) *picture.Picture {
	marks := make([]int32, len(labels))
	for _, y := range rows {
		for x := margin; x < width-margin; x++ {
			i, inside := y*width+x, true
			for near := range (2*margin + 1) * (2*margin + 1) {
				inside = inside && labels[i+(near/(2*margin+1)-margin)*width+near%(2*margin+1)-margin] == labels[i]
			}
			if inside {
				marks[i] = labels[i] + 1
			}
		}
	}
	return picture.FromLabels(marks, width, len(labels)/width)
}
