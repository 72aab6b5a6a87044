// Package picture holds pictures with their values exactly as an instrument
// recorded them: any number type, any number of channels, alpha not premultiplied.
package picture

import (
	"image"
	"image/color"
	"math"
	"slices"
	"sync"

	"github.com/labelimg/labelimg/internal/parallel"
)

// A Picture is a flat array of samples, height x width x channels. It is an image.Image.
type Picture struct {
	Width, Height, Channels int
	Samples                 Samples
	// Alpha says that the last channel is opacity.
	Alpha bool
	// Palette, if not nil, holds the colours that the one channel's samples stand for.
	Palette []color.NRGBA
	// White is the value of full brightness where a file states one below the
	// kind's largest, such as 15 for four bits. Otherwise it is 0.
	White float64

	shown struct {
		sync.Once
		low, high float64
	}
}

// New returns a black picture. Two and four channels include alpha.
func New(width, height, channels int, kind Kind) *Picture {
	return &Picture{
		Width: width, Height: height, Channels: channels,
		Samples: kind.Make(width * height * channels), Alpha: channels == 2 || channels == 4,
	}
}

// Like returns a black picture of the same kind and channels.
func (p *Picture) Like(width, height int) *Picture {
	like := New(width, height, p.Channels, p.Samples.Kind())
	like.Alpha, like.Palette, like.White = p.Alpha, p.Palette, p.White
	return like
}

// Pixels returns the number of pixels.
func (p *Picture) Pixels() int { return p.Width * p.Height }

// Colors returns the number of channels other than alpha.
func (p *Picture) Colors() int {
	if p.Alpha {
		return p.Channels - 1
	}
	return p.Channels
}

// Range returns the values shown as black and as white: the full range of 8- and
// 16-bit unsigned samples, and otherwise the lowest and highest finite value.
func (p *Picture) Range() (low, high float64) {
	switch kind := p.Samples.Kind(); {
	case p.White > 0:
		return 0, p.White
	case kind == Uint8 || kind == Uint16:
		return kind.Range()
	}
	p.shown.Do(func() {
		if p.shown.low, p.shown.high = p.Extremes(); p.shown.low >= p.shown.high {
			p.shown.low, p.shown.high = min(0, p.shown.low), max(1, p.shown.high)
		}
	})
	return p.shown.low, p.shown.high
}

// Extremes returns the lowest and highest finite value outside the alpha channel.
func (p *Picture) Extremes() (low, high float64) {
	if bytes, ok := p.Samples.(Slice[uint8]); ok && !p.Alpha && len(bytes) > 0 { // the commonest case, and the largest
		var seen [256]bool
		for _, v := range bytes {
			seen[v] = true
		}
		low = float64(slices.Index(seen[:], true))
		slices.Reverse(seen[:])
		return low, float64(255 - slices.Index(seen[:], true))
	}
	low, high = math.Inf(1), math.Inf(-1)
	row := make([]float64, p.Width)
	for y := range p.Height {
		for c := range p.Colors() {
			p.Samples.Read(row, y*p.Width*p.Channels+c, p.Channels)
			for _, v := range row {
				if v-v == 0 && v < low {
					low = v
				}
				if v-v == 0 && v > high {
					high = v
				}
			}
		}
	}
	return low, high
}

// ColorModel implements image.Image.
func (p *Picture) ColorModel() color.Model { return color.NRGBA64Model }

// Bounds implements image.Image.
func (p *Picture) Bounds() image.Rectangle { return image.Rect(0, 0, p.Width, p.Height) }

// At implements image.Image, with values scaled from Range.
func (p *Picture) At(x, y int) color.Color { return p.Color(x, y) }

// Color is At with a concrete result.
func (p *Picture) Color(x, y int) color.NRGBA64 {
	if !image.Pt(x, y).In(p.Bounds()) {
		return color.NRGBA64{}
	}
	first := (y*p.Width + x) * p.Channels
	if p.Palette != nil {
		c := p.Palette[int(p.Samples.At(first))]
		return color.NRGBA64{R: 257 * uint16(c.R), G: 257 * uint16(c.G), B: 257 * uint16(c.B), A: 257 * uint16(c.A)}
	}
	if bytes, ok := p.Samples.(Slice[uint8]); ok && p.White == 0 && !p.Alpha && (p.Channels == 1 || p.Channels == 3) { // the commonest cases
		step := p.Channels / 2
		return color.NRGBA64{R: 257 * uint16(bytes[first]), G: 257 * uint16(bytes[first+step]), B: 257 * uint16(bytes[first+2*step]), A: math.MaxUint16}
	}
	low, high := p.Range()
	scaled := func(channel int, low, high float64) uint16 {
		if v := (p.Samples.At(first+channel) - low) / (high - low); v > 0 {
			return uint16(math.Round(min(v, 1) * math.MaxUint16))
		}
		return 0
	}
	c := color.NRGBA64{R: scaled(0, low, high), A: math.MaxUint16}
	if c.G, c.B = c.R, c.R; p.Colors() >= 3 {
		c.G, c.B = scaled(1, low, high), scaled(2, low, high)
	}
	if p.Alpha && p.Samples.Kind().Float() {
		c.A = scaled(p.Channels-1, 0, 1)
	} else if p.Alpha {
		c.A = scaled(p.Channels-1, 0, high)
	}
	return c
}

