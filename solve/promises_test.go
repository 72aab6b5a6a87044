package solve_test

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/solve/bregman"
	"github.com/labelimg/labelimg/solve/bundle"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
	"github.com/labelimg/labelimg/volume"
)

func TestMain(m *testing.M) {
	// Defaults that make every run alike. The command line can override them.
	brute.Check(errors.Join(flag.Set("rapid.seed", "1"), flag.Set("rapid.nofailfile", "true")))
	if flag.Parse(); testing.Short() {
		brute.Check(flag.Set("rapid.checks", "25"))
	}
	os.Exit(m.Run())
}

// forAll checks a property on many seeds.
func forAll(t *testing.T, property func(t *rapid.T, rng *rand.Rand)) {
	t.Helper()
	rapid.Check(t, func(t *rapid.T) { property(t, synth.Rand(rapid.Uint64().Draw(t, "seed"))) })
}

func forAllSolvers(t *testing.T, test func(t *testing.T, solver solve.Solver)) {
	for _, solver := range solve.Solvers() {
		t.Run(string(solver), func(t *testing.T) {
			t.Parallel()
			test(t, solver)
		})
	}
}

type failer interface {
	Fatalf(format string, args ...any)
}

// honest solves a problem, holds the result to brute force, and returns it with the optimum.
func honest(t failer, problem mrf.Problem, settings solve.Settings) (solve.Result, float64) {
	optimum := brute.Optimum(problem)
	result, err := solve.Solve(context.Background(), problem, settings)
	if errors.Is(err, solve.ErrInfeasible) && math.IsInf(optimum, 1) {
		return result, optimum
	}
	slack := 1e-12 * math.Abs(optimum)
	if math.IsInf(optimum, 1) {
		slack = 0
	}
	switch {
	case err != nil:
		t.Fatalf("the optimum is %g, but: %v", optimum, err)
	case result.Energy != problem.Energy(result.Labels):
		t.Fatalf("reported energy %g, true energy %g", result.Energy, problem.Energy(result.Labels))
	case !(result.LowerBound <= optimum+slack):
		t.Fatalf("the bound %g is above the optimum %g", result.LowerBound, optimum)
	case result.Feasible == math.IsInf(result.Energy, 1):
		t.Fatalf("feasible is %v at energy %g", result.Feasible, result.Energy)
	case result.Optimal && !(solve.RelativeGap(result.Energy, optimum) <= solve.OptimalGap):
		t.Fatalf("%g is called optimal, but the optimum is %g", result.Energy, optimum)
	}
	return result, optimum
}

func smallGrid(rng *rand.Rand) mrf.Problem {
	shapes := [][4]int{ // width, height, depth and labels
		{1, 1, 1, 3}, {5, 1, 1, 4}, {1, 5, 1, 4}, {2, 2, 1, 6}, {3, 2, 1, 4}, {3, 3, 1, 2}, {4, 3, 1, 2}, {2, 2, 1, 1},
		{1, 1, 5, 4}, {3, 1, 2, 4}, {1, 2, 3, 3}, {2, 2, 2, 3}, {2, 2, 3, 2}, {3, 2, 2, 2},
	}
	shape := shapes[rng.IntN(len(shapes))]
	return brute.Volume(rng, volume.Point{X: shape[0], Y: shape[1], Z: shape[2]}, shape[3])
}

func TestBoundsAndEnergiesAreTrue(t *testing.T) {
	forAllSolvers(t, func(t *testing.T, solver solve.Solver) {
		forAll(t, func(t *rapid.T, rng *rand.Rand) {
			for _, iterations := range []int{1, 30} {
				settings := solve.Settings{Solver: solver, Prove: true, MaxIterations: iterations, Rounding: round.Schemes()[rng.IntN(len(round.Schemes()))]}
				honest(t, brute.Model(rng, arityOf(solver)), settings)
				honest(t, smallGrid(rng), settings)
			}
		})
	})
}

func arityOf(solver solve.Solver) int {
	if slices.Contains([]solve.Solver{solve.Entropic, solve.Quadratic, solve.TRW, solve.Incremental}, solver) {
		return 2
	}
	return 4
}

func TestTreesAreSolvedExactly(t *testing.T) {
	forAllSolvers(t, func(t *testing.T, solver solve.Solver) {
		forAll(t, func(t *rapid.T, rng *rand.Rand) {
			result, optimum := honest(t, brute.Tree(rng), solve.Settings{Solver: solver, Prove: true})
			if result.Energy != optimum || result.LowerBound < optimum-1e-3 {
				t.Fatalf("energy %g and bound %g, but the optimum is %g", result.Energy, result.LowerBound, optimum)
			}
		})
	})
}

func TestThreadsChangeNothing(t *testing.T) {
	forAllSolvers(t, func(t *testing.T, solver solve.Solver) {
		for seed := range uint64(3) {
			var first solve.Result
			for _, threads := range []int{1, 2, 5} {
				g := brute.Volume(synth.Rand(seed), []volume.Point{{X: 70, Y: 70, Z: 1}, {X: 20, Y: 40, Z: 5}}[seed%2], 3)
				g.Threads, g.Weight = threads, 0.8
				result, _ := solve.Solve(t.Context(), g, solve.Settings{Solver: solver, Threads: threads, MaxIterations: 3})
				if threads == 1 {
					first = result
				}
				if !slices.Equal(result.Labels, first.Labels) || result.Energy != first.Energy || result.LowerBound != first.LowerBound {
					t.Errorf("seed %d: %d threads give %g and %g, one gives %g and %g", seed, threads, result.Energy, result.LowerBound, first.Energy, first.LowerBound)
				}
			}
		}
	})
}

func TestCancellingReturnsTheBestSoFar(t *testing.T) {
	g := brute.Must(synth.FrustratedGrid(40, 3, 1))
	forAllSolvers(t, func(t *testing.T, solver solve.Solver) {
		for _, after := range []int{0, 2} {
			ctx, cancel := context.WithCancel(t.Context())
			if after == 0 {
				cancel()
			}
			result, err := solve.Solve(ctx, g, solve.Settings{Solver: solver, Prove: true, Observe: func(at solve.Progress) {
				if at.Iteration == after {
					cancel()
				}
			}})
			cancel()
			if err != nil || result.Stop != solve.Cancelled || result.Iterations > max(after, 1) || result.Energy != g.Energy(result.Labels) {
				t.Errorf("cancelled after %d: stop %q after %d iterations, error %v", after, result.Stop, result.Iterations, err)
			}
		}
	})
}

func TestSenselessSettingsAreRefused(t *testing.T) {
	model := brute.Tree(synth.Rand(1))
	for _, settings := range []solve.Settings{
		{Gap: math.NaN()}, {Gap: -1}, {Threads: -1}, {TimeLimit: -1}, {Solver: "magic"},
		{Bundle: bundle.Options{Weight: math.Inf(1)}}, {Bregman: bregman.Options{Weight: math.Inf(1)}}, {Bregman: bregman.Options{Tolerance: math.NaN()}},
	} {
		if _, err := solve.Solve(t.Context(), model, settings); !errors.Is(err, solve.ErrSettings) {
			t.Errorf("%+v: %v", settings, err)
		}
	}
	if _, err := solve.Solve(t.Context(), brute.Grid(synth.Rand(1), 99, 99, 4), solve.Settings{MaxMemory: 1000}); !errors.Is(err, solve.ErrMemory) {
		t.Errorf("with 1000 bytes: %v", err)
	}
}
