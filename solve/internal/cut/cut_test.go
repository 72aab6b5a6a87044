package cut_test

import (
	"math"
	"testing"

	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/internal/cut"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func TestTheCutIsOptimalFromAnyStart(t *testing.T) {
	for seed := range uint64(400) {
		rng := synth.Rand(seed)
		side := []int{3, 30}[seed%2]
		g := brute.Grid(rng, 1+rng.IntN(side), 1+rng.IntN(side), 2)
		flows := make([][4]float64, g.Pixels())
		for i := range 4 * len(flows) {
			flows[i/4][i%4] = float64(seed%3) * g.Weight * rng.NormFloat64()
		}
		got := cut.New(g, func(x, y int, d potts.Direction) float64 { return flows[y*g.Width+x][d] }).Step(t.Context())
		energy := g.Energy(got.Labels)
		if side == 3 && energy > brute.Optimum(g)+1e-9*math.Abs(energy) {
			t.Errorf("seed %d: energy %g, optimum %g", seed, energy, brute.Optimum(g))
		}
		if energy != got.Bound && !(math.Abs(energy-got.Bound) <= 1e-7*(math.Abs(energy)+g.Weight)) {
			t.Errorf("seed %d: energy %g, flow %g", seed, energy, got.Bound)
		}
	}
}
