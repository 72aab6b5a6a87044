// Package pictures reads a picture in any of our formats, recognised by its
// content, and writes one in the format that a file name's extension picks.
package pictures

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/labelimg/labelimg/format"
	"github.com/labelimg/labelimg/format/internal/bmp"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/internal/png"
	"github.com/labelimg/labelimg/format/internal/pnm"
	"github.com/labelimg/labelimg/format/internal/tiff"
	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/picture"
)

// A Stack is the pages of one file. Most files have one.
type Stack interface {
	Pages() int
	// Page decodes a page, counted from 0, upright and with its values as stored.
	Page(page int) (*picture.Picture, error)
}

// ErrUnknown is returned for a file that is in none of the formats.
var ErrUnknown = fmt.Errorf("%w file: not a PNG, JPEG, TIFF, BMP, GIF, WebP, PNM or .npy picture", format.ErrUnsupported)

// Open recognises a file. A maxMemory of zero means what the machine allows.
func Open(file *io.SectionReader, maxMemory int64) (Stack, error) {
	var room [12]byte
	n, _ := file.ReadAt(room[:], 0) // a short file matches nothing
	start := string(room[:n])
	starts := func(magic string) bool { return strings.HasPrefix(start, magic) }
	one := func(read func(*io.SectionReader, int64) (*picture.Picture, error)) (Stack, error) {
		return single(func() (*picture.Picture, error) { return read(file, maxMemory) }), nil
	}
	switch {
	case n == 0:
		return nil, decode.Malformed("file", "it is empty")
	case starts(png.Magic):
		return one(png.Read)
	case starts("\xff\xd8"):
		return one(readJPEG)
	case starts("GIF8"):
		return one(gifCodec.read)
	case starts(bmp.Magic):
		return one(bmp.Read)
	case starts("RIFF") && strings.HasSuffix(start, "WEBP"):
		return one(readWebP)
	case slices.ContainsFunc(tiff.Magics, starts):
		return tiff.Open(file, maxMemory)
	case pnm.Is(start):
		return one(pnm.Read)
	case starts(npy.Magic):
		return openArray(file, maxMemory)
	}
	return nil, ErrUnknown
}

// Single returns the stack of one picture.
func Single(p *picture.Picture) Stack {
	return single(func() (*picture.Picture, error) { return p, nil })
}

type single func() (*picture.Picture, error)

func (single) Pages() int                           { return 1 }
func (s single) Page(int) (*picture.Picture, error) { return s() }

// An arrayStack is [pages x] height x width [x channels].
type arrayStack struct {
	*npy.Array
	pages, height, width, channels int
}

func openArray(file *io.SectionReader, maxMemory int64) (Stack, error) {
	array, err := npy.Open(file, maxMemory)
	if err != nil {
		return nil, err
	}
	shape := slices.Clone(array.Shape)
	const mostChannels = 4 // a longer last axis of three is the width of a stack
	if len(shape) < 3 || (len(shape) == 3 && shape[2] > mostChannels) {
		shape = append(shape, 1)
	}
	if len(shape) > 4 || len(array.Shape) == 0 {
		return nil, decode.Unsupported(".npy file", "the shape %v is not [pages x] height x width [x channels]", array.Shape)
	}
	shape = append([]int{1, 1}[:4-len(shape)], shape...)
	s := arrayStack{array, shape[0], shape[1], shape[2], shape[3]}
	return s, decode.Claim{Format: ".npy file", Width: s.width, Height: s.height, Channels: s.channels}.Check(file.Size(), maxMemory)
}

func (s arrayStack) Pages() int { return s.pages }

func (s arrayStack) Page(page int) (*picture.Picture, error) {
	size := s.height * s.width * s.channels
	samples, err := s.Read(page*size, size)
	if err != nil {
		return nil, err
	}
	p := &picture.Picture{Width: s.width, Height: s.height, Channels: s.channels, Samples: samples, Alpha: s.channels == 2 || s.channels == 4}
	if s.Bool {
		p.White = 1
	}
	return p, nil
}
