package vision

import (
	"cmp"
	"context"
	"image"
	"slices"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/vision/internal/appearance"
	"github.com/labelimg/labelimg/vision/internal/display"
	"github.com/labelimg/labelimg/vision/internal/levels"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/vision/internal/strokes"
	"github.com/labelimg/labelimg/volume"
)

// Hints are those of SegmentOptions for a volume, whose size they have. Any that is nil is taken from the options.
type Hints struct {
	// Scribbles need strokes on a few pages only.
	Scribbles     *volume.Volume
	Probabilities *volume.Volume
	// Box also bounds the object in depth. That of the options goes through all pages.
	Box *volume.Box
}

func onPages(r image.Rectangle, pages int) *volume.Box {
	return &volume.Box{Min: volume.Point{X: r.Min.X, Y: r.Min.Y}, Max: volume.Point{X: r.Max.X, Y: r.Max.Y, Z: pages}}
}

// A Segmenter is Segment for a volume, or for a picture that need not fit in memory.
// Neighbouring pages are coupled, the less the further apart the volume's spacing says they are.
type Segmenter struct {
	// Options have nothing left to estimate. Their Settings may be changed before Run.
	Options SegmentOptions
	// Labels are those that can occur, rising.
	Labels []int32
	// Strokes maps labels to the colours that their strokes were painted in, if they were.
	Strokes map[int32]Level

	shown       *observed.Volume
	numbers     []int32 // each class's label, unless that is the class's own number
	block       func(box volume.Box, threads int) (*potts.Grid, error)
	bytes, held float64 // as in a potts.Source
}

// NewSegmenter learns the classes from the whole volume.
func NewSegmenter(ctx context.Context, v *volume.Volume, hints Hints, options SegmentOptions) (*Segmenter, error) {
	if err := options.validate(hints); err != nil {
		return nil, err
	}
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	shown, err := observed.Open(ctx, v, nil)
	if err != nil {
		return nil, err
	}
	if options.Neighbors, err = neighborsOf(v.Size, options.Neighbors, 8); err != nil {
		return nil, err
	}
	hints = hints.or(options, v.Size.Z)
	for _, hint := range []*volume.Volume{hints.Scribbles, hints.Probabilities} {
		if hint != nil {
			shown.Held += float64(hint.Memory)
		}
	}
	seen := shown
	if gray, err := shown.Gray(ctx); err != nil {
		return nil, err
	} else if gray && shown.Colors() > 1 {
		seen = shown.Select(0)
	}
	s := &Segmenter{Options: options, shown: shown, held: shown.Held}
	if options.Classes > 0 {
		err = s.findClasses(ctx, seen)
	} else {
		err = s.learn(ctx, seen, hints)
	}
	if err != nil {
		return nil, err
	}
	seen.Forget()
	return s, nil
}

func (h Hints) or(o SegmentOptions, pages int) Hints {
	if h.Scribbles == nil {
		h.Scribbles = page(o.Scribbles)
	}
	if h.Probabilities == nil && o.Probabilities != nil {
		h.Probabilities = page(o.Probabilities)
	}
	if h.Box == nil && o.Box != nil {
		h.Box = onPages(*o.Box, pages)
	}
	return h
}

// findClasses takes the energy of denoising, with a level for each class.
func (s *Segmenter) findClasses(ctx context.Context, v *observed.Volume) error {
	model, err := levels.Classes(ctx, v, s.Options.Classes, s.Options.denoising().model(v.Spacing))
	if err != nil {
		return err
	}
	s.Options.Levels, s.Options.Sigma, s.Options.Weight = convert[Level](model.Levels), model.Sigma, model.Weight
	s.Labels, s.bytes = upTo(len(model.Levels)), v.Bytes()
	s.block = func(box volume.Box, threads int) (*potts.Grid, error) {
		p, err := v.Read(box)
		if err != nil {
			return nil, err
		}
		g := model.Grid(p)
		g.Threads = threads
		return g, nil
	}
	return nil
}

