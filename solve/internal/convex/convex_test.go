package convex

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/volume"
)

// bowls is potts.Parabolic.
type bowls struct {
	curvature float64
	vertices  []float64
}

func (b bowls) Curvature() float64                { return b.curvature }
func (b bowls) Vertices(dst []float64, first int) { copy(dst, b.vertices[first:]) }

func (b bowls) Costs(pixels []int32, costs []float64) {
	for i := range costs {
		costs[i] = b.Sum(int(pixels[i%len(pixels)]), []int32{int32(i / len(pixels))})
	}
}

func (b bowls) Sum(first int, labels []int32) (sum float64) {
	for i, label := range labels {
		if off := float64(label) - b.vertices[first+i]; !math.IsNaN(off) {
			sum += b.curvature * off * off
		}
	}
	return sum
}

// randomGrid has either penalty, uneven spacing, and in every third case missing pixels.
func randomGrid(rng *rand.Rand, size volume.Point, labels int) *potts.Grid {
	data, gaps := bowls{0.2 + rng.Float64(), brute.Normal(rng, size.X*size.Y*size.Z)}, rng.IntN(3) == 0
	for i := range data.vertices {
		if data.vertices[i] = (data.vertices[i] + 1.5) * float64(labels) / 3; gaps && rng.IntN(5) == 0 {
			data.vertices[i] = math.NaN()
		}
	}
	return &potts.Grid{
		Width: size.X, Height: size.Y, Depth: size.Z, Labels: labels, Data: data, Weight: 0.1 + rng.Float64(),
		Penalty: mrf.Penalty{Shape: []mrf.Shape{mrf.Linear, mrf.Quadratic}[rng.IntN(2)]},
		Spacing: volume.Spacing{X: 1, Y: 1 + rng.Float64(), Z: 0.5 + 3*rng.Float64()},
	}
}

func settled(t *testing.T, s *Solver) (last mrf.Iterate) {
	for range 15 {
		last = s.Step(t.Context())
	}
	return last
}

func TestTinyVolumesAgainstBruteForce(t *testing.T) {
	sizes := []volume.Point{{X: 2, Y: 2, Z: 2}, {X: 1, Y: 2, Z: 3}, {X: 3, Y: 1, Z: 2}, {X: 1, Y: 1, Z: 5}, {X: 3, Y: 2, Z: 1}}
	for seed := range uint64(20) {
		rng := synth.Rand(seed)
		g := randomGrid(rng, sizes[seed%5], 3)
		var slopes []float64
		if seed%2 == 0 {
			slopes = brute.Normal(rng, g.Pixels())
		}
		energy := func(labels mrf.Labeling) float64 {
			sum := g.Energy(labels)
			for i, slope := range slopes {
				sum += slope * float64(labels[i])
			}
			return sum
		}
		optimum := math.Inf(1)
		brute.Each(slices.Repeat([]int{g.Labels}, g.Pixels()), func(labels mrf.Labeling) { optimum = min(optimum, energy(labels)) })
		s := New(g, slopes, 1)
		early, late := s.Step(t.Context()), settled(t, s)
		if !Takes(g) || max(early.Bound, late.Bound) > optimum || late.Bound < optimum-1e-4 || energy(late.Labels) > optimum+1e-9 {
			t.Errorf("seed %d: bounds %g and %g, energy %g, optimum %g", seed, early.Bound, late.Bound, energy(late.Labels), optimum)
		}
	}
}

func TestTheBoundsOfTwoBlocksAddUp(t *testing.T) {
	const labels, cut, margin = 12, 4, 4
	size := volume.Point{X: 5, Y: 4, Z: 10}
	page := size.X * size.Y
	for seed := range uint64(6) {
		g := randomGrid(synth.Rand(seed), size, labels)
		pages := func(first, end int) *potts.Grid {
			part, data := *g, g.Data.(bowls)
			part.Depth, part.Data = end-first, bowls{data.curvature, data.vertices[first*page : end*page]}
			return &part
		}
		front, slopes := New(pages(0, cut+margin), nil, 1), make([]float64, (size.Z-cut)*page)
		joined := settled(t, front).Labels[:cut*page]
		for i := range page {
			slopes[i] = front.Flow((cut-1)*page+i, potts.Behind)
		}
		back := settled(t, New(pages(cut, size.Z), slopes, 1))
		bound, energy := front.Bound(volume.Box{Max: size}.Pages(0, cut))+back.Bound, g.Energy(append(joined, back.Labels...))
		if best := g.Energy(settled(t, New(g, nil, 1)).Labels); bound > best || bound < 0.99*best || energy > 1.02*best {
			t.Errorf("seed %d: the blocks have the bound %g and the energy %g, the whole %g", seed, bound, energy, best)
		}
	}
}

func TestBoxesShareOutTheBound(t *testing.T) {
	g := randomGrid(synth.Rand(1), volume.Point{X: 31, Y: 23, Z: 13}, 20)
	s := New(g, nil, 2)
	want, sum := s.Step(t.Context()).Bound, 0.0
	for _, corner := range []volume.Point{{}, {X: 16}, {Y: 16}, {X: 16, Y: 16}} {
		sum += s.Bound(volume.Box{Max: volume.Point{X: 16, Y: 16, Z: 13}}.Add(corner).Intersect(volume.Box{Max: g.Size()}))
	}
	if alone := New(g, nil, 1).Step(t.Context()).Bound; math.Abs(sum/want-1) > 1e-12 || alone != want {
		t.Errorf("the bound is %v, on one thread %v, and in boxes %v", want, alone, sum)
	}
}
