package trial

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/tomography/internal/misfit"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// ReviewColumns widens the columns' offsets to what a rough picture of the levels leaves in them. Scatter, and hardening that
// is not quite a parabola, vary slowly along the detector, so the readings alone do not show them. A narrow scan would make up shapes for them.
func ReviewColumns(ctx context.Context, p *pyramid.Pyramid, levels []float64, hardening float64) {
	const fewest, side, widest = 20, 128, 140 // views, pixels and degrees
	const chance = 3                          // how far the means must exceed their noise
	if len(p.Angles) < fewest || p.Span() > widest || !p.ShowsObject() {
		return
	}
	sc := pyramid.ScalingOf(levels)
	values, term, factors := sc.Values(levels), p.Term(sc.Gap, slices.Max(levels)-sc.Lowest), p.Factors(side/2)
	var s *pyramid.Stage
	for _, factor := range factors[:min(len(factors), 2)] {
		next := p.Stage(factor, term)
		next.Pose(s, p.Usual(sc, hardening, slices.Max(values)))
		next.Attract(ctx, next.Afford(150), values, 0)
		s = next
	}
	sums, lengths := make([]float32, len(s.Term.Targets)), make([]float32, len(s.Term.Targets))
	s.Forward(sums, s.Values())
	s.Forward(lengths, slices.Repeat([]float32{1}, len(s.Values())))
	var shared, own, count float64
	for column := range p.Slices * s.Bins {
		var residuals []float64
		for view := range s.Angles {
			r := (column/s.Bins*len(s.Angles)+view)*s.Bins + column%s.Bins
			if reading := s.Term.Targets[r]; s.Term.Weights[r] > 0 && s.Term.Kinds[r] == misfit.Sound && reading > 0.1*p.Typical {
				integral := (float64(float64(sums[r])*sc.Gap) + float64(float64(lengths[r])*sc.Lowest)) * s.PixelSize
				residuals = append(residuals, float64(integral)-sinogram.Straightened(reading, hardening))
			}
		}
		if len(residuals) > 1 {
			var sum, squares float64
			for _, residual := range residuals {
				sum, squares = sum+residual, squares+float64(residual*residual)
			}
			n := float64(len(residuals))
			shared, own, count = shared+sum*sum/(n*n), own+(squares-sum*sum/n)/(n*(n-1)), count+1
		}
	}
	if shared > chance*own && ctx.Err() == nil {
		p.WidenStripes(math.Sqrt((shared - own) / count))
	}
}
