package sums

import (
	"math"

	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/tomography/internal/raysum"
)

// lattice is the rays as primaldual.Rays. Their matrix is stored by rays and by pixels.
type lattice struct {
	rays           []raysum.Ray
	byRay, byPixel lists
	threads        int
}

// lists are lists of indices, laid end to end.
type lists struct{ ends, indices []int32 }

func newLattice(p *Problem, threads int) *lattice {
	l := &lattice{rays: p.rays, threads: threads, byRay: lists{ends: []int32{0}}, byPixel: lists{ends: []int32{0}}}
	for _, ray := range p.rays {
		for _, pixel := range ray.Pixels {
			l.byRay.indices = append(l.byRay.indices, int32(pixel))
		}
		l.byRay.ends = append(l.byRay.ends, int32(len(l.byRay.indices)))
	}
	for _, rays := range p.through {
		l.byPixel.indices = append(l.byPixel.indices, rays...)
		l.byPixel.ends = append(l.byPixel.ends, int32(len(l.byPixel.indices)))
	}
	return l
}

// add adds to each sum the values that its list picks.
func (l lists) add(sums, values []float32, threads int) {
	const perTask = 1 << 15
	parallel.Ranges(threads, len(sums), 1+perTask*len(sums)/(len(l.indices)+1), func(_, from, to int) {
		for i := from; i < to; i++ {
			list, even, odd := l.indices[l.ends[i]:l.ends[i+1]], sums[i], float32(0)
			for ; len(list) > 1; list = list[2:] {
				even, odd = even+values[list[0]], odd+values[list[1]]
			}
			if len(list) > 0 {
				even += values[list[0]]
			}
			sums[i] = even + odd
		}
	})
}

func (l *lattice) Len() int { return len(l.rays) }

func (l *lattice) Forward(sums, picture []float32) {
	clear(sums)
	l.byRay.add(sums, picture, l.threads)
}

func (l *lattice) Adjoint(picture, values []float32) { l.byPixel.add(picture, values, l.threads) }

func (l *lattice) Ascend(multipliers, steps, sums []float32) {
	for r, step := range steps {
		wanted := float32(l.rays[r].Lowest)
		if len(l.rays[r].Costs) > 1 {
			wanted = nearSum(&l.rays[r], float64(sums[r]+multipliers[r]/step), float64(step))
		}
		multipliers[r] += float32(step * (sums[r] - wanted))
	}
}

// nearSum returns the allowed sum s that minimises its cost, interpolated, plus stiffness (s - free)^2 / 2.
// That is the answer for the costs' convex hull to within 1.
func nearSum(ray *raysum.Ray, free, stiffness float64) float32 {
	best, least := float64(ray.Lowest), math.Inf(1)
	for i, cost := range ray.Costs {
		at, slope := float64(ray.Lowest+i), 0.0
		if i+1 < len(ray.Costs) && !math.IsInf(cost+ray.Costs[i+1], 1) {
			slope = ray.Costs[i+1] - cost
			at = min(max(free-slope/stiffness, at), at+1)
		}
		if v := cost + float64(slope*(at-float64(ray.Lowest+i))) + float64(stiffness/2*(at-free)*(at-free)); v < least {
			best, least = at, v
		}
	}
	return float32(best)
}
