package vision_test

import (
	"testing"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/vision"
	"github.com/labelimg/labelimg/volume"
)

// A sink collects labels, and counts the boxes that they came in.
type sink struct {
	bounds volume.Box
	labels []int32
	boxes  int
}

func (s *sink) Write(box volume.Box, p *picture.Picture) error {
	if s.boxes++; s.labels == nil {
		s.labels = make([]int32, s.bounds.Voxels()*p.Channels)
	}
	labels, _ := p.Samples.(picture.Slice[int32])
	volume.Copy(s.labels, s.bounds, labels, box)
	return nil
}

func segment(t *testing.T, v *volume.Volume, hints vision.Hints, options vision.SegmentOptions) (*sink, solve.Result) {
	t.Helper()
	out := &sink{bounds: v.Bounds()}
	s := brute.Must(vision.NewSegmenter(t.Context(), v, hints, options))
	return out, brute.Must(s.Run(t.Context(), v.Bounds(), vision.SegmentOutputs{Labels: out}))
}
