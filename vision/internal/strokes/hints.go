// Package strokes reads what a user marked, as label numbers, in paint or with a box,
// and turns it into classes counted from 0.
package strokes

import (
	"context"
	"image"
	"maps"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// Unmarked is the class of a voxel that the user said nothing about.
const Unmarked = -1

// MostClasses is the most classes of a segmentation.
const MostClasses = 256

// Hints are strokes, a box or both.
type Hints struct {
	// Labels holds each class's number in the result.
	Labels []int32
	// Inks maps labels to the colours that their strokes were painted in, if they were.
	Inks map[int32]colors.Color
	// Box holds the object, class 0. The outside is class 1, but for strokes. It may be nil.
	Box *volume.Box
	// Bytes is the memory per voxel that Read takes.
	Bytes float64

	// marks returns each voxel's number among the strokes, or 0. It is nil without strokes.
	marks func(volume.Box) ([]int32, error)
	used  []int32 // the numbers that are strokes, rising
}

// Open finds the classes of scribbles and a box on a volume. Either may be nil.
func Open(ctx context.Context, v *observed.Volume, scribbles *volume.Volume, box *volume.Box, limit int64) (*Hints, error) {
	h := &Hints{Bytes: 2}
	if scribbles != nil {
		if err := observed.SameSize(observed.ErrScribbles, scribbles.Size, v.Size); err != nil {
			return nil, err
		}
		// The marks, their strength, and both pictures as they are and as they are shown.
		h.Bytes += 8 + observed.PieceBytes(scribbles.Header) + v.Bytes() + 2*float64(scribbles.Channels+v.Channels)
		if err := memory.Check("reading the strokes", v.Held+v.SampleVoxels()*v.Bytes()+observed.BandVoxels(v.Size, ridgeMargin)*h.Bytes, limit); err != nil {
			return nil, err
		}
		if err := h.addStrokes(ctx, v, observed.Hint(observed.ErrScribbles, scribbles)); err != nil {
			return nil, err
		}
		if err := h.checkStrokes(box != nil); err != nil {
			return nil, observed.Blame(observed.ErrScribbles, err)
		}
	}
	if h.Labels = slices.Clone(h.used); box == nil {
		return h, nil
	}
	return h, h.addBox(*box, v.Bounds())
}

func (h *Hints) addStrokes(ctx context.Context, v *observed.Volume, scribbles *volume.Volume) error {
	paint, err := findPaint(ctx, v, scribbles)
	if err != nil {
		return err
	}
	if paint == nil {
		h.marks = func(box volume.Box) ([]int32, error) { return numbers(scribbles, box) }
	} else if err := paint.findInks(ctx); err != nil {
		return err
	} else {
		h.marks, h.Inks = paint.marks, map[int32]colors.Color{}
	}
	counts := map[int32]int{}
	err = observed.Bands(ctx, v.Size, func(band volume.Box) error {
		marks, err := h.marks(band)
		for _, mark := range marks {
			if mark != 0 {
				counts[mark]++
			}
		}
		return err
	})
	if paint == nil && scribbles.Palette == nil {
		dropSoftEdges(counts)
	}
	for mark := range counts {
		if h.used = append(h.used, mark); paint != nil {
			h.Inks[mark] = paint.inks[mark-1]
		}
	}
	slices.Sort(h.used)
	return err
}

// numbers takes values as marks.
func numbers(scribbles *volume.Volume, box volume.Box) ([]int32, error) {
	p, err := scribbles.Read(box)
	if err != nil {
		return nil, err
	}
	marks, row := make([]int32, p.Pixels()), make([]float64, p.Width)
	for y := range p.Height {
		p.Samples.Read(row, y*p.Width*p.Channels, p.Channels)
		for x, v := range row {
			if v > 0 {
				marks[y*p.Width+x] = int32(min(math.Ceil(v), math.MaxUint16+1))
			} else if !(v > -1) {
				marks[y*p.Width+x] = -1
			}
		}
	}
	return marks, nil
}

// dropSoftEdges forgets dozens of rare numbers beside a few common ones: they are a brush's soft edge.
func dropSoftEdges(counts map[int32]int) {
	const many, rare = 24, 30
	marked, common := 0, 0
	for _, count := range counts {
		marked += count
	}
	for _, count := range counts {
		if rare*count > marked {
			common += count
		}
	}
	if len(counts) > many && 4*common > marked {
		maps.DeleteFunc(counts, func(_ int32, count int) bool { return rare*count <= marked })
	}
}

func (h *Hints) checkStrokes(boxed bool) error {
	switch n := len(h.used); {
	case n == 0:
		return observed.Unusable("the scribbles have no strokes; 0, transparency and the picture itself count as unmarked")
	case n == 1 && !boxed:
		return observed.Unusable("the scribbles have strokes of one class only; mark the background too, or give a box")
	case h.used[0] < 0 || h.used[n-1] > math.MaxUint16:
		return observed.Unusable("the scribbles have values outside 0 to 65535, which cannot be labels")
	case n > MostClasses:
		return observed.Unusable("the scribbles have %d values up to %d; at most %d classes from 1 to 65535 are possible", n, h.used[n-1], MostClasses)
	}
	return nil
}

func (h *Hints) addBox(given, frame volume.Box) error {
	box := given.Intersect(frame)
	switch {
	case given.Empty():
		return observed.Unusable("the box is empty")
	case given.Pages(0, frame.Max.Z).Empty():
		return observed.Unusable("the box starts on page %d and has %d, so it lies outside the %d pages", given.Min.Z, given.Size().Z, frame.Max.Z)
	case box.Empty():
		return observed.Unusable("the box %v lies outside the picture of %v", image.Rect(given.Min.X, given.Min.Y, given.Max.X, given.Max.Y), frame.Max)
	case box == frame && len(h.Labels) < 2:
		return observed.Unusable("the box covers the whole picture, which leaves no background to learn from; make it smaller or add strokes")
	}
	if h.Box = &box; len(h.Labels) == 0 {
		h.Labels = []int32{1}
	}
	if len(h.Labels) == 1 {
		h.Labels = append(h.Labels, 0)
	}
	return nil
}

// OnlyBox reports whether the object has no strokes: all that is known is that it lies in the box.
func (h *Hints) OnlyBox() bool { return h.marks == nil }

// Read returns the class of each voxel in a box.
func (h *Hints) Read(box volume.Box) ([]int16, error) {
	classes, width := slices.Repeat([]int16{Unmarked}, box.Voxels()), box.Size().X
	for first := 0; h.Box != nil && first < len(classes); first += width {
		at := box.At(first)
		for x := range width {
			if !at.Add(volume.Point{X: x}).In(*h.Box) {
				classes[first+x] = 1
			}
		}
	}
	if h.OnlyBox() {
		return classes, nil
	}
	marks, err := h.marks(box)
	for i, mark := range marks {
		if mark == 0 {
			continue
		}
		if class, ok := slices.BinarySearch(h.used, mark); ok {
			classes[i] = int16(class)
		}
	}
	return classes, err
}
