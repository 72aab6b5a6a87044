package vision

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// SegmentOptions say what is known about the classes: strokes, a box or both; or
// their number; or a classifier's probabilities.
type SegmentOptions struct {
	// Scribbles has the picture's size, and strokes for two or more classes, which the
	// result keeps. In a paletted or grey image 0 is unmarked and the other numbers are
	// the labels. Strokes painted in colours are numbered from 1 by rising brightness.
	Scribbles image.Image
	// Box holds the object, which gets label 1 and the rest 0. With strokes too, their
	// lowest number is the object, and the outside gets the next (0 if there is none).
	Box *image.Rectangle
	// Classes is how many to find without hints. They are numbered from 0 by rising brightness.
	Classes int
	// Levels and Sigma are the classes' mean values and their noise. They are estimated unless set.
	Levels []Level
	Sigma  float64
	// Probabilities has the picture's size and a channel for each class, or one for class 1 of two.
	Probabilities *picture.Picture

	// Weight is the cost of a boundary between neighbours that look alike. Nil picks one.
	Weight *float64
	// Neighbors is 4 or 8. Zero means 8.
	Neighbors int

	solve.Settings
}

const mostClasses = 256

// Validate reports the first option that makes no sense for any picture.
func (o SegmentOptions) Validate() error {
	kinds := 0
	for _, given := range []bool{o.Scribbles != nil || o.Box != nil, o.Classes != 0, o.Probabilities != nil} {
		if given {
			kinds++
		}
	}
	switch {
	case kinds != 1:
		return fmt.Errorf("%w: give scribbles or a box, or a number of classes, or probabilities", solve.ErrSettings)
	case o.Levels != nil && len(o.Levels) > o.Classes:
		return fmt.Errorf("%w: %d levels for %d classes", solve.ErrSettings, len(o.Levels), o.Classes)
	case o.Classes != 0 && (o.Classes < 2 || o.Classes > mostClasses):
		return fmt.Errorf("%w: there can be 2 to %d classes, not %d", solve.ErrSettings, mostClasses, o.Classes)
	}
	return DenoiseOptions{Levels: o.Levels, Sigma: o.Sigma, Weight: o.Weight, Neighbors: o.Neighbors, Settings: o.Settings}.Validate()
}

// A SegmentResult is a label for each pixel, and how close those are to the best for the final colour models.
type SegmentResult struct {
	solve.Result
	// Picture holds the labels, with a palette.
	Picture *picture.Picture
	// Options are the ones used.
	Options SegmentOptions
	// Strokes maps labels to the colours that their strokes were painted in, if they were.
	Strokes map[int32]Level

	source *picture.Picture
}

// Segment divides a picture into classes.
func Segment(ctx context.Context, img image.Image, options SegmentOptions) (SegmentResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	source, err := pictureOf(img)
	if err = errors.Join(err, options.Validate()); err != nil {
		return SegmentResult{}, err
	}
	o := observation{Picture: source}
	if o.Colors() == 3 && o.Gray() {
		o.Picture = o.Select(0)
	}
	const perPixel = 60 // before the solver's own
	if err := errors.Join(o.checkValues(), memory.Check("segmenting this picture", perPixel*float64(o.Pixels()), options.MaxMemory)); err != nil {
		return SegmentResult{}, err
	}
	result := SegmentResult{Options: options, source: source}
	result.Options.Neighbors = cmp.Or(options.Neighbors, 8)
	var g *potts.Grid
	var h *hints
	switch {
	case options.Classes > 0:
		g, err = o.classGrid(ctx, &result.Options)
	case options.Probabilities != nil:
		g, err = o.probabilityGrid(result.Options)
	default:
		if h, err = readHints(source, img.Bounds().Min, options); err == nil {
			g, err = o.hintGrid(ctx, h, result.Options)
		}
	}
	if err != nil {
		return SegmentResult{}, err
	}
	if result.Result, err = solve.Solve(ctx, g, options.Settings); err != nil {
		return SegmentResult{}, err
	}
	if result.Options.Weight = &g.Weight; h != nil {
		for i, class := range result.Labels {
			result.Labels[i] = h.labels[class]
		}
		result.Strokes = h.colors
	}
	result.Picture = picture.FromLabels(result.Labels, o.Width, o.Height)
	return result, nil
}

