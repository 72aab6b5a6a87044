package appearance

import (
	"cmp"
	"context"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/vision/internal/display"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// FromProbabilities charges -log p. The probabilities have a channel for each class, or one for class 1 of two.
func FromProbabilities(ctx context.Context, v *observed.Volume, probabilities *volume.Volume, options Options) (*Energy, error) {
	if err := observed.SameSize(observed.ErrProbabilities, probabilities.Size, v.Size); err != nil {
		return nil, err
	}
	probabilities = observed.Hint(observed.ErrProbabilities, probabilities)
	e, err := newEnergy(ctx, v, max(probabilities.Channels, 2), options)
	if err != nil {
		return nil, err
	}
	e.Weight = *cmp.Or(options.Weight, new(1.5))
	e.Bytes += observed.PieceBytes(probabilities.Header) + 8*float64(e.labels)
	certain := 1.0
	if !probabilities.Kind.Float() {
		scale, err := display.ScaleOf(ctx, probabilities)
		if err != nil {
			return nil, err
		}
		_, certain = scale.Range(probabilities.Piece(volume.Point{}))
	}
	e.data = func(box volume.Box, _ *features) (potts.Data, error) {
		p, err := probabilities.Read(box)
		if err != nil {
			return nil, err
		}
		return e.surprise(p, box, certain)
	}
	e.contrast, err = measureContrast(ctx, v, e.gauge)
	return e, err
}

func (e *Energy) surprise(p *picture.Picture, box volume.Box, certain float64) (potts.Data, error) {
	const least = 1e-6 // a classifier's 0 is not a proof
	costs := make([]float64, p.Pixels()*e.labels)
	for i := range p.Samples.Len() {
		v := p.Samples.At(i) / certain
		if !(v >= -least && v <= 1+1e-3) {
			return nil, observed.Blame(observed.ErrProbabilities, observed.Unusable("the probability of class %d at %s is %g, not from 0 to 1 (logits need a softmax first)",
				i%p.Channels, observed.Place(box.At(i/p.Channels), e.volume.Size), v))
		}
		if p.Channels == 1 {
			costs[2*i], costs[2*i+1] = -fmath.Log(max(1-v, least)), -fmath.Log(max(v, least))
		} else {
			costs[i] = -fmath.Log(max(v, least))
		}
	}
	g, err := potts.NewVolume(box.Size(), e.labels, costs)
	if err != nil {
		return nil, err
	}
	return g.Data, nil
}
