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
	"github.com/labelimg/labelimg/volume"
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
		v, err := openArray(file, VolumeOptions{MaxMemory: maxMemory})
		if err != nil {
			return nil, err
		}
		return paged{v}, decode.Claim{Format: ".npy file", Width: v.Size.X, Height: v.Size.Y, Channels: v.Channels}.Check(file.Size(), maxMemory)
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

// paged is a volume as a Stack.
type paged struct{ *volume.Volume }

func (v paged) Pages() int { return v.Size.Z }

func (v paged) Page(page int) (*picture.Picture, error) {
	return v.Read(v.Bounds().Pages(page, page+1))
}

func isArray(file *io.SectionReader) bool {
	start := make([]byte, len(npy.Magic))
	_, _ = file.ReadAt(start, 0) // a short file does not match
	return string(start) == npy.Magic
}

func openArray(file *io.SectionReader, options VolumeOptions) (*volume.Volume, error) {
	array, err := npy.Open(file, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	return array.Volume(options.Axes)
}
