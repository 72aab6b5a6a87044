package dicom

import (
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/labelimg/labelimg/format"
	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/format/internal/flat"
	"github.com/labelimg/labelimg/picture"
)

// A layout is how a frame's pixels are stored.
type layout struct {
	array.Type
	rows, columns, samples int
	bits, highBit          int // of a value within its integer
	planar                 bool
}

func (l layout) bytes() int { return l.rows * l.columns * l.samples * l.Kind.Size() }

// A slice is one frame of a file.
type slice struct {
	layout
	file             string // in the folder, or empty for the source's own
	at               int64
	slope, intercept float64
	number           float64 // of the instance

	placed, oriented bool // it has a position, and directions
	position         r3.Vec
	across, down     r3.Vec     // the directions of a row and of a column
	spacing          [3]float64 // between columns, rows and slices
}

func (in *instance) layout() (l layout, err error) {
	bits, letter := in.short(bitsTag, 0), map[bool]string{false: "u", true: "i"}[in.short(signedTag, 0) == 1]
	if in.pixels != pixelsTag {
		letter = "f"
	}
	l = layout{rows: in.short(rowsTag, 0), columns: in.short(columnsTag, 0), samples: in.short(samplesTag, 1), bits: in.short(bitsStoredTag, bits), planar: in.short(planarTag, 0) == 1}
	l.Type, l.highBit = array.Type{Kind: picture.Kind(fmt.Sprint(letter, bits/8)), BigEndian: in.order == binary.BigEndian}, in.short(highBitTag, l.bits-1)
	switch photometric := in.text(photometricTag); {
	case l.rows == 0 || l.columns == 0 || l.bits < 1 || l.highBit >= bits || l.highBit+1 < l.bits:
		err = decode.Malformed(Name, "%d x %d pixels of %d bits in %d", l.columns, l.rows, l.bits, bits)
	case bits%8 != 0 || l.Kind.Make(0) == nil:
		err = decode.Unsupported(Name, "pixels of %d bits", bits)
	case photometric == "PALETTE COLOR" || (l.samples != 1 && (l.samples != 3 || photometric != "RGB")):
		err = decode.Unsupported(Name, "%d samples in the colour space %.20q", l.samples, photometric)
	}
	return l, err
}

// slices returns the frames of a file that has so many bytes.
func (in *instance) slices(file string, size int64) (all []slice, err error) {
	l, err := in.layout()
	frames := in.number(framesTag, 1)
	switch {
	case err != nil:
		return nil, err
	case frames < 1 || frames*float64(l.bytes()) > float64(min(in.length, size-in.at)):
		return nil, decode.Malformed(Name, "%g frames of %d x %d pixels do not fit; the file is cut off", frames, l.columns, l.rows)
	case frames > format.MaxPages:
		return nil, decode.Unsupported(Name, "more than %d frames", format.MaxPages)
	}
	vec := func(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }
	for i := range int(frames) {
		a := in.frame(i)
		s := slice{layout: l, file: file, at: in.at + int64(i)*int64(l.bytes()), slope: a.number(slopeTag, 1), intercept: a.number(interceptTag, 0), number: a.number(instanceNumberTag, 0)}
		if s.spacing[2] = math.Abs(a.number(sliceSpacingTag, a.number(thicknessTag, 0))); s.slope == 0 {
			s.slope = 1
		}
		if v := slices.Concat(a.numbers(pixelSpacingTag, 2), a.numbers(imagerSpacingTag, 2)); len(v) > 0 {
			s.spacing[0], s.spacing[1] = v[1], v[0]
		}
		if v := a.numbers(orientationTag, 6); v != nil {
			s.across, s.down = vec(v), vec(v[3:])
			s.oriented = r3.Norm(r3.Cross(s.across, s.down)) > 0.5
		}
		if v := a.numbers(positionTag, 3); v != nil && (frames == 1 || i < len(in.frames)) {
			s.position, s.placed = vec(v), s.oriented
		}
		all = append(all, s)
	}
	return all, nil
}

// extremes returns the lowest and highest values that a slice of integers can hold.
func (s *slice) extremes() (low, high float64) {
	if high = math.Ldexp(1, s.bits) - 1; s.Kind[0] == 'i' {
		low, high = -(high+1)/2, (high-1)/2
	}
	return min(s.slope*low, s.slope*high) + s.intercept, max(s.slope*low, s.slope*high) + s.intercept
}

// read returns the values of a slice as a kind, with the samples of each pixel together.
func (s *slice) read(file io.ReaderAt, kind picture.Kind) ([]byte, error) {
	pixels, size := s.rows*s.columns, s.Kind.Size()
	axes := []flat.Axis{{Length: pixels * s.samples, Stride: size}}
	if s.planar {
		axes = []flat.Axis{{Length: pixels, Stride: size}, {Length: s.samples, Stride: pixels * size}}
	}
	samples, err := s.Samples(pixels*s.samples, func(dst []byte) error { return flat.Read(dst, file, s.at, size, axes...) })
	if err != nil {
		return nil, err
	}
	switch samples := samples.(type) {
	case picture.Slice[uint8]:
		trim(samples, s.layout)
	case picture.Slice[int8]:
		trim(samples, s.layout)
	case picture.Slice[uint16]:
		trim(samples, s.layout)
	case picture.Slice[int16]:
		trim(samples, s.layout)
	case picture.Slice[uint32]:
		trim(samples, s.layout)
	case picture.Slice[int32]:
		trim(samples, s.layout)
	}
	if s.slope != 1 || s.intercept != 0 || kind != s.Kind {
		samples = array.Mapped(samples, kind, s.slope, s.intercept)
	}
	return samples.Bytes(), nil
}

// trim drops the bits that are no part of a value, and may hold an overlay.
func trim[T uint8 | int8 | uint16 | int16 | uint32 | int32](values []T, l layout) {
	above, unused := uint(8*l.Kind.Size()-1-l.highBit), uint(8*l.Kind.Size()-l.bits)
	for i := 0; unused > 0 && i < len(values); i++ {
		values[i] = values[i] << above >> unused
	}
}
