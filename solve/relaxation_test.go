package solve_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"
	"pgregory.net/rapid"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/solve/bregman"
	"github.com/labelimg/labelimg/solve/subgradient"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

// complete returns random tables on all pairs of four variables, whose relaxation is seldom tight.
func complete(rng *rand.Rand) *mrf.Model {
	const variables, labels = 4, 3
	m := brute.Must(mrf.NewModel(slices.Repeat([]int{labels}, variables)))
	for a := range variables {
		for b := range a {
			brute.Check(m.Add([]int{a, b}, brute.Normal(rng, labels*labels)))
		}
	}
	return m
}

// simplex returns the optimum over the local polytope of a model from complete.
func simplex(m *mrf.Model) float64 {
	labels, costs := m.Labels(0), make([]float64, m.Offset(m.Variables()))
	columns := len(costs) + len(m.Factors())*labels*labels
	var rows, sums []float64
	constrain := func(sum float64, first, stride int) []float64 {
		row := make([]float64, columns)
		for k := range labels {
			row[first+k*stride] = 1
		}
		rows, sums = append(rows, row...), append(sums, sum)
		return rows[len(rows)-columns:]
	}
	for v := range m.Variables() {
		constrain(1, m.Offset(v), 1)
	}
	for _, f := range m.Factors() {
		for k := range labels {
			constrain(0, len(costs)+k*labels, 1)[m.Offset(f.Scope[0])+k] = -1
			if k > 0 { // the last constraint follows from the others
				constrain(0, len(costs)+k, labels)[m.Offset(f.Scope[1])+k] = -1
			}
		}
		costs = append(costs, f.Table...)
	}
	for i := range sums {
		sums[i] += 1e-10 * math.Sqrt(float64(i+2)) // the simplex method can cycle on ties
	}
	optimum, _, err := lp.Simplex(costs, mat.NewDense(len(sums), columns, rows), sums, 1e-10, nil)
	brute.Check(err)
	return optimum
}

// reach is how close to the optimum of the relaxation each method must come.
var reach = map[solve.Solver]float64{
	solve.Bundle: 1e-5, solve.Entropic: 2e-3, solve.TRW: 2e-3, solve.Quadratic: 2e-3, solve.Incremental: 5e-2, solve.Subgradient: 5e-2,
}

func TestMethodsReachTheOptimumOfTheRelaxation(t *testing.T) {
	forAll(t, func(t *rapid.T, rng *rand.Rand) {
		m := complete(rng)
		optimum := simplex(m)
		for solver, within := range reach {
			result, _ := honest(t, m, solve.Settings{Solver: solver, Prove: true, MaxIterations: 120})
			if short := optimum - result.LowerBound; short < -1e-6 || short > within {
				t.Fatalf("%s: the bound is %g, and the relaxation's optimum %g", solver, result.LowerBound, optimum)
			}
		}
	})
}

func TestWhereMessagePassingStallsTheOthersGoOn(t *testing.T) {
	for seed := range uint64(300) {
		m := complete(synth.Rand(seed))
		optimum := simplex(m)
		if stalled, _ := honest(t, m, solve.Settings{Solver: solve.TRWS, Prove: true}); stalled.LowerBound > optimum-0.02 {
			continue
		}
		for _, solver := range []solve.Solver{solve.Auto, solve.Bundle, solve.Entropic, solve.Quadratic, solve.TRW} {
			if result, _ := honest(t, m, solve.Settings{Solver: solver, Prove: true}); result.LowerBound < optimum-1e-3 {
				t.Errorf("seed %d: %s stops at %g, below %g", seed, solver, result.LowerBound, optimum)
			}
		}
		return
	}
	t.Fatal("TRW-S stalled on none of the models")
}

func TestOptionsOfTheMethodsKeepThemConvergent(t *testing.T) {
	m := complete(synth.Rand(3))
	optimum := simplex(m)
	fixed := solve.Settings{Solver: solve.Bundle}
	fixed.Bundle.Weight, fixed.Bundle.TreeSize = 0.3, 2
	for _, settings := range []solve.Settings{
		fixed,
		{Solver: solve.Entropic, Bregman: bregman.Options{Constant: true, NodeEntropy: 3, EdgeEntropy: 0.5}},
		{Solver: solve.Quadratic, Bregman: bregman.Options{Constant: true, Weight: 1}},
		{Solver: solve.Subgradient, Subgradient: subgradient.Options{Diminishing: true}},
	} {
		settings.Prove, settings.MaxIterations = true, 500
		if result, _ := honest(t, m, settings); result.LowerBound < optimum-0.02 {
			t.Errorf("%+v stops at %g, below %g", settings, result.LowerBound, optimum)
		}
	}
}

func TestARefusalNamesASolverThatCan(t *testing.T) {
	m := brute.Must(mrf.NewModel([]int{2, 2, 2}))
	brute.Check(m.Add([]int{0, 1, 2}, make([]float64, 8)))
	if _, err := solve.Solve(t.Context(), m, solve.Settings{Solver: solve.Entropic}); !errors.Is(err, solve.ErrSettings) || !strings.Contains(err.Error(), "bundle") {
		t.Errorf("error %v", err)
	}
}
