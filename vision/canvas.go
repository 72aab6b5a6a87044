package vision

import (
	"context"

	"github.com/labelimg/labelimg/volume"
)

// A Canvas is a picture or a volume that is labeled again and again while strokes are painted on it.
// It keeps what does not depend on them. Its methods may be called side by side, and end soon after their context.
type Canvas struct {
	volume  *volume.Volume
	mask    *volume.Volume
	options SegmentOptions
}

// NewCanvas takes a mask, which may be nil, and options without hints.
func NewCanvas(_ context.Context, v, mask *volume.Volume, options SegmentOptions) (*Canvas, error) {
	return &Canvas{v, mask, options}, options.validate(Hints{Scribbles: v})
}

// Segmenter returns the one that NewSegmenter does for some strokes.
func (c *Canvas) Segmenter(ctx context.Context, scribbles *volume.Volume) (*Segmenter, error) {
	return NewSegmenter(ctx, c.volume, Hints{Scribbles: scribbles, Mask: c.mask}, c.options)
}

// A Sketch is the labels of a small copy.
type Sketch struct {
	// Size is the copy's. Each of its voxels stands for Factor of the whole's, or for fewer at the far ends.
	Size, Factor volume.Point
	Labels       []int32
}

// Sketch is a quick answer to some strokes. It starts from the last one, and so may differ from the Segmenter's.
func (c *Canvas) Sketch(ctx context.Context, scribbles *volume.Volume) (Sketch, error) {
	s, err := c.Segmenter(ctx, scribbles)
	if err != nil {
		return Sketch{}, err
	}
	labels := &collector{whole: c.volume.Bounds()}
	_, err = s.Run(ctx, c.volume.Bounds(), SegmentOutputs{Labels: labels})
	if err != nil {
		return Sketch{}, err
	}
	return Sketch{c.volume.Size, volume.Point{X: 1, Y: 1, Z: 1}, labels.labeling()}, nil
}
