// Package trws is sequential tree-reweighted message passing (Kolmogorov 2006),
// in the form for factors of any arity (SRMP; Kolmogorov 2015).
//
// It raises the bound quickly and never lowers it, but can stall below the
// optimum of the relaxation. It is plain float64 code, and the reference for the
// tuned solver in package grid.
package trws

import (
	"context"

	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/round"
)

// A Solver improves a dual in place. It leaves the shares of terms as they are.
type Solver struct {
	dual      *mrf.Dual
	evaluator *mrf.Evaluator
	kept      []float64 // what remains with each variable
	incoming  []float64
	steps     int
}

// New returns a solver that starts from the given dual.
func New(dual *mrf.Dual, threads int) *Solver {
	return &Solver{
		dual: dual, evaluator: mrf.NewEvaluator(dual.Model, threads),
		kept: dual.Kept(nil), incoming: make([]float64, dual.MostLabels()),
	}
}

// Step sweeps forward and backward, more often as the run goes on, since
// evaluating and rounding cost as much as a sweep.
func (s *Solver) Step(ctx context.Context) mrf.Iterate {
	const mostSweeps = 5
	sweeps := 0
	for s.steps++; sweeps < min(s.steps+1, mostSweeps) && ctx.Err() == nil; sweeps++ {
		for v := range s.dual.Variables() {
			s.update(v, 1, s.steps == 1 && sweeps == 0)
		}
		for v := s.dual.Variables() - 1; v >= 0; v-- {
			s.update(v, -1, false)
		}
	}
	return mrf.Iterate{Bound: s.evaluator.Bound(s.dual), Inner: sweeps}
}

// Solution returns the current dual.
func (s *Solver) Solution() round.Solution { return round.Solution{Dual: s.dual} }

// sides reports whether an end's factor has variables behind and ahead of v, in the direction of the sweep.
func (s *Solver) sides(v, direction int, e mrf.End) (behind, ahead bool) {
	for _, other := range s.dual.Factor(e).Scope {
		behind = behind || (other-v)*direction < 0
		ahead = ahead || (other-v)*direction > 0
	}
	return behind, ahead
}

// update gathers a variable's belief and shares it among the factors ahead. Factors
// that lie wholly ahead have not changed since the last sweep, unless there was none.
func (s *Solver) update(v, direction int, first bool) {
	belief, ends := s.dual.Of(s.kept, v), s.dual.Ends(v)
	incoming, outgoing := s.incoming[:len(belief)], 0
	copy(belief, s.dual.Unary(v))
	for _, e := range ends {
		share := s.dual.Share(v, e)
		behind, ahead := s.sides(v, direction, e)
		if behind || first {
			s.dual.Incoming(incoming, e)
			least := mrf.Least(incoming)
			for k, cost := range incoming {
				share[k] = least - cost
			}
		}
		for k := range belief {
			belief[k] -= share[k]
		}
		if ahead {
			outgoing++
		}
	}
	least, portion := mrf.Least(belief), 1/float64(max(outgoing, len(ends)-outgoing))
	for _, e := range ends {
		if _, ahead := s.sides(v, direction, e); ahead {
			share := s.dual.Share(v, e)
			for k, b := range belief {
				share[k] += float64(portion * (b - least))
			}
		}
	}
}