// learn takes the energy of strokes, a box or probabilities.
func (s *Segmenter) learn(ctx context.Context, v *observed.Volume, hints Hints) (err error) {
	var energy *appearance.Energy
	options := appearance.Options{Weight: s.Options.Weight, Neighbors: s.Options.Neighbors, Settings: s.Options.Settings}
	if hints.Probabilities != nil {
		s.Labels = upTo(max(hints.Probabilities.Channels, 2))
		energy, err = appearance.FromProbabilities(ctx, v, hints.Probabilities, options)
	} else {
		var marked *strokes.Hints
		if marked, err = strokes.Open(ctx, v, hints.Scribbles, hints.Box, options.MaxMemory); err != nil {
			return err
		}
		s.numbers, s.Labels = marked.Labels, slices.Sorted(slices.Values(marked.Labels))
		if marked.Inks != nil {
			s.Strokes = map[int32]Level{}
		}
		for label, ink := range marked.Inks {
			s.Strokes[label] = ink
		}
		energy, err = appearance.FromHints(ctx, v, marked, options)
	}
	if err != nil {
		return err
	}
	s.Options.Weight, s.block, s.bytes, s.held = new(energy.Weight), energy.Block, energy.Bytes, s.held+energy.Held
	return nil
}

func upTo(count int) (labels []int32) {
	for label := range int32(count) {
		labels = append(labels, label)
	}
	return labels
}

// SegmentOutputs take the results piece by piece, and may keep the pieces. Any writer may be nil.
type SegmentOutputs struct {
	// Labels gets Int32 samples.
	Labels volume.Writer
	// Overlay and Cutout get what the methods of a SegmentResult return.
	Overlay, Cutout volume.Writer
	// Object is the cutout's label. Nil means the lowest above 0 that can occur.
	Object *int32
}

// Run labels a box of the volume, such as its Bounds, in blocks if the memory requires it.
// The writers get boxes of the volume that cover this one once. The result has no
// labels; its energy and bound are those of the box, as if nothing lay around it.
func (s *Segmenter) Run(ctx context.Context, box volume.Box, out SegmentOutputs) (solve.Result, error) {
	if err := checkPart(box, s.shown.Bounds()); err != nil {
		return solve.Result{}, err
	}
	ctx, cancel := s.Options.Limit(ctx)
	defer cancel()
	source := potts.Source{
		Size: box.Size(), Bytes: s.bytes, Held: s.held,
		Block: func(block volume.Box) (*potts.Grid, error) { return s.block(block.Add(box.Min), s.Options.Threads) },
	}
	var scale display.Scale
	previews := out.Overlay != nil || out.Cutout != nil
	if previews {
		var err error
		if scale, err = display.ScaleOf(ctx, s.shown.Values()); err != nil {
			return solve.Result{}, err
		}
		source.Bytes += s.shown.Bytes() + display.Bytes(s.shown.Header)
	}
	return solve.Stream(ctx, source, s.Options.Settings, func(part volume.Box, labels mrf.Labeling) error {
		part = part.Add(box.Min)
		for i := 0; s.numbers != nil && i < len(labels); i++ {
			labels[i] = s.numbers[labels[i]]
		}
		if previews {
			if err := s.preview(part, labels, scale, out); err != nil {
				return err
			}
		}
		if out.Labels != nil {
			return out.Labels.Write(part, labelPiece(part, labels))
		}
		return nil
	})
}

func (s *Segmenter) preview(part volume.Box, labels mrf.Labeling, scale display.Scale, out SegmentOutputs) error {
	p, err := s.shown.Read(part)
	if err == nil && out.Overlay != nil {
		err = out.Overlay.Write(part, display.Overlay(scale.Apply(p.Picture), part.Size().Y, labels))
	}
	if err == nil && out.Cutout != nil {
		err = out.Cutout.Write(part, display.Cutout(scale.Viewable(p.Picture), labels, *cmp.Or(out.Object, new(object(s.Labels)))))
	}
	return err
}
