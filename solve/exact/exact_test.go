package exact

import (
	"math"
	"testing"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve/trws"
	"github.com/labelimg/labelimg/tools/brute"
	"github.com/labelimg/labelimg/tools/synth"
)

// With no room for tables, everything falls to branching and pruning.
func TestTheSearchIsExactOrHonestAboutItsBudget(t *testing.T) {
	for seed := range uint64(600) {
		reduction := mrf.Simplify(brute.Model(synth.Rand(seed), 4))
		if seed%4 == 0 {
			reduction = mrf.Simplify(brute.Must(synth.FrustratedGrid(3, 2, seed)).General())
		}
		if reduction == nil {
			continue
		}
		optimum := brute.Optimum(reduction.Model)
		for _, s := range []search{{budget: 1e12}, {budget: 1e12, mostBytes: 1e6}, {budget: 5e4}} {
			s.ctx = t.Context()
			enough, found := s.budget > 1e9, s.minimise(reduction.Dual(nil), math.Inf(1))
			slack := 1e-9 * min(math.Abs(optimum), math.MaxFloat64)
			if found.bound > optimum+slack || (enough && (found.energy > optimum+slack || found.bound < optimum-slack)) {
				t.Fatalf("seed %d: energy %g, bound %g, optimum %g", seed, found.energy, found.bound, optimum)
			}
		}
	}
}

func TestEliminationKeepsToItsMemory(t *testing.T) {
	m := brute.Must(synth.FrustratedGrid(12, 2, 1)).General()
	if newPlan(m, 1e12, 1<<12) != nil || newPlan(m, 1e12, 1<<26) == nil {
		t.Error("a 12 x 12 grid needs more than 4 KiB of tables, and less than 64 MiB")
	}
}

func relaxed(m *mrf.Model, t *testing.T) (*mrf.Dual, float64) {
	dual := mrf.Simplify(m).Dual(nil)
	solver, bound := trws.New(dual, 1), 0.0
	for range 60 {
		bound = solver.Step(t.Context()).Bound
	}
	return dual, bound
}

func TestCyclesTightenAndNeighbourhoodsImprove(t *testing.T) {
	dual, loose := relaxed(brute.Must(synth.FrustratedGrid(10, 2, 1)).General(), t)
	_, optimum := newPlan(dual.Model, 1e9, 1e9).eliminate(dual.Model)
	if _, tight := relaxed(brute.Must(Tighten(dual)), t); tight > optimum+1e-9 || optimum-tight > (optimum-loose)/4 {
		t.Errorf("the bound went from %g to %g, and the optimum is %g", loose, tight, optimum)
	}
	best := make(mrf.Labeling, dual.Variables())
	improver := NewImprover(dual, func() mrf.Labeling { return best }, 0, 1e9)
	for range 3 {
		best = improver.Step(t.Context()).Labels
	}
	if dual.Energy(best) > optimum+1e-9 {
		t.Errorf("improved to %g, and the optimum is %g", dual.Energy(best), optimum)
	}
}

func TestCyclesProveWhatBranchingCannot(t *testing.T) {
	dual, _ := relaxed(brute.Must(synth.FrustratedGrid(14, 2, 1)).General(), t)
	_, optimum := newPlan(dual.Model, 1e9, 1e9).eliminate(dual.Model)
	for _, cycles := range []bool{true, false} {
		s := search{ctx: t.Context(), budget: 3e8, frustrated: !cycles}
		found := s.minimise(dual.Clone(), math.Inf(1))
		if proved := found.bound > optimum-1e-9; proved != cycles || found.bound > optimum+1e-9 {
			t.Errorf("with cycles %v the bound is %g, and the optimum is %g", cycles, found.bound, optimum)
		}
	}
}
