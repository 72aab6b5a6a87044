// Package pyramid is the convex problem of a scan, on pixels from coarse to fine.
package pyramid

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/tomography/internal/geometry"
	"github.com/labelimg/labelimg/tomography/internal/misfit"
	"github.com/labelimg/labelimg/tomography/internal/projector"
	"github.com/labelimg/labelimg/tomography/internal/sinogram"
	"github.com/labelimg/labelimg/volume"
)

// A Pyramid is what the stages of one scan share.
type Pyramid struct {
	*sinogram.Sinogram
	// Empty marks the voxels outside the support.
	Empty []bool
	// Neighbors is 4 or 8 for one slice. Several have 6.
	Neighbors int
	// Apart is the pixels from one slice to the next.
	Apart float64
	// Depth is the slices of the whole volume.
	Depth int
}

// Factors lists the stages' pixel sizes, from the first that has at most side pixels along a side.
func (p *Pyramid) Factors(side int) []int {
	factors := []int{1}
	for max(p.Width, p.Height) > side*factors[0] {
		factors = slices.Insert(factors, 0, 2*factors[0])
	}
	return factors
}

// Grid returns the voxels of some slices, without labels or costs. Their pixels are factor times as large.
func (p *Pyramid) Grid(factor, slices int) *potts.Grid {
	beam := p.Coarser(factor, 1)
	g := &potts.Grid{Width: beam.Width, Height: beam.Height, Neighbors: p.Neighbors, Data: potts.NoData{}, Threads: p.Threads}
	if p.Slices > 1 {
		g.Depth, g.Neighbors, g.Spacing = slices, 6, volume.Spacing{X: 1, Y: 1, Z: max(p.Apart/float64(factor), min(p.Apart, 1))}
	}
	if p.wedged() {
		g.DirectionWeights = p.visibilities(g)
	}
	return g
}

// wedged reports whether the model allows for a missing wedge.
func (p *Pyramid) wedged() bool { return p.Faulty && p.Narrow() }

// visibilities returns how well the views see the edges in each direction, relative to the best. An edge shows only
// to rays that run along it. Others must be cheap, or the prior would merge the shapes that lie behind each other.
func (p *Pyramid) visibilities(g *potts.Grid) []float64 {
	const least = 0.1
	seen := make([]float64, g.Directions()/2*2) // within a slice
	for d := range seen {
		step := g.Step(potts.Direction(d))
		for _, angle := range p.Angles {
			sin, cos := geometry.SinCos(angle)
			across := float64(float64(step.X)*cos) - float64(float64(step.Y)*sin)
			square := across * across / float64(step.X*step.X+step.Y*step.Y)
			seen[d] += float64(square * square * square * square) // which halves at 24 degrees
		}
	}
	weights, best := slices.Repeat([]float64{1}, int(g.Directions())), slices.Max(seen)
	for d, own := range seen {
		weights[d] = max(own/best, least)
	}
	return weights
}

// Weight returns that of the prior, for levels that are a gap apart. The errors of real views are not independent: they add up
// over the views as the evidence about a pixel does. One part of them comes from square pixels. The other, which only a
// measurement has, comes from scatter and uneven materials, and would be dithered if the prior did not outweigh it.
func (p *Pyramid) Weight(sigma, gap float64, neighbors int) float64 {
	const uneven, dearer = 0.01, 2.5 // a share of a typical reading; and how much more that part counts
	step := float64(gap * p.PixelSize)
	errors := step
	if measured := min(uneven*p.Typical, p.Noise, p.AirNoise()); measured > 0 {
		errors += float64(dearer * measured)
	}
	evidence := float64(len(p.Angles)) / p.BinPixels * float64(step*errors) / float64(sigma*sigma)
	weight := (0.5 + float64(0.05*evidence)) * map[int]float64{4: 2.4, 6: 1, 8: 1}[neighbors]
	if p.wedged() { // then the prior decides much, and a strong one decides for few shapes
		return weight / 2
	}
	return weight
}

