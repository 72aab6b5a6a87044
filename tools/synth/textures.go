package synth

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"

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

// mottle is noise from -1/2 to 1/2, which is drawn at whole coordinates and is linear between them.
func mottle(at r3.Vec) (value float64) {
	for corner := range 8 {
		share, hash := 1.0, uint64(0)
		for axis, v := range [3]float64{at.X, at.Y, at.Z} {
			whole := math.Floor(v) + float64(corner>>axis&1)
			share *= 1 - math.Abs(v-whole)
			hash = (hash ^ hash>>29 ^ uint64(int64(whole)+1<<20)) * 0x9e3779b97f4a7c15
		}
		value += share * (float64((hash^hash>>32)*0x9e3779b97f4a7c15>>40)/(1<<24) - 0.5)
	}
	return value
}
