package grid

import (
	"math"
	"slices"
	"testing"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve/trws"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

// noisyShapes returns a denoising problem that spans several strips and blocks.
func noisyShapes(seed uint64) *potts.Grid {
	const labels = 5
	rng := synth.Rand(seed)
	width, height := 20+rng.IntN(90), 20+rng.IntN(60)
	g, shape := brute.Must(synth.NoisyVolume(width, height, labels, seed)), brute.Grid(rng, width, height, labels)
	g.Penalty, g.Neighbors, g.EdgeWeights, g.Weight = shape.Penalty, shape.Neighbors, shape.EdgeWeights, 0.4
	return g
}

func TestAgreesWithPlainTRWS(t *testing.T) {
	for seed := range uint64(12) {
		g := noisyShapes(seed)
		tuned, plain := New(g, 1e-5, 0), trws.New(mrf.NewDual(g.General()), 0)
		var got, want mrf.Iterate
		for range 2 {
			got = tuned.Step(t.Context())
		}
		for range 8 {
			want = plain.Step(t.Context())
		}
		energy, reference := g.Energy(got.Labels), g.Energy(round.Sequential(plain.Solution().Dual))
		if got.Bound > min(energy, reference) || got.Bound < want.Bound*0.995 || energy > reference*1.005 {
			t.Errorf("seed %d, %+v: energy %g and bound %g; plain TRW-S has %g and %g", seed, g.Penalty, energy, got.Bound, reference, want.Bound)
		}
	}
}

func TestTheBoundIsAtMostTheDualAtItsMessages(t *testing.T) {
	for seed := range uint64(12) {
		g := noisyShapes(seed)
		s := New(g, 1e-3, 0)
		bound := s.Step(t.Context()).Bound
		if exact := slowDual(s); bound > exact+1e-9 || bound < exact*0.995 {
			t.Errorf("seed %d, %+v: the bound is %.9g, and the dual in float64 is %.9g", seed, g.Penalty, bound, exact)
		}
	}
}

// slowDual gives each forward message to its edge's later end, and the most that
// the true penalty then allows to the earlier end.
func slowDual(s *Solver) (dual float64) {
	g := s.grid
	model := g.General()
	beliefs := make([][]float64, g.Pixels())
	for v := range beliefs {
		beliefs[v] = slices.Clone(model.Unary(v))
	}
	message := make([]float64, g.Labels)
	for v := range beliefs {
		for d := range g.Directions() {
			x, y := v%g.Width, v/g.Width
			dx, dy := g.Offset(d)
			if g.EdgeWeight(x, y, d) == 0 {
				continue
			}
			s.message(message, x, y, d)
			for a := range message {
				least := math.Inf(1)
				for b, m := range message {
					least = min(least, g.EdgeWeight(x, y, d)*g.Penalty.Cost(a-b)-m)
				}
				beliefs[v][a] += least
				beliefs[v+dy*g.Width+dx][a] += message[a]
			}
		}
	}
	for _, belief := range beliefs {
		dual += mrf.Least(belief)
	}
	return dual
}
