// Package observed reads what was measured: colours in place of a palette, with
// missing voxels marked and all others checked. It hands out pieces, and makes the
// passes that estimates come from. Those take the same memory for any number of pages.
package observed

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/volume"
)

// Largest bounds values and scales, so that squared ratios stay within mrf.MaxCost.
const Largest = 1e24

// OutOfRange reports whether a value is NaN or beyond Largest.
func OutOfRange(v float64) bool { return !(math.Abs(v) <= Largest) }

// A Volume is a picture or a volume in which some voxels may be missing.
type Volume struct {
	// Header describes the pieces. Its spacing is complete, or zero for equal spacing.
	volume.Header
	// Held is the memory that the caller holds throughout.
	Held float64

	source, mask *volume.Volume
	channels     []int // those of the source's colours that are kept, or nil for all
	summary      *Summary
}

// Open takes a volume and, unless it is nil, a mask of one page or of all.
func Open(ctx context.Context, source, mask *volume.Volume) (v *Volume, err error) {
	if source == nil || source.Bounds().Empty() {
		return nil, Unusable("the picture is empty")
	}
	v = &Volume{Header: source.Header, Held: float64(source.Memory), source: source}
	if v.Spacing, err = spacingOf(source.Header); err != nil {
		return nil, err
	}
	if source.Palette != nil {
		v.Header = v.Like(source.Piece(volume.Point{}).Expanded())
		if gray, err := v.Gray(ctx); err != nil {
			return nil, err
		} else if gray {
			v = v.Select([]int{0, 3}[:v.Channels-2]...)
		}
	}
	if v.mask = mask; mask != nil {
		v.Held += float64(mask.Memory)
		return v, v.checkMask(ctx)
	}
	return v, nil
}

// spacingOf returns the spacing that edge weights follow. A picture's pixels count as square.
func spacingOf(h volume.Header) (volume.Spacing, error) {
	if h.Size.Z == 1 {
		return volume.Spacing{}, nil
	}
	for _, axis := range h.Axes {
		if axis.Length > 1 && (axis.Length < h.Size.Z || axis.Name == 'C') {
			return volume.Spacing{}, Unusable("the pages follow one another along %c, so they are not those of one volume", axis.Name)
		}
	}
	s, shortest := h.Spacing, math.Inf(1)
	for _, length := range [...]float64{s.X, s.Y, s.Z} {
		if !(length >= 0 && length <= math.MaxFloat64) {
			return s, Unusable("the spacing %g,%g,%g is not positive", s.Z, s.Y, s.X)
		}
		shortest = min(shortest, cmp.Or(length, shortest))
	}
	if s == (volume.Spacing{}) {
		return s, nil
	}
	return volume.Spacing{X: cmp.Or(s.X, shortest), Y: cmp.Or(s.Y, shortest), Z: cmp.Or(s.Z, shortest)}, nil
}

func (v *Volume) checkMask(ctx context.Context) error {
	size := v.mask.Size
	if size.X != v.Size.X || size.Y != v.Size.Y || size.Z != 1 {
		if err := SameSize(ErrMask, size, v.Size); err != nil {
			return err
		}
	}
	blank := true
	err := Bands(ctx, size, func(band volume.Box) error {
		missing, err := v.missing(band)
		if blank = !slices.Contains(missing, false); !blank {
			return Stop
		}
		return err
	})
	if err == nil && blank {
		return Blame(ErrMask, Unusable("the mask is 0 everywhere, so every pixel is missing"))
	}
	return err
}

// Colors returns the number of channels other than alpha.
func (v *Volume) Colors() int {
	if v.Alpha {
		return v.Channels - 1
	}
	return v.Channels
}

// Masked reports whether voxels may be missing.
func (v *Volume) Masked() bool { return v.mask != nil }

// Select returns the volume of some of the channels.
func (v *Volume) Select(channels ...int) *Volume {
	selected := &Volume{Header: v.Like(v.Piece(volume.Point{}).Select(channels...)), Held: v.Held, source: v.source, mask: v.mask}
	for _, c := range channels {
		if v.channels != nil {
			c = v.channels[c]
		}
		selected.channels = append(selected.channels, c)
	}
	return selected
}

// Read returns the voxels of a box.
func (v *Volume) Read(box volume.Box) (Piece, error) {
	values, err := v.source.Read(box)
	if err != nil {
		return Piece{}, err
	}
	p := Piece{Picture: values.Expanded(), Box: box}
	if v.channels != nil {
		p.Picture = p.Select(v.channels...)
	}
	if v.mask != nil {
		if p.Missing, err = v.missing(box); err != nil {
			return Piece{}, err
		}
	}
	i := -1
	switch samples := p.Samples.(type) {
	case picture.Slice[float32]:
		i = firstOutOfRange(samples, p)
	case picture.Slice[float64]:
		i = firstOutOfRange(samples, p)
	}
	if i >= 0 {
		return Piece{}, Unusable("the pixel at %s is %g; values must be numbers within ±%g, unless a mask marks them as missing",
			Place(box.At(i/p.Channels), v.Size), p.Samples.At(i), Largest)
	}
	return p, nil
}

// Values returns the volume as a plain one, in which nothing is marked as missing.
func (v *Volume) Values() *volume.Volume {
	return &volume.Volume{Header: v.Header, Reader: volume.ReaderFunc(func(box volume.Box) (*picture.Picture, error) {
		p, err := v.Read(box)
		return p.Picture, err
	})}
}

func firstOutOfRange[T float32 | float64](samples []T, p Piece) int {
	for i, v := range samples {
		if OutOfRange(float64(v)) && !p.IsMissing(i/p.Channels) {
			return i
		}
	}
	return -1
}

// missing marks the voxels of a box where the mask is blank.
func (v *Volume) missing(box volume.Box) ([]bool, error) {
	repeats := 1
	if v.mask.Size.Z == 1 {
		repeats, box.Min.Z, box.Max.Z = box.Size().Z, 0, 1
	}
	mask, err := v.mask.Read(box)
	if err != nil {
		return nil, Blame(ErrMask, err)
	}
	blank := mask.Expanded().Blank()
	if repeats > 1 {
		return slices.Repeat(blank, repeats), nil
	}
	return blank, nil
}

// Bytes returns the memory per voxel that Read takes.
func (v *Volume) Bytes() float64 {
	bytes := PieceBytes(v.source.Header)
	if v.channels != nil {
		bytes += PieceBytes(v.Header)
	}
	if v.mask != nil {
		bytes += PieceBytes(v.mask.Header) + 2
	}
	return bytes
}

// PieceBytes returns the memory per voxel of a piece, and of the colours that its palette stands for.
func PieceBytes(h volume.Header) float64 {
	if h.Palette != nil {
		return float64(h.Kind.Size() + 4)
	}
	return float64(h.Channels * h.Kind.Size())
}
