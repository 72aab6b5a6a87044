package scan

import (
	"context"
	"math"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/solve"
	"github.com/labelimg/labelimg/tomography/internal/pyramid"
)

// Lead implements solve.Leader.
func (p *Problem) Lead(run *solve.Run) error {
	run.Drive("primal-dual", &convex{Problem: p, factors: p.Factors(128)}, solve.Patience{})
	run.Drive("push", &push{Problem: p}, solve.Patience{})
	if labels, _, _ := run.Best(); p.Entries() <= mostEntries && !run.Finished() {
		run.Drive("anneal", newSearch(p, labels, run.Settings().Seed), solve.Patience{})
	}
	return nil
}

func (p *Problem) labeling() mrf.Labeling {
	labels := p.fine.Rounded(p.scaling.Values(p.Levels))
	for i, rank := range labels {
		labels[i] = p.order[rank]
	}
	return labels
}

// convex solves the convex problem from coarse to fine.
type convex struct {
	*Problem
	factors []int
	coarse  *pyramid.Stage
	steps   int
}

func (c *convex) Step(ctx context.Context) mrf.Iterate {
	const fineSteps = 2
	smoothing, s := c.Weight*c.slope/c.unit(), c.fine
	if len(c.factors) > 1 && ctx.Err() == nil {
		s, c.factors = c.Stage(c.factors[0]), c.factors[1:]
	}
	if s.Method == nil {
		s.Pose(c.coarse, c.scaling, c.Hardening, smoothing, 1)
	}
	iterate := mrf.Iterate{Bound: math.Inf(-1), Inner: s.Afford(700)}
	if s != c.fine {
		s.Iterate(ctx, iterate.Inner)
		c.coarse = s
		return iterate
	}
	iterate.Inner /= fineSteps
	s.Iterate(ctx, iterate.Inner)
	c.steps++
	iterate.Bound, iterate.Labels, iterate.Done = c.bound(), c.labeling(), c.steps == fineSteps
	return iterate
}

// push drives the convex solution towards the levels, harder at each step.
type push struct {
	*Problem
	steps int
}

func (m *push) Step(ctx context.Context) mrf.Iterate {
	const steps = 8
	m.steps++
	iterations := m.fine.Afford(800) / steps
	m.fine.Attract(ctx, iterations, m.scaling.Values(m.Levels), 0.05*fmath.Exp(4*float64(m.steps)/steps))
	return mrf.Iterate{Bound: math.Inf(-1), Labels: m.labeling(), Inner: iterations, Done: m.steps == steps}
}
