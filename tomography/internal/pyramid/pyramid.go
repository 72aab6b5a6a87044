// Package pyramid is the convex problem of a scan, on pixels from coarse to fine.
package pyramid

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/tomography/internal/projector"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
)

// A Pyramid is what the stages of one scan share.
type Pyramid struct {
	*sinogram.Sinogram
	// Empty marks the pixels outside the support.
	Empty              []bool
	Neighbors, Threads int
}

// Factors lists the stages' pixel sizes, from the first that has at most side pixels along a side.
func (p *Pyramid) Factors(side int) []int {
	factors := []int{1}
	for max(p.Width, p.Height) > side*factors[0] {
		factors = slices.Insert(factors, 0, 2*factors[0])
	}
	return factors
}

// Stage returns the stage whose pixels are factor times as large. It is not posed yet.
func (p *Pyramid) Stage(factor int) *Stage {
	s := &Stage{pyramid: p, Factor: factor, Width: (p.Width + factor - 1) / factor, Height: (p.Height + factor - 1) / factor}
	s.Projector = projector.New(s.Width, s.Height, p.gather(s), p.Threads)
	s.empty = slices.Repeat([]bool{true}, s.Width*s.Height)
	for i, empty := range p.Empty {
		if !empty {
			s.empty[i/p.Width/factor*s.Width+i%p.Width/factor] = false
		}
	}
	return s
}

// gather sets a stage's readings and returns their rays. It averages the bins to suit
// the pixels, and on coarse ones leaves out angles that they cannot tell apart.
func (p *Pyramid) gather(s *Stage) []projector.Ray {
	factor := s.Factor
	group, skip := 1, 1
	if factor > 1 {
		group = max(1, int(math.Round(float64(factor)/p.BinPixels)))
		skip = max(1, len(p.Angles)/max(32, int(p.Span()/180*float64(max(s.Width, s.Height))/2)))
	}
	most := (len(p.Angles) + skip - 1) / skip * (p.Bins / group)
	rays := make([]projector.Ray, 0, most)
	s.Readings = make([]float64, 0, most)
	for first := 0; first < len(p.Angles); first += skip {
		// Close angles are averaged too, or their noise would stay.
		last := first
		for last+1 < min(first+skip, len(p.Angles)) && math.Abs(p.Angles[last+1]-p.Angles[first]) < 180/float64(s.Width) {
			last++
		}
		for bin := 0; bin+group <= p.Bins; bin += group {
			sum := 0.0
			for angle := first; angle <= last; angle++ {
				for _, v := range p.View(angle)[bin:][:group] {
					sum += v
				}
			}
			r, shift := p.Ray((p.Angles[first]+p.Angles[last])/2, float64(bin)+float64(group-1)/2), float64(factor-1)/2
			r.Column, r.Row = (r.Column-shift)/float64(factor), (r.Row-shift)/float64(factor)
			if !math.IsNaN(sum) {
				rays, s.Readings = append(rays, r), append(s.Readings, sum/float64(group*(last-first+1)))
			}
		}
		s.views++
	}
	return rays
}

// A Scaling maps attenuation to a stage's values: Lowest to 0, and Lowest + Range to 1.
type Scaling struct{ Lowest, Range float64 }

// Spanning returns the scaling that takes some levels to the values from 0 to 1.
func Spanning(levels []float64) Scaling {
	return Scaling{slices.Min(levels), slices.Max(levels) - slices.Min(levels)}
}

// Values returns those of some levels, in rising order.
func (sc Scaling) Values(levels []float64) []float32 {
	values := make([]float32, len(levels))
	for k, level := range slices.Sorted(slices.Values(levels)) {
		values[k] = float32((level - sc.Lowest) / sc.Range)
	}
	return values
}
