package npy

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"

	"github.com/labelimg/labelimg/format"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/internal/flat"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Volume returns the array as a volume that is read box by box. Axes names its axes in
// any order, such as "ZCYX"; a last C is the channels of a voxel. Without names
// it is [pages x] height x width [x channels].
func (a *Array) Volume(axes string) (*volume.Volume, error) {
	if axes == "" {
		if axes = a.usualAxes(); axes == "" {
			return nil, decode.Unsupported(name, "the shape %v is not [pages x] height x width [x channels]; name its axes with --axes", a.Shape)
		}
	} else if len(axes) != len(a.Shape) {
		return nil, fmt.Errorf("%w %q: the array's shape is %v", decode.ErrAxes, axes, a.Shape)
	}
	pageNames, err := decode.SplitAxes(axes)
	if err != nil {
		return nil, err
	}
	stored := a.axes()
	stored = append(slices.Repeat([]flat.Axis{{Length: 1}}, len(axes)-len(stored)), stored...) // a list is one row
	named := func(name rune) flat.Axis { return stored[strings.IndexRune(axes, name)] }
	r := &boxReader{Array: a, y: named('Y'), x: named('X'), channels: flat.Axis{Length: 1}}
	if strings.HasSuffix(axes, "C") {
		r.channels = named('C')
	}
	channels := r.channels.Length
	if channels > format.MaxChannels {
		return nil, decode.Unsupported(name, "%d channels are past the limit of %d", channels, format.MaxChannels)
	}
	h := volume.Header{Size: volume.Point{X: r.x.Length, Y: r.y.Length, Z: 1}, Kind: a.readKind(), Channels: channels, Alpha: channels == 2 || channels == 4}
	if a.Bool {
		h.White = 1
	}
	var lengths []int
	interleaved := false
	for _, name := range pageNames {
		axis := named(name)
		r.pages, lengths, h.Size.Z = append(r.pages, axis), append(lengths, axis.Length), h.Size.Z*axis.Length
		interleaved = interleaved || (axis.Length > 1 && axis.Stride < max(r.y.Stride, r.x.Stride))
	}
	h.Axes = decode.PageAxes(pageNames, lengths...)
	r.header = h
	v := &volume.Volume{Header: h, Reader: r}
	if interleaved {
		return inSlabs(v, memory.Budget(a.maxMemory)/8), nil
	}
	return v, nil
}

func (a *Array) usualAxes() string {
	const mostChannels = 4 // a longer last axis of three is the width of a stack
	if len(a.Shape) == 3 && a.Shape[2] <= mostChannels {
		return "YXC"
	}
	return map[int]string{1: "YX", 2: "YX", 3: "ZYX", 4: "ZYXC"}[len(a.Shape)]
}

type boxReader struct {
	*Array
	header         volume.Header
	pages          []flat.Axis
	y, x, channels flat.Axis
}

func (r *boxReader) Read(box volume.Box) (*picture.Picture, error) {
	h, size := r.header, box.Size()
	samples, err := r.samples(box.Voxels()*h.Channels, func(dst []byte) error {
		for page := box.Min.Z; page < box.Max.Z; {
			at, count, axes := r.slab(page, box.Max.Z)
			at += box.Min.Y*r.y.Stride + box.Min.X*r.x.Stride
			axes = append(axes, flat.Axis{Length: size.Y, Stride: r.y.Stride}, flat.Axis{Length: size.X, Stride: r.x.Stride}, r.channels)
			if err := flat.Read(dst[len(dst)/size.Z*(page-box.Min.Z):], r.body, int64(at), r.kind.Size(), axes...); err != nil {
				return err
			}
			page += count
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return &picture.Picture{Width: size.X, Height: size.Y * size.Z, Channels: h.Channels, Samples: samples, Alpha: h.Alpha, White: h.White}, nil
}

// slab returns the longest start of a run of pages that is a slice of the array: its offset, pages and axes.
func (r *boxReader) slab(first, end int) (at, count int, axes []flat.Axis) {
	count, axes = 1, slices.Clone(r.pages)
	inner := 1 // the pages in one step along the axis
	for i, axis := range slices.Backward(r.pages) {
		index := first / inner % axis.Length
		at += index * axis.Stride
		if axes[i].Length = 1; count == inner { // the faster axes are whole
			axes[i].Length = min(axis.Length-index, (end-first)/inner)
		}
		count, inner = count*axes[i].Length, inner*axis.Length
	}
	return at, count, axes
}

// inSlabs serves a volume whose pages are interleaved, as in Fortran order. Reading one of
// them takes a pass over the whole file, so it reads as many as fit some bytes, and keeps them.
func inSlabs(v *volume.Volume, room float64) *volume.Volume {
	pageBytes := v.Size.X * v.Size.Y * v.VoxelBytes()
	pages := min(int(room)/pageBytes, v.Size.Z)
	if pages < 2 {
		return v
	}
	var (
		mutex sync.Mutex
		slab  volume.Box
		kept  *picture.Picture
	)
	read := func(box volume.Box) (_ *picture.Picture, err error) {
		first := box.Min.Z / pages * pages
		around := v.Bounds().Pages(first, first+pages)
		if box.Max.Z > around.Max.Z {
			return v.Read(box)
		}
		mutex.Lock()
		defer mutex.Unlock()
		if slab != around {
			slab, kept = volume.Box{}, nil // two would not fit
			if kept, err = v.Read(around); err != nil {
				return nil, err
			}
			slab = around
		}
		return volume.Crop(kept, slab, box), nil
	}
	return &volume.Volume{Header: v.Header, Reader: volume.ReaderFunc(read), Memory: int64(pages * pageBytes)}
}

// Shape returns the shape of a volume as an array: the axes of its pages, height, width
// and channels, without the pages or the channels where there is one. A palette is left out.
func Shape(h volume.Header) (shape []int) {
	for _, axis := range h.Axes {
		shape = append(shape, axis.Length)
	}
	if h.Axes == nil && h.Size.Z > 1 {
		shape = []int{h.Size.Z}
	}
	if shape = append(shape, h.Size.Y, h.Size.X); h.Channels > 1 {
		shape = append(shape, h.Channels)
	}
	return shape
}

// NewVolumeWriter starts an array of the volume's Shape, and returns the writer of its boxes.
func NewVolumeWriter(file io.WriterAt, h volume.Header) (volume.Writer, error) {
	var header bytes.Buffer
	_ = WriteHeader(&header, h.Kind, Shape(h)...) // a buffer takes everything
	if _, err := file.WriteAt(header.Bytes(), 0); err != nil {
		return nil, err
	}
	return flat.NewWriter(file, int64(header.Len()), h), nil
}
