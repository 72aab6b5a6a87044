// Package volume describes pictures, stacks and volumes alike, and hands them out
// in pieces. A picture is a volume of one page.
//
// A piece is a box of voxels, held as a *picture.Picture in which the box's pages
// lie one below the other.
package volume

import (
	"fmt"
	"image/color"

	"github.com/labelimg/labelimg/picture"
)

// Spacing is the distance between neighbouring voxels along each axis. Zero means unknown.
type Spacing struct{ X, Y, Z float64 }

// An Axis is one of the ways in which pages follow one another.
type Axis struct {
	// Name is 'Z' for depth, 'T' for time or 'C' for a microscope's channels.
	Name   byte
	Length int
}

// A Header is all that there is to say about a volume but its samples.
type Header struct {
	// Size.Z counts all pages, whatever their axes.
	Size Point
	// Axes numbers the pages, slowest first. Their lengths multiply to Size.Z. Nil means depth alone.
	Axes []Axis

	// A voxel is like a pixel of a picture.Picture with these fields.
	Kind     picture.Kind
	Channels int
	Alpha    bool
	Palette  []color.NRGBA
	White    float64

	Spacing Spacing
	// Unit is that of Spacing, as the file spells it.
	Unit string
	// Orientation, if known, takes a voxel's (x, y, z, 1) to its place in the instrument's coordinates.
	Orientation *[3][4]float64
}

// Bounds returns the box of all voxels.
func (h Header) Bounds() Box { return Box{Max: h.Size} }

// Like returns the header with voxels like the pixels of a picture. Results get their header so.
func (h Header) Like(p *picture.Picture) Header {
	h.Kind, h.Channels, h.Alpha, h.Palette, h.White = p.Samples.Kind(), p.Channels, p.Alpha, p.Palette, p.White
	return h
}

// Piece returns a black piece of the given size.
func (h Header) Piece(size Point) *picture.Picture {
	p := picture.New(size.X, size.Y*size.Z, h.Channels, h.Kind)
	p.Alpha, p.Palette, p.White = h.Alpha, h.Palette, h.White
	return p
}

// A Reader hands out the pieces of a volume. The box lies within the volume and is
// not empty. A piece may share memory with the volume, so it must not be changed.
type Reader interface {
	Read(Box) (*picture.Picture, error)
}

// A Writer takes the pieces of a volume, in any order.
type Writer interface {
	Write(Box, *picture.Picture) error
}

// A Volume is a picture, a stack or a volume, in memory or in a file.
type Volume struct {
	Header
	Reader
}

// Of returns the volume whose pages lie one below the other in a picture. They share their memory.
func Of(p *picture.Picture, pages int) (*Volume, error) {
	if pages < 1 || p.Height%pages != 0 {
		return nil, fmt.Errorf("%d rows do not make %d pages", p.Height, pages)
	}
	h := Header{Size: Point{p.Width, p.Height / pages, pages}}.Like(p)
	return &Volume{h, held{p, h.Bounds()}}, nil
}

// held is a volume in memory.
type held struct {
	whole  *picture.Picture
	bounds Box
}

func (h held) Read(box Box) (*picture.Picture, error) { return Crop(h.whole, h.bounds, box), nil }

// Crop returns a part of the piece that fills a box: the piece itself if that is all of it.
func Crop(piece *picture.Picture, box, part Box) *picture.Picture {
	if part == box {
		return piece
	}
	size := part.Size()
	cropped := piece.Like(size.X, size.Y*size.Z)
	Copy(cropped.Samples.Bytes(), part, piece.Samples.Bytes(), box)
	return cropped
}
