package scan

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/solve/grid"
	"github.com/labelimg/labelimg/tomography/internal/tracks"
)

// tighten raises the bound of one slice under a Potts prior, by the bundle method on the rays' tracks, if there is room for it.
func (p *pricer) tighten(run *solve.Run) {
	const widest = 1e9 // the range that float32 copes with
	labels, _, _ := run.Best()
	if run.Finished() || p.Slices > 1 || !p.Penalty.Flat(len(p.Levels)) {
		return
	}
	problem, cut := p.inCuts(labels)
	need := tracks.Memory(p.Beam, problem.Prior)
	if !(problem.Variance > 1/widest && problem.Variance < widest) || memory.Check("", need+grid.Memory(problem.Prior), p.settings.MaxMemory) != nil {
		return
	}
	settings := p.settings.Pilot(solve.DefaultGap, thoroughly)
	settings.MaxMemory = memory.Without(settings.MaxMemory, need)
	problem.Bound = func(ctx context.Context, g *potts.Grid) float64 {
		if result, ok := p.solveWith(ctx, g, settings); ok {
			return result.LowerBound
		}
		return math.Inf(-1)
	}
	method := tracks.New(problem)
	run.Drive(string(solve.Bundle), step(func(ctx context.Context) mrf.Iterate {
		iterate := method.Step(ctx)
		iterate.Bound *= cut
		return iterate
	}), solve.Patience{Steps: 2, Gain: 0.03})
}

// inCuts restates the problem with values from 0 to 1, and returns its unit of cost: that of the heaviest edge's cut.
func (p *pricer) inCuts(reference mrf.Labeling) (problem tracks.Problem, cut float64) {
	cut = p.Weight * p.Penalty.Cost(1)
	span, term := slices.Max(p.Levels)-p.scaling.Lowest, *p.term
	unit := span * p.PixelSize
	term.Sigma, term.Targets = term.Sigma/unit, p.integrals(slices.Repeat(mrf.Labeling{p.order[0]}, p.Pixels()))
	problem = tracks.Problem{
		Beam: p.Beam, Projector: p.fine.Projector, Term: &term, Variance: cut * (p.Sigma / unit) * (p.Sigma / unit),
		Prior: p.Prior(1), Empty: p.Empty, Reference: reference, Prices: p.prices(),
	}
	problem.Prior.Weight, problem.Prior.Penalty = 1, mrf.Penalty{Shape: mrf.Potts}
	for _, level := range p.Levels {
		problem.Values = append(problem.Values, (level-p.scaling.Lowest)/span)
	}
	for r, target := range p.term.Targets {
		term.Targets[r], problem.Prices[r] = (target-term.Targets[r])/unit, problem.Prices[r]/unit
	}
	return problem, cut
}
