// Package display shows values as colours, and labels over them.
package display

import (
	"context"
	"math"

	"github.com/labelimg/labelimg/picture"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// A Scale shows the pieces of a volume alike. Each by itself would take its own extremes for black and white.
type Scale struct {
	// Low and High are the whole volume's extremes. They do not matter for 8- and 16-bit unsigned samples.
	Low, High float64
}

func ownRange(kind picture.Kind) bool { return kind == picture.Uint8 || kind == picture.Uint16 }

// ScaleOf finds a volume's scale, in a pass if it takes one.
func ScaleOf(ctx context.Context, v *volume.Volume) (Scale, error) {
	s := Scale{math.Inf(1), math.Inf(-1)}
	if ownRange(v.Kind) {
		return s, nil
	}
	err := observed.Bands(ctx, v.Size, func(band volume.Box) error {
		p, err := v.Read(band)
		if err == nil {
			low, high := p.Extremes()
			s = Scale{min(s.Low, low), max(s.High, high)}
		}
		return err
	})
	return s, err
}

// Range is picture.Picture.Range for the volume that a piece is of.
func (s Scale) Range(p *picture.Picture) (low, high float64) {
	switch {
	case p.White > 0 || ownRange(p.Samples.Kind()):
		return p.Range()
	case s.Low >= s.High:
		return min(0, s.Low), max(1, s.High)
	}
	return s.Low, s.High
}

// Apply returns a picture whose colours are those that a piece has in the whole.
func (s Scale) Apply(p *picture.Picture) *picture.Picture {
	if ownRange(p.Samples.Kind()) || p.Palette != nil {
		return p
	}
	low, high := s.Range(p)
	shown := picture.New(p.Width, p.Height, p.Channels, picture.Uint16)
	shown.Alpha = p.Alpha
	for c := range p.Channels {
		if c == p.Colors() { // alpha comes last
			if low = 0; p.Samples.Kind().Float() {
				high = 1
			}
		}
		for i := c; i < p.Samples.Len(); i += p.Channels {
			shown.Samples.Set(i, (p.Samples.At(i)-low)/(high-low)*math.MaxUint16)
		}
	}
	return shown
}

// Viewable is picture.Picture.Viewable for a piece of the whole.
func (s Scale) Viewable(p *picture.Picture) *picture.Picture {
	kind := p.Samples.Kind()
	switch {
	case ownRange(kind) || kind.Float() || (p.Colors() != 1 && p.Colors() != 3) || s.Low < 0 || s.High > math.MaxUint16:
		return s.Apply(p).Viewable()
	case s.High > math.MaxUint8:
		return p.As(picture.Uint16)
	}
	return p.As(picture.Uint8)
}
