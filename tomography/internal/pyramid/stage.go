package pyramid

import (
	"context"
	"slices"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/primaldual"
	"github.com/labelimg/labelimg/tomography/internal/projector"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// A Stage is the problem |A x - b|^2 / 2 + smoothing * total variation on pixels that
// are Factor times as large. Values run from 0 to 1, and lengths are in its own pixels.
type Stage struct {
	// Method is nil until the stage is posed.
	*primaldual.Method
	*projector.Projector
	Factor, Width, Height int
	// Readings are those of the rays in use, as measured.
	Readings []float64

	pyramid   *Pyramid
	views     int
	smoothing float64
	empty     []bool
}

// misfit is the cost |A x - b|^2 / 2 as primaldual.Rays.
type misfit struct {
	*projector.Projector
	targets []float32
}

func (m misfit) Len() int { return len(m.targets) }

func (m misfit) Ascend(multipliers, steps, sums []float32) {
	for r, step := range steps {
		multipliers[r] = (multipliers[r] + float32(step*(sums[r]-m.targets[r]))) / (1 + step)
	}
}

// Pose sets the stage's problem, and starts from the picture of a stage: its own, a coarser
// one's, or none. The smoothing is the one for full resolution, and highest the largest value.
func (s *Stage) Pose(from *Stage, sc Scaling, hardening, smoothing float64, highest float32) {
	start, high := make([]float32, len(s.empty)), make([]float32, len(s.empty))
	for i, empty := range s.empty {
		if empty {
			continue
		}
		if high[i] = highest; from != nil {
			ratio := from.Factor / s.Factor
			start[i] = from.Values()[i/s.Width/ratio*from.Width+i%s.Width/ratio]
		}
	}
	rays, length := misfit{s.Projector, make([]float32, len(s.Readings))}, s.pyramid.PixelSize*float64(s.Factor)
	s.Forward(rays.targets, slices.Repeat([]float32{1}, len(s.empty)))
	for r, reading := range s.Readings {
		rays.targets[r] = float32((sinogram.Straightened(reading, hardening)/length - float64(sc.Lowest*float64(rays.targets[r]))) / sc.Range)
	}
	// The misfit falls with the rays and the square of their length, the variation with the first power.
	smoothing *= float64(len(s.Readings)) / float64(len(s.pyramid.Readings)) / float64(s.Factor)
	if s.Factor > 1 { // coarse pixels cannot follow an edge, which acts as noise
		smoothing = max(smoothing, 0.002*float64(s.views))
	}
	grid := &potts.Grid{Width: s.Width, Height: s.Height, Weight: smoothing, Neighbors: s.pyramid.Neighbors}
	s.Method = primaldual.New(primaldual.Problem{Grid: grid, High: high, Rays: rays, Start: start}, s.pyramid.Threads)
	s.smoothing = max(smoothing, 1e-4*float64(s.views))
	s.Balance(40*s.smoothing, s.smoothing)
}

// Afford returns how many of the wanted iterations the stage can afford.
func (s *Stage) Afford(wanted int) int {
	const budget = 2.5e9 // crossings of a ray and a line
	return min(max(int(budget)/(len(s.Readings)*max(s.Width, s.Height)+1), wanted/40), wanted)
}

// Attract iterates while pushing towards some levels, with a strength relative to the smoothing.
func (s *Stage) Attract(ctx context.Context, iterations int, levels []float32, strength float64) {
	const between = 5 // iterations on one tangent
	for ; iterations > 0 && ctx.Err() == nil; iterations -= between {
		s.Push(levels, float32(strength*s.smoothing))
		s.Iterate(ctx, min(iterations, between))
	}
}
