package solve_test

import (
	"context"
	"slices"
	"testing"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/heap"
	"github.com/labelimg/labelimg/tools/synth"
)

func randomTables(side, labels int) *mrf.Model {
	rng := synth.Rand(1)
	return brute.Must(synth.Tables(side*side, labels, synth.GridEdges(side), false, func(n int) []float64 { return brute.Normal(rng, n) }))
}

func TestGeneralSolversKeepToTheirEstimates(t *testing.T) {
	for _, solver := range []solve.Solver{solve.Auto, solve.TRWS, solve.Bundle, solve.Entropic, solve.Quadratic, solve.Subgradient} {
		t.Run(string(solver), func(t *testing.T) {
			heap.Check(t, solve.Settings{Solver: solver, MaxIterations: 4}, func(ctx context.Context, settings solve.Settings) error {
				_, err := solve.Solve(ctx, randomTables(20, 5), settings)
				return err
			})
			heap.Check(t, solve.Settings{Solver: solver, MaxIterations: 2, Rounding: round.Tree}, func(ctx context.Context, settings solve.Settings) error {
				_, err := solve.Solve(ctx, brute.Must(synth.RandomPotts(30, 4, 0.5, 1)), settings)
				return err
			})
		})
	}
}

func TestTunedMethodsKeepToTheirEstimates(t *testing.T) {
	for _, solver := range []solve.Solver{solve.Bundle, solve.Entropic, solve.TRW} {
		heap.Check(t, solve.Settings{Solver: solver, MaxIterations: 2, Threads: 2}, func(ctx context.Context, settings solve.Settings) error {
			rng := synth.Rand(1)
			data := brute.Bowls{Centres: brute.Normal(rng, 150*100), Steepness: 1}
			_, err := solve.Solve(ctx, &potts.Grid{Width: 150, Height: 100, Labels: 6, Data: data, Weight: 1, Neighbors: 8}, settings)
			return err
		})
	}
}

func TestAutoLeavesOutTheStagesThatDoNotFit(t *testing.T) {
	model := randomTables(20, 5)
	tight := brute.Must(solve.Solve(t.Context(), model, solve.Settings{MaxMemory: memory.Ceiling(700 << 10)}))
	if !slices.Equal(tight.Methods, []string{"trws"}) || !tight.Feasible || tight.Stop != solve.Stalled {
		t.Errorf("it ran %v, and stopped with %q", tight.Methods, tight.Stop)
	}
}