// Stage returns the stage whose pixels are factor times as large, for a cost of the readings. It is not posed yet.
func (p *Pyramid) Stage(factor int, term *misfit.Term) *Stage {
	s := &Stage{pyramid: p, Factor: factor, Beam: p.Beam, Term: term}
	if factor > 1 {
		s.gather(term)
	}
	s.Projector = projector.New(s.Beam, p.Slices, p.Threads)
	s.empty = slices.Repeat([]bool{true}, p.Slices*s.Pixels())
	for row := range p.Slices * p.Height {
		coarse := s.empty[(row/p.Height*s.Height+row%p.Height/factor)*s.Width:]
		for x, empty := range p.Empty[row*p.Width:][:p.Width] {
			if !empty {
				coarse[x/factor] = false
			}
		}
	}
	return s
}

// gather sets a coarse stage's rays and their cost. It averages the bins to suit the pixels,
// and leaves out angles that those cannot tell apart. Close ones are averaged too, or their noise would stay.
func (s *Stage) gather(fine *misfit.Term) {
	const fewestViews = 20
	p := s.pyramid
	group := min(max(1, int(math.Round(float64(s.Factor)/p.BinPixels))), p.Bins)
	s.Beam = p.Coarser(s.Factor, group)
	skip := max(1, len(p.Angles)/max(fewestViews, int(p.Span()/180*float64(max(s.Width, s.Height))/2)))
	var runs [][2]int
	s.Angles = nil
	for first := 0; first < len(p.Angles); first += skip {
		last := first
		for last+1 < min(first+skip, len(p.Angles)) && math.Abs(p.Angles[last+1]-p.Angles[first]) < 180/float64(s.Width) {
			last++
		}
		runs, s.Angles = append(runs, [2]int{first, last + 1}), append(s.Angles, (p.Angles[first]+p.Angles[last])/2)
	}
	t := &misfit.Term{Views: len(runs), Bins: s.Bins, Sigma: fine.Sigma, Flicker: fine.Flicker * float64(group)}
	for slice := range p.Slices {
		for _, run := range runs {
			for bin := 0; bin+group <= p.Bins; bin += group {
				var sum, variance, count float64
				kind := misfit.Sound
				for view := slice*len(p.Angles) + run[0]; view < slice*len(p.Angles)+run[1]; view++ {
					for r := view*p.Bins + bin; r < view*p.Bins+bin+group; r++ {
						if math.IsNaN(p.Clean[r]) {
							continue
						}
						if sum, count = sum+p.Clean[r], count+1; fine.Weights[r] > 0 {
							variance += 1 / fine.Weights[r]
						}
						if fine.Kinds[r] == misfit.AtLeast {
							kind = misfit.AtLeast
						}
					}
				}
				weight := 0.0
				if variance > 0 {
					weight = count / variance
				}
				t.Targets, t.Weights, t.Kinds = append(t.Targets, sum/max(count, 1)), append(t.Weights, weight), append(t.Kinds, kind)
			}
		}
		for bin := 0; fine.Stripes != nil && bin+group <= p.Bins; bin += group {
			t.Stripes = append(t.Stripes, slices.Min(fine.Stripes[slice*p.Bins+bin:][:group])*float64(runs[0][1]))
		}
	}
	s.Term = t
}

// A Scaling maps attenuation to a stage's values: Lowest to 0, and Lowest + Gap to 1.
type Scaling struct{ Lowest, Gap float64 }

// ScalingOf returns that of some levels. Its gap is the median between neighbours, which one very dense level does not sway.
func ScalingOf(levels []float64) Scaling {
	sorted := slices.Sorted(slices.Values(levels))
	var gaps []float64
	for k, level := range sorted[1:] {
		gaps = append(gaps, level-sorted[k])
	}
	slices.Sort(gaps)
	return Scaling{sorted[0], gaps[(len(gaps)-1)/2]}
}

// Values returns those of some levels, in rising order.
func (sc Scaling) Values(levels []float64) []float32 {
	values := make([]float32, len(levels))
	for k, level := range slices.Sorted(slices.Values(levels)) {
		values[k] = float32((level - sc.Lowest) / sc.Gap)
	}
	return values
}
