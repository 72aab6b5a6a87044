package scan

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/mrf"
)

// mostEntries is the largest projection matrix that is stored, which annealing needs.
// With more views than that allows, rounding alone is nearly right.
const mostEntries = 1 << 24

// search anneals the true energy, by letting pixels take a neighbour's label.
type search struct {
	*Problem
	labels    mrf.Labeling
	residuals []float32 // in units of sigma
	columns   [][]entry
	norms     []float32 // the columns' squared lengths
	rng       *rand.Rand
	steps     int
}

type entry struct {
	ray    int32
	weight float32
}

func newSearch(p *Problem, labels mrf.Labeling, seed uint64) *search {
	s := &search{
		Problem: p, labels: slices.Clone(labels), columns: make([][]entry, len(labels)), norms: make([]float32, len(labels)),
		rng: rand.New(rand.NewPCG(seed, 6)),
	}
	counts, total := make([]int, len(labels)), 0
	p.fine.Entries(func(_, pixel int, _ float64) { counts[pixel], total = counts[pixel]+1, total+1 })
	all := make([]entry, total)
	for pixel, count := range counts {
		s.columns[pixel], all = all[:0:count], all[count:]
	}
	p.fine.Entries(func(ray, pixel int, weight float64) {
		s.columns[pixel], s.norms[pixel] = append(s.columns[pixel], entry{int32(ray), float32(weight)}), s.norms[pixel]+float32(weight*weight)
	})
	return s
}

func (s *search) Step(ctx context.Context) mrf.Iterate {
	const steps = 10
	s.steps++
	s.residuals = s.residuals[:0]
	for _, r := range s.Problem.residuals(s.labels) {
		s.residuals = append(s.residuals, float32(r/s.Sigma))
	}
	iterate := mrf.Iterate{Bound: math.Inf(-1), Done: s.steps == steps}
	temperature := s.prior.Weight * 0.6 * float64(steps-s.steps) / steps
	for sweeps := min(max(int(4e8/s.Entries()), 20), 150); iterate.Inner < sweeps && ctx.Err() == nil; iterate.Inner++ {
		s.sweep(temperature)
	}
	iterate.Labels = slices.Clone(s.labels)
	return iterate
}

func (s *search) sweep(temperature float64) {
	width, last := s.Width, len(s.labels)-1
	for pixel, old := range s.labels {
		around := [4]int32{s.labels[max(pixel-1, 0)], s.labels[min(pixel+1, last)], s.labels[max(pixel-width, 0)], s.labels[min(pixel+width, last)]}
		if around == [4]int32{old, old, old, old} || s.Empty[pixel] {
			continue
		}
		draw := s.rng.Uint64()
		label := around[draw&3]
		for i := uint64(1); label == old; i++ {
			label = around[(draw+i)&3]
		}
		step := float32((s.Levels[label] - s.Levels[old]) * s.PixelSize / s.Sigma)
		var pull float32
		for _, e := range s.columns[pixel] {
			pull += float32(e.weight * s.residuals[e.ray])
		}
		change := float64(step*(pull+step*s.norms[pixel]/2)) + s.priorChange(pixel, label)
		if change < 0 || float64(draw>>11)/(1<<53) < fmath.Exp(-change/temperature) {
			s.labels[pixel] = label
			for _, e := range s.columns[pixel] {
				s.residuals[e.ray] += float32(step * e.weight)
			}
		}
	}
}

// priorChange returns what giving a pixel another label adds to the penalties.
func (s *search) priorChange(pixel int, label int32) (change float64) {
	x, y, old := pixel%s.Width, pixel/s.Width, s.labels[pixel]
	for d := range s.prior.Directions() {
		dx, dy := d.Offset()
		for _, sign := range [...]int{-1, 1} {
			if nx, ny := x+sign*dx, y+sign*dy; nx >= 0 && ny >= 0 && nx < s.Width && ny < s.Height {
				other := s.labels[ny*s.Width+nx]
				change += float64(s.prior.BaseWeight(d) * (s.prior.Penalty.Cost(int(label-other)) - s.prior.Penalty.Cost(int(old-other))))
			}
		}
	}
	return change
}
