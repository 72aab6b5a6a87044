package tomography

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/projector"
	"github.com/labelimg/labelimg/internal/variation"
	"github.com/labelimg/labelimg/potts"
)

// A stage is the convex problem of a scan on pixels that are factor times as large:
// |A x - b|^2 / 2 + smoothing * total variation. Values run from 0 to 1, and lengths are in its own pixels.
type stage struct {
	primalDual
	*projector.Projector
	factor, width, height int
	readings              []float64 // of the rays in use, as measured
	target                []float32
	views                 int
	smoothing             float64
	empty                 []bool
}

// newStage averages the bins to suit the pixels. A coarse one also leaves out angles that it cannot tell apart.
func newStage(m *measurement, factor int) *stage {
	s := &stage{factor: factor, width: (m.Width + factor - 1) / factor, height: (m.Height + factor - 1) / factor}
	group, skip := 1, 1
	if factor > 1 {
		group = max(1, int(math.Round(float64(factor)/m.binPixels())))
		skip = max(1, len(m.Angles)/max(32, int(m.span()/180*float64(max(s.width, s.height))/2)))
	}
	var rays []projector.Ray
	for first := 0; first < len(m.Angles); first += skip {
		// Close angles are averaged too, or their noise would stay.
		last := first
		for last+1 < min(first+skip, len(m.Angles)) && math.Abs(m.Angles[last+1]-m.Angles[first]) < 180/float64(s.width) {
			last++
		}
		for bin := 0; bin+group <= m.Bins; bin += group {
			sum := 0.0
			for angle := first; angle <= last; angle++ {
				for _, v := range m.view(angle)[bin:][:group] {
					sum += v
				}
			}
			r, shift := m.ray((m.Angles[first]+m.Angles[last])/2, float64(bin)+float64(group-1)/2), float64(factor-1)/2
			r.Column, r.Row = (r.Column-shift)/float64(factor), (r.Row-shift)/float64(factor)
			if !math.IsNaN(sum) {
				rays, s.readings = append(rays, r), append(s.readings, sum/float64(group*(last-first+1)))
			}
		}
		s.views++
	}
	s.Projector = projector.New(s.width, s.height, rays, m.options.Threads)
	s.rays, s.threads, s.target = s.Projector, m.options.Threads, make([]float32, len(rays))
	s.ascend = func(r int, multiplier, step, sum float32) float32 {
		return (multiplier + float32(step*(sum-s.target[r]))) / (1 + step)
	}
	s.empty = slices.Repeat([]bool{true}, s.width*s.height)
	for i, empty := range m.empty {
		if !empty {
			s.empty[i/m.Width/factor*s.width+i%m.Width/factor] = false
		}
	}
	return s
}

// A scaling maps attenuation to a stage's values.
type scaling struct{ lowest, valueRange float64 }

func (sc scaling) of(levels []float64) []float32 {
	values := make([]float32, len(levels))
	for k, level := range slices.Sorted(slices.Values(levels)) {
		values[k] = float32((level - sc.lowest) / sc.valueRange)
	}
	return values
}

// pose sets the stage's problem, and keeps its picture if it has one. The smoothing
// is the one for full resolution, and high the largest value.
func (s *stage) pose(m *measurement, sc scaling, smoothing float64, high float32) {
	s.low, s.high = make([]float32, len(s.empty)), make([]float32, len(s.empty))
	for i, empty := range s.empty {
		if !empty {
			s.high[i] = high
		}
	}
	s.Forward(s.target, slices.Repeat([]float32{1}, len(s.empty)))
	length := m.PixelSize * float64(s.factor)
	for r, reading := range s.readings {
		s.target[r] = float32((straightened(reading, m.options.Hardening)/length - float64(sc.lowest*float64(s.target[r]))) / sc.valueRange)
	}
	// The misfit falls with the rays and the square of their length, the variation with the first power.
	smoothing *= float64(len(s.readings)) / float64(len(m.readings)) / float64(s.factor)
	if s.factor > 1 { // coarse pixels cannot follow an edge, which acts as noise
		smoothing = max(smoothing, 0.002*float64(s.views))
	}
	s.field = variation.New(&potts.Grid{Width: s.width, Height: s.height, Weight: 1, Neighbors: m.options.Neighbors}, smoothing)
	s.smoothing = max(smoothing, 1e-4*float64(s.views))
	s.prepare(len(s.target))
	s.balance(40*s.smoothing, s.smoothing)
}

// inherit starts from a coarser stage's picture.
func (s *stage) inherit(coarse *stage) {
	ratio := coarse.factor / s.factor
	s.x = make([]float32, s.width*s.height)
	for i := range s.x {
		if !s.empty[i] {
			s.x[i] = coarse.x[i/s.width/ratio*coarse.width+i%s.width/ratio]
		}
	}
}

// iterations returns how many of the wanted iterations a stage can afford.
func (s *stage) iterations(wanted int) int {
	const budget = 2.5e9 // crossings of a ray and a line
	return min(max(int(budget)/(len(s.target)*max(s.width, s.height)+1), wanted/40), wanted)
}

// run iterates, pushing towards the levels if the strength is not zero.
func (s *stage) run(ctx context.Context, iterations int, levels []float32, strength float64) {
	for i := 0; i < iterations && ctx.Err() == nil; i++ {
		if strength > 0 && i%5 == 0 {
			s.push(levels, float32(strength*s.smoothing))
		}
		s.iterate()
	}
}

// factors lists the stages' pixel sizes, from the first that has at most side pixels along a side.
func (m *measurement) factors(side int) []int {
	factors := []int{1}
	for max(m.Width, m.Height) > side*factors[0] {
		factors = slices.Insert(factors, 0, 2*factors[0])
	}
	return factors
}
