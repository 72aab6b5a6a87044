package potts_test

import (
	"math"
	"testing"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func TestEnergyByHand(t *testing.T) {
	g := brute.Must(potts.NewGrid(2, 2, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}))
	g.Weight, g.Neighbors, g.Penalty = 2, 8, mrf.Penalty{Shape: mrf.Quadratic, Truncate: 3}
	const data, sides, diagonals = 1 + 6 + 8 + 10, 3 + 1 + 1 + 3, 0 + 1
	if got, want := g.Energy(mrf.Labeling{0, 2, 1, 0}), data+2*(sides+diagonals/math.Sqrt2); math.Abs(got-want) > 1e-12 {
		t.Errorf("energy %g, want %g", got, want)
	}
}

func TestTheGeneralModelHasTheSameEnergies(t *testing.T) {
	for seed := range uint64(300) {
		rng := synth.Rand(seed)
		g := brute.Grid(rng, 1+rng.IntN(5), 1+rng.IntN(5), 1+rng.IntN(5))
		labels := make(mrf.Labeling, g.Pixels())
		for i := range labels {
			labels[i] = rng.Int32N(int32(g.Labels))
		}
		if got, want := g.General().Energy(labels), g.Energy(labels); got != want && !(math.Abs(got-want) <= 1e-10*math.Abs(want)) {
			t.Fatalf("seed %d: %g as a model, %g as a grid", seed, got, want)
		}
	}
}