// probabilityGrid charges -log p, and boundaries less where the picture has an edge.
func (o observation) probabilityGrid(options SegmentOptions) (*potts.Grid, error) {
	const least = 1e-6 // a classifier's 0 is not a proof
	p := options.Probabilities
	if err := sameSize("probabilities", p, o.Picture); err != nil {
		return nil, err
	}
	classes, white := max(p.Channels, 2), 1.0
	if !p.Samples.Kind().Float() {
		_, white = p.Range()
	}
	costs := make([]float64, p.Pixels()*classes)
	for i := range p.Samples.Len() {
		v := p.Samples.At(i) / white
		if pixel := i / p.Channels; !(v >= -least && v <= 1+1e-3) {
			return nil, fmt.Errorf("%w: the probability of class %d at row %d, column %d is %g, not from 0 to 1 (logits need a softmax first)",
				ErrInput, i%p.Channels, pixel/p.Width, pixel%p.Width, v)
		}
		if p.Channels == 1 {
			costs[2*i], costs[2*i+1] = -fmath.Log(max(1-v, least)), -fmath.Log(max(v, least))
		} else {
			costs[i] = -fmath.Log(max(v, least))
		}
	}
	g, err := potts.NewGrid(o.Width, o.Height, classes, costs)
	if err != nil {
		return nil, err
	}
	g.Weight, g.Neighbors, g.Threads = *cmp.Or(options.Weight, new(1.5)), options.Neighbors, options.Threads
	g.EdgeWeights = newFeatures(o, 1).contrast(g)
	return g, nil
}

// Overlay returns the picture with each label above 0 tinted and outlined in its colour.
func (r SegmentResult) Overlay() *picture.Picture {
	p, width := picture.New(r.source.Width, r.source.Height, 3, picture.Uint8), r.source.Width
	for i, label := range r.Labels {
		under, tint, share := r.source.Color(i%width, i/width), picture.LabelColor(int(label)), 0.4*float64(min(label, 1))
		for _, other := range [...]int{i - min(i%width, 1), i + min(width-1-i%width, 1), i - width, i + width} {
			if other >= 0 && other < len(r.Labels) && r.Labels[other] != label && label > 0 {
				share = 1
			}
		}
		for c, pair := range [...][2]float64{{float64(under.R), float64(tint.R)}, {float64(under.G), float64(tint.G)}, {float64(under.B), float64(tint.B)}} {
			p.Samples.Set(3*i+c, float64((1-share)*pair[0]/257)+float64(share*pair[1]))
		}
	}
	return p
}

// Object returns the lowest label above 0 that occurs, or else 1.
func (r SegmentResult) Object() int32 {
	lowest := int32(math.MaxInt32)
	for _, label := range r.Labels {
		if label > 0 {
			lowest = min(lowest, label)
		}
	}
	return max(lowest%math.MaxInt32, 1)
}

// Cutout returns the picture with every other label transparent.
func (r SegmentResult) Cutout(label int32) *picture.Picture {
	source := r.source.Viewable()
	channels := []int{0, 1, 2}[:source.Colors()]
	p := source.Select(append(slices.Clip(channels), source.Channels-1)...)
	_, opaque := p.Range()
	for i, own := range r.Labels {
		if alpha := (i+1)*p.Channels - 1; own != label {
			p.Samples.Set(alpha, 0)
		} else if !source.Alpha {
			p.Samples.Set(alpha, opaque)
		}
	}
	p.Alpha = true
	return p
}
