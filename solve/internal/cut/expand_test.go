package cut

import (
	"math"
	"slices"
	"testing"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/volume"
)

func TestNoExpansionIsLeftThatGains(t *testing.T) {
	for seed := range uint64(300) {
		rng := synth.Rand(seed)
		g := brute.Volume(rng, volume.Point{X: 1 + rng.IntN(3), Y: 2, Z: 1 + rng.IntN(2)}, 2+rng.IntN(3))
		g.Weight = math.Abs(g.Weight)
		for _, weights := range g.EdgeWeights {
			for i, w := range weights {
				weights[i] = math.Abs(w)
			}
		}
		start := make(mrf.Labeling, g.Pixels())
		for i := range start {
			start[i] = rng.Int32N(int32(g.Labels))
		}
		if math.IsInf(g.Energy(start), 1) {
			continue
		}
		e := NewExpander(g, start)
		for !e.Step(t.Context()).Done {
		}
		energy := g.Energy(e.labels)
		if energy > g.Energy(start) {
			t.Fatalf("seed %d: the energy rose from %g to %g", seed, g.Energy(start), energy)
		}
		for label := int32(0); int(label) < g.Labels && g.Penalty.Shape != mrf.Quadratic; label++ {
			brute.Each(slices.Repeat([]int{2}, g.Pixels()), func(taken mrf.Labeling) {
				moved := slices.Clone(e.labels)
				for i := range moved {
					moved[i] = [2]int32{moved[i], label}[taken[i]]
				}
				if g.Energy(moved) < energy-1e-9*math.Abs(energy) {
					t.Fatalf("seed %d: expanding %d lowers the energy from %g to %g", seed, label, energy, g.Energy(moved))
				}
			})
		}
	}
}
