package solve_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

func TestAutoProvesEverySmallModel(t *testing.T) {
	forAll(t, func(t *rapid.T, rng *rand.Rand) {
		for range 5 {
			for _, problem := range []mrf.Problem{brute.Model(rng, 5), smallGrid(rng), complete(rng)} {
				result, optimum := honest(t, problem, solve.Settings{Prove: true})
				// Beside a far larger cost that cannot be avoided, a float64 does not show the others.
				proved := result.Optimal || (result.Gap > solve.OptimalGap && solve.RelativeGap(result.Energy, result.LowerBound) < 1e-12)
				if math.IsInf(optimum, 1) != (result.Stop == solve.Infeasible) || (!math.IsInf(optimum, 1) && !proved) {
					t.Fatalf("%+v, but the optimum is %g", result, optimum)
				}
			}
		}
	})
}

// Four variables cannot all differ with three labels, though no factor alone shows it.
func TestAHiddenContradictionIsFound(t *testing.T) {
	m, inf := brute.Must(mrf.NewModel([]int{3, 3, 3, 3})), math.Inf(1)
	for pair := range 16 {
		if pair/4 < pair%4 {
			brute.Check(m.Add([]int{pair / 4, pair % 4}, []float64{inf, 0, 0, 0, inf, 0, 0, 0, inf}))
		}
	}
	if _, err := solve.Solve(t.Context(), m, solve.Settings{}); !errors.Is(err, solve.ErrInfeasible) {
		t.Errorf("error %v", err)
	}
}

func TestAWholePictureIsProved(t *testing.T) {
	result := brute.Must(solve.Solve(t.Context(), brute.Must(synth.NoisyShapes(90, 70, 5, 1)), solve.Settings{Prove: true}))
	if !result.Optimal || !slices.Contains(result.Methods, "grid") {
		t.Errorf("gap %g after %v", result.Gap, result.Methods)
	}
}
