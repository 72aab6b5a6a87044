package observed

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// A Piece is the voxels of a box, of which some may be missing. Its pages lie one below the other.
type Piece struct {
	*picture.Picture
	Box     volume.Box
	Missing []bool // nil if there is no mask
}

// IsMissing reports whether nothing is known of a pixel.
func (p Piece) IsMissing(pixel int) bool { return p.Missing != nil && p.Missing[pixel] }

// Read stores a pixel's colour.
func (p Piece) Read(color []float64, pixel int) { p.Samples.Read(color, pixel*p.Channels, 1) }

// With returns the piece with other values.
func (p Piece) With(values *picture.Picture) Piece {
	p.Picture = values
	return p
}

// Crop returns a part of the piece: the piece itself if that is all of it.
func (p Piece) Crop(part volume.Box) Piece {
	if part == p.Box {
		return p
	}
	cropped := Piece{Picture: volume.Crop(p.Picture, p.Box, part), Box: part}
	if p.Missing != nil {
		cropped.Missing = make([]bool, part.Voxels())
		volume.Copy(cropped.Missing, part, p.Missing, p.Box)
	}
	return cropped
}

// Extremes returns the lowest and highest value that is not missing.
func (p Piece) Extremes() (low, high float64) {
	if p.Missing == nil {
		return p.Picture.Extremes()
	}
	low, high = math.Inf(1), math.Inf(-1)
	color := make([]float64, p.Colors())
	for pixel, missing := range p.Missing {
		if p.Read(color, pixel); !missing {
			low, high = min(low, slices.Min(color)), max(high, slices.Max(color))
		}
	}
	return low, high
}

// Window appends one channel's values around a pixel on its page, without its own and missing ones.
func (p Piece) Window(values []float64, pixel, channel, radius int) []float64 {
	height := p.Box.Size().Y
	x0, y0 := pixel%p.Width, pixel/p.Width
	top := y0 - y0%height
	for y := max(y0-radius, top); y <= min(y0+radius, top+height-1); y++ {
		for x := max(x0-radius, 0); x <= min(x0+radius, p.Width-1); x++ {
			if other := y*p.Width + x; other != pixel && !p.IsMissing(other) {
				values = append(values, p.Samples.At(other*p.Channels+channel))
			}
		}
	}
	return values
}
