package pictures

import (
	"context"
	"io"

	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/internal/tiff"
	"github.com/labelimg/labelimg/format/npy"
	"github.com/labelimg/labelimg/volume"
)

// VolumeOptions says how to open a volume. The zero value takes the file at its word.
type VolumeOptions struct {
	// Axes names the axes of an array, or renames those of a TIFF, slowest first: "ZCYX", "YXC".
	// A last C is the channels of a voxel, and any other is an axis along which pages follow.
	Axes string
	// MaxMemory is the ceiling on resident memory. Zero means what the machine allows.
	MaxMemory int64
}

// ErrAxes is wrapped by errors about axes that are misspelt or do not fit the file.
var ErrAxes = decode.ErrAxes

// CheckAxes returns an error unless the letters can name the axes of some file, or are empty.
func CheckAxes(axes string) (err error) {
	if axes != "" {
		_, err = decode.SplitAxes(axes)
	}
	return err
}

// OpenVolume returns any picture file as a volume, upright and with its values as stored.
// TIFF and .npy are read box by box, so the file must stay open. Others are decoded at once.
// If the error wraps volume.ErrUneven, Open still gives the pages one by one.
func OpenVolume(file *io.SectionReader, options VolumeOptions) (*volume.Volume, error) {
	if err := CheckAxes(options.Axes); err != nil {
		return nil, err
	}
	if isArray(file) {
		return openArray(file, options)
	}
	stack, err := Open(file, options.MaxMemory)
	if err != nil {
		return nil, err
	}
	if pages, ok := stack.(*tiff.File); ok {
		return pages.Volume(options.Axes)
	}
	p, err := stack.Page(0)
	if err != nil {
		return nil, err
	}
	return volume.Of(p, 1)
}

// NewVolumeWriter starts a file in an Exact format, and returns a writer that puts each box
// straight in its place. The file is whole once every voxel is written.
//
// TIFF keeps the axes, spacing and unit. An array has the header's axes, and no palette.
func (f Format) NewVolumeWriter(w io.WriterAt, h volume.Header) (volume.Writer, error) {
	switch f {
	case TIFF:
		return tiff.NewVolumeWriter(w, h)
	case NPY:
		return npy.NewVolumeWriter(w, h)
	default:
		return nil, decode.Unsupported("output", "a %s file cannot be written in pieces; use .tif or .npy", f)
	}
}

// WriteVolume writes a file from front to back, as a pipe needs it. The Exact formats
// take the volume in pieces. The others hold one page, which is read whole.
func (f Format) WriteVolume(ctx context.Context, w io.Writer, v *volume.Volume, threads int) error {
	if f.Exact() {
		pieces, err := f.NewVolumeWriter(inOrder{w}, v.Header)
		if err != nil {
			return err
		}
		return volume.Transfer(ctx, pieces, v)
	}
	pages, err := f.NewWriter(w, v.Size.Z, threads)
	if err != nil {
		return err
	}
	page, err := v.Read(v.Bounds())
	if err != nil {
		return err
	}
	return pages.Write(page)
}

// inOrder is for writes that each begin where the last one ended.
type inOrder struct{ io.Writer }

func (w inOrder) WriteAt(data []byte, _ int64) (int, error) { return w.Write(data) }
