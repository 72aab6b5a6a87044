package nifti

import (
	"cmp"
	"context"
	"io"
	"math"
	"slices"

	"github.com/labelimg/labelimg/format/internal/array"
	"github.com/labelimg/labelimg/format/internal/decode"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Write writes a volume: as NIfTI-2 if it came from that or is too long for NIfTI-1.
func Write(ctx context.Context, w io.Writer, v *volume.Volume) error {
	const labelIntent, vectorIntent = 1002, 1007
	code := keyOf(kinds, v.Kind)
	if color := v.Kind == picture.Uint8 && v.Length('C') == 1 && v.Piece(volume.Point{}).Colors() == 3; color {
		v, code = v.Arranged("TZYXC"), keyOf(colorChannels, v.Channels)
	} else {
		v = v.Arranged("CTZYX")
	}
	dims := []float64{5, float64(v.Size.X), float64(v.Size.Y), float64(v.Length('Z')), float64(v.Length('T')), float64(v.Length('C')), 1, 1}
	for dims[0] > 3 && dims[int(dims[0])] == 1 {
		dims[0]--
	}
	native, carried := recognise([]byte(v.Native.Header))
	h := newHeader(0)
	if (carried && native.version == 1) || slices.Max(dims) > math.MaxInt16 {
		h = newHeader(1)
	}
	if carried {
		h.copyPlace(native)
	} else {
		h.calibrate(v.Header)
	}
	h.set(dimensions, dims...)
	h.set(datatype, float64(code), float64(8*v.VoxelBytes()))
	h.set(scaling, 1, 0)
	h.set(dataOffset, float64(len(h.bytes)+4))
	if dims[0] == 5 {
		h.set(intent, vectorIntent)
	} else if v.Palette != nil {
		h.set(intent, labelIntent)
	}
	if _, err := w.Write(append(h.bytes, 0, 0, 0, 0)); err != nil { // no extension follows
		return err
	}
	return array.WriteSamples(ctx, w, v, v.Kind)
}

func keyOf[V comparable](codes map[int]V, value V) int {
	for code, v := range codes {
		if v == value {
			return code
		}
	}
	return 0
}

// calibrate gives the spacing in the nearest unit that the format has. It has no word for an unknown spacing but 1.
func (h header) calibrate(v volume.Header) {
	const inSeconds = 8
	unit, factor := decode.LengthUnit(v.Unit), 1.0
	code := keyOf(lengthUnits, unit.Symbol)
	if code == 0 && unit.Size > 0 {
		if code = keyOf(lengthUnits, "mm"); unit.Size < 1e-6 {
			code = keyOf(lengthUnits, "µm")
		}
		factor = decode.Converted(1, v.Unit, lengthUnits[code])
	}
	step := func(distance float64) float64 { return cmp.Or(factor*distance, 1) }
	h.set(distances, 1, step(v.Spacing.X), step(v.Spacing.Y), step(v.Spacing.Z), cmp.Or(v.Interval, 1), 1, 1, 1)
	if v.Interval > 0 {
		code |= inSeconds
	}
	if h.set(units, float64(code)); v.Orientation != nil {
		m := *v.Orientation
		for i := range 12 {
			m[i/4][i%4] *= factor
		}
		h.orient(m)
	}
}
