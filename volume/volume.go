// Package volume describes pictures, stacks and volumes alike, and hands them out
// in pieces. A picture is a volume of one page.
//
// A piece is a box of voxels, held as a *picture.Picture in which the box's pages
// lie one below the other.
package volume

import (
	"context"
	"fmt"
	"image/color"
	"math"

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
	// Interval is the seconds between two times, or zero.
	Interval float64
	// Orientation, if known, takes a voxel's (x, y, z, 1) to its place in the instrument's coordinates.
	// In a body those run to the right, to the front and up.
	Orientation *[3][4]float64
	// Native is how the volume's file stated its place. Whoever moves the voxels must clear it.
	Native Native
}

// A Native is a part of a file's header that only the same format can hold, and whose writer takes it over.
type Native struct{ Format, Header string }

// Respaced returns the header with other distances between its voxels, along the same directions.
func (h Header) Respaced(s Spacing) Header {
	if h.Orientation != nil {
		turned := *h.Orientation
		for axis, distance := range [...]float64{s.X, s.Y, s.Z} {
			length := math.Hypot(math.Hypot(turned[0][axis], turned[1][axis]), turned[2][axis])
			for row := 0; row < len(turned) && length > 0; row++ {
				turned[row][axis] *= distance / length
			}
		}
		h.Orientation = &turned
	}
	h.Spacing, h.Native = s, Native{}
	return h
}

// Moved returns the header of a part that starts so many steps into the depth.
func (h Header) Moved(depth int) Header {
	if depth == 0 {
		return h
	}
	if h.Native = (Native{}); h.Orientation != nil {
		moved := *h.Orientation
		for row := range moved {
			moved[row][3] += float64(float64(depth) * moved[row][2])
		}
		h.Orientation = &moved
	}
	return h
}

// Bounds returns the box of all voxels.
func (h Header) Bounds() Box { return Box{Max: h.Size} }

// VoxelBytes returns the bytes that a voxel takes in a piece.
func (h Header) VoxelBytes() int { return h.Channels * h.Kind.Size() }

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
// Read is safe for concurrent use.
type Reader interface {
	Read(Box) (*picture.Picture, error)
}

// A ReaderFunc is a function that serves as a Reader.
type ReaderFunc func(Box) (*picture.Picture, error)

// Read implements Reader.
func (read ReaderFunc) Read(box Box) (*picture.Picture, error) { return read(box) }

// A Writer takes the pieces of a volume, in any order.
type Writer interface {
	Write(Box, *picture.Picture) error
}

// A WriterFunc is a function that serves as a Writer.
type WriterFunc func(Box, *picture.Picture) error

// Write implements Writer.
func (write WriterFunc) Write(box Box, piece *picture.Picture) error { return write(box, piece) }

// Check returns an error unless a piece fills a box of the volume, with voxels of its kind.
func (h Header) Check(box Box, piece *picture.Picture) error {
	switch size := box.Size(); {
	case box.Empty() || box.Intersect(h.Bounds()) != box:
		return fmt.Errorf("a box of %v at %+v does not lie in a volume of %v", size, [3]int{box.Min.X, box.Min.Y, box.Min.Z}, h.Size)
	case piece.Width != size.X || piece.Height != size.Y*size.Z:
		return fmt.Errorf("a piece of %d x %d does not fill a box of %v", piece.Width, piece.Height, size)
	case piece.Channels != h.Channels || piece.Samples.Kind() != h.Kind:
		return fmt.Errorf("%w: %s, not %s", ErrUneven, h.Like(piece).voxel(), h.voxel())
	}
	return nil
}

// A Volume is a picture, a stack or a volume, in memory or in a file.
type Volume struct {
	Header
	Reader
	// Memory is the bytes that the reader holds or works in, beside the pieces that it returns.
	Memory int64
}

// Of returns the volume whose pages lie one below the other in a picture. They share their memory.
func Of(p *picture.Picture, pages int) (*Volume, error) {
	if pages < 1 || p.Height%pages != 0 {
		return nil, fmt.Errorf("%d rows do not make %d pages", p.Height, pages)
	}
	return held(Header{Size: Point{p.Width, p.Height / pages, pages}}.Like(p), p), nil
}

// New returns a black volume in memory, and the writer that fills it.
func New(h Header) (*Volume, Writer) {
	whole := h.Piece(h.Size)
	return held(h, whole), WriterFunc(func(box Box, piece *picture.Picture) error {
		if err := h.Check(box, piece); err != nil {
			return err
		}
		Copy(whole.Samples.Bytes(), h.Bounds(), piece.Samples.Bytes(), box)
		return nil
	})
}

func held(h Header, whole *picture.Picture) *Volume {
	read := func(box Box) (*picture.Picture, error) { return Crop(whole, h.Bounds(), box), nil }
	return &Volume{h, ReaderFunc(read), int64(len(whole.Samples.Bytes()))}
}

// Transfer writes all of a volume, row after row and page after page, in pieces of a few megabytes.
func Transfer(ctx context.Context, w Writer, v *Volume) error {
	const pieceBytes = 8 << 20
	rows := max(pieceBytes/(v.Size.X*v.VoxelBytes()), 1)
	pages := max(rows/v.Size.Y, 1)
	for z := 0; z < v.Size.Z; z += pages {
		for y := 0; y < v.Size.Y; y += rows {
			if err := context.Cause(ctx); err != nil {
				return err
			}
			box := Box{Point{0, y, z}, Point{v.Size.X, y + rows, z + pages}}.Intersect(v.Bounds())
			piece, err := v.Read(box)
			if err == nil {
				err = w.Write(box, piece)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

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