// Paint gives each pixel the colour of its label, and leaves alpha as it is.
// The colours hold Colors() values for each label.
func (p *Picture) Paint(labels []int32, colors []float64, threads int) {
	table := p.Samples.Kind().Make(len(colors))
	for i, v := range colors {
		table.Set(i, v)
	}
	parallel.Ranges(threads, len(labels), 1<<14, func(_, from, to int) {
		p.Samples.paint(labels[from:to], table, p.Colors(), from*p.Channels, p.Channels)
	})
}

// CopyChannel copies one channel from a picture of the same size and kind.
func (p *Picture) CopyChannel(channel int, from *Picture, fromChannel int) {
	size := p.Samples.Kind().Size()
	dst, src := p.Samples.Bytes()[channel*size:], from.Samples.Bytes()[fromChannel*size:]
	for b := range size {
		for i := range p.Pixels() {
			dst[i*p.Channels*size+b] = src[i*from.Channels*size+b]
		}
	}
}

// Select returns a picture of some of the channels.
func (p *Picture) Select(channels ...int) *Picture {
	selected := New(p.Width, p.Height, len(channels), p.Samples.Kind())
	selected.Alpha, selected.White = p.Alpha && len(channels) > 1 && channels[len(channels)-1] == p.Channels-1, p.White
	for to, from := range channels {
		selected.CopyChannel(to, p, from)
	}
	return selected
}

// Expanded returns the picture with a palette replaced by its colours: RGB, and
// alpha if any of them is transparent.
func (p *Picture) Expanded() *Picture {
	if p.Palette == nil {
		return p
	}
	channels := 3
	if slices.ContainsFunc(p.Palette, func(c color.NRGBA) bool { return c.A < 255 }) {
		channels = 4
	}
	out := New(p.Width, p.Height, channels, Uint8)
	samples := out.Samples.Bytes()
	for i := range p.Pixels() {
		c := p.Palette[int(p.Samples.At(i))]
		copy(samples[i*channels:][:channels], []byte{c.R, c.G, c.B, c.A})
	}
	return out
}

// Gray reports whether the picture has one colour channel, or three that are equal.
func (p *Picture) Gray() bool {
	if p.Colors() != 3 {
		return p.Colors() == 1
	}
	for i := 0; i < p.Samples.Len(); i += p.Channels {
		if v := p.Samples.At(i); v != p.Samples.At(i+1) || v != p.Samples.At(i+2) {
			return false
		}
	}
	return true
}

// Upright undoes an orientation as numbered by TIFF and Exif, from 1 to 8.
func (p *Picture) Upright(orientation int) *Picture {
	if orientation < 2 || orientation > 8 {
		return p
	}
	transposed := orientation >= 5
	out := p.Like(p.Width, p.Height)
	if transposed {
		out.Width, out.Height = p.Height, p.Width
	}
	mirrorX := slices.Contains([]int{2, 3, 7, 8}, orientation)
	mirrorY := slices.Contains([]int{3, 4, 6, 7}, orientation)
	size, dst, src := p.Channels*p.Samples.Kind().Size(), out.Samples.Bytes(), p.Samples.Bytes()
	for i := range p.Pixels() {
		x, y := i%p.Width, i/p.Width
		if mirrorX {
			x = p.Width - 1 - x
		}
		if mirrorY {
			y = p.Height - 1 - y
		}
		if transposed {
			x, y = y, x
		}
		copy(dst[(y*out.Width+x)*size:][:size], src[i*size:])
	}
	return out
}

// Blank marks the pixels that are 0 in every colour, or wholly transparent.
func (p *Picture) Blank() []bool {
	blank, values := make([]bool, p.Pixels()), make([]float64, p.Channels)
	for i := range blank {
		p.Samples.Read(values, i*p.Channels, 1)
		blank[i] = !slices.ContainsFunc(values[:p.Colors()], func(v float64) bool { return v != 0 }) || (p.Alpha && values[p.Colors()] == 0)
	}
	return blank
}
