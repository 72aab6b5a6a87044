// Package trial finds out what only a picture can tell of a scan, from rough ones: which views are
// faulty, where the axis is if the object is wider than the detector, and how the beam hardens in a narrow scan.
package trial

import (
	"context"
	"math"

	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/tomography/internal/misfit"
	"github.com/labelimg/labelimg/tomography/internal/projector"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// A verdict is what a picture leaves of one view: the residuals' mean, and their deviation from it.
type verdict struct{ mean, deviation float64 }

// judge reconstructs on at most side pixels along a side, and returns the verdict on each view. It is NaN for one without readings.
func judge(ctx context.Context, p *pyramid.Pyramid, side int, hardening float64) []verdict {
	s, sc := p.Sketch(ctx, side, hardening)
	sums, weights, verdicts := make([]float32, len(p.Readings)), p.Term(sc.Gap, math.Inf(1)).Weights, make([]verdict, p.Views())
	projector.New(p.Coarser(s.Factor, 1), p.Slices, p.Threads).Forward(sums, s.Values())
	for view := range verdicts {
		var weight, sum, squares float64
		for r := view * p.Bins; r < (view+1)*p.Bins; r++ {
			if w := weights[r]; w > 0 && p.Kinds[r] != misfit.Doubtful {
				residual := float64(float64(sums[r])*sc.Gap*s.PixelSize) - sinogram.Straightened(p.Clean[r], hardening)
				if p.Kinds[r] == misfit.AtLeast {
					residual, w = min(residual, 0), 1
				}
				weight, sum, squares = weight+w, sum+float64(w*residual), squares+float64(w*residual*residual)
			}
		}
		mean := sum / weight
		verdicts[view] = verdict{mean, math.Sqrt(max(squares/weight-float64(mean*mean), 0))}
	}
	return verdicts
}

// ReviewViews leaves out the views that a picture of all of them contradicts, and gives views offsets if they need them.
// If the geometry is suspect, no view is blamed for it.
func ReviewViews(ctx context.Context, p *pyramid.Pyramid, hardening float64) {
	const fewest, side, rounds = 8, 64, 3
	const worse, faintest = 3, 0.03 // times the usual deviation, and of a typical reading
	for round, again := 0, len(p.Angles) >= fewest && p.ShowsObject() && p.Suspicion() == ""; again && round < rounds && ctx.Err() == nil; round++ {
		verdicts := judge(ctx, p, side, hardening)
		again = false
		for slice := 0; slice < p.Slices && ctx.Err() == nil; slice++ {
			var means, deviations []float64
			for _, v := range verdicts[slice*len(p.Angles):][:len(p.Angles)] {
				means, deviations = append(means, math.Abs(v.mean)), append(deviations, v.deviation)
			}
			usual, worst := numbers.Quantile(deviations, 0.5), numbers.Quantile(deviations, 1)
			for angle, deviation := range deviations {
				if deviation > max(worse*usual, worst/2, faintest*p.Typical) {
					p.Drop(slice*len(p.Angles) + angle)
					again = true
				}
			}
			if flicker := numbers.Quantile(means, 0.95); !again && p.Flicker == 0 && flicker > max(usual, faintest*p.Typical/10) {
				p.Flicker, p.Found.Flicker = 4*flicker*flicker, flicker
			}
		}
	}
}

// Axis returns the bin about which a picture explains the readings best. Around gives the pyramid for an axis on a bin.
// It looks over the middle two thirds of the detector, and then walks downhill in ever shorter steps, on ever finer pixels.
func Axis(ctx context.Context, bins int, around func(centre float64) *pyramid.Pyramid) float64 {
	const first, coarsest, finest = 6, 64, 256 // candidates to either side; pixels along a side
	misfit := func(centre float64, side int) (squares float64) {
		for _, v := range judge(ctx, around(centre), side, 0) {
			if !math.IsNaN(v.deviation) {
				squares += float64(v.deviation * v.deviation)
			}
		}
		return squares
	}
	middle, step := float64(bins-1)/2, float64(bins)/(3*first)
	centre, least := middle, math.Inf(1)
	for i := -first; i <= first; i++ {
		candidate := middle + float64(float64(i)*step)
		if m := misfit(candidate, coarsest); m < least {
			centre, least = candidate, m
		}
	}
	for side := coarsest; ; side = min(2*side, finest) {
		step /= 3
		below, at, above := misfit(centre-step, side), misfit(centre, side), misfit(centre+step, side)
		for walked := 0; min(below, above) < at && walked < first; walked++ {
			if below < above {
				centre, at, above = centre-step, below, at
				below = misfit(centre-step, side)
			} else {
				centre, at, below = centre+step, above, at
				above = misfit(centre+step, side)
			}
		}
		if min(below, above) > at {
			centre += step * (below - above) / (2 * (below - at + above - at))
		}
		if step < max(1, float64(bins)/finest) {
			return centre
		}
	}
}
