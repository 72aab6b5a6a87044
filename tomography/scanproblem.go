package tomography

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve"
)

// A scanProblem is the energy of a scan, as the solver sees it.
type scanProblem struct {
	*measurement
	prior *potts.Grid
	fine  *stage
	data  []float64 // the line integrals of the rays in use
	order []int32   // the labels, by rising level
	scaling
	// slope is the most that a difference of 1 in a stage's values can be charged without exceeding any penalty.
	slope float64
}

func newScanProblem(m *measurement) *scanProblem {
	o := m.options
	p := &scanProblem{measurement: m, fine: newStage(m, 1), slope: math.Inf(1)}
	p.scaling = scaling{slices.Min(o.Levels), slices.Max(o.Levels) - slices.Min(o.Levels)}
	p.prior = &potts.Grid{
		Width: m.Width, Height: m.Height, Labels: len(o.Levels), Data: potts.NoData{}, Threads: o.Threads,
		Penalty: mrf.Penalty{Shape: o.Prior, Truncate: o.Truncate}, Weight: *o.Weight, Neighbors: o.Neighbors,
	}
	for _, reading := range p.fine.readings {
		p.data = append(p.data, straightened(reading, o.Hardening))
	}
	for _, level := range slices.Sorted(slices.Values(o.Levels)) {
		p.order = append(p.order, int32(slices.Index(o.Levels, level)))
	}
	for a, low := range o.Levels {
		for b, high := range o.Levels {
			if low < high {
				p.slope = min(p.slope, p.prior.Penalty.Cost(a-b)*p.valueRange/(high-low))
			}
		}
	}
	return p
}

// residuals returns A x - b.
func (p *scanProblem) residuals(labels mrf.Labeling) []float64 {
	values, sums := make([]float64, len(labels)), make([]float64, len(p.data))
	for i, label := range labels {
		values[i] = p.options.Levels[label] * p.PixelSize
	}
	p.fine.ExactForward(sums, values)
	for r, measured := range p.data {
		sums[r] -= measured
	}
	return sums
}

func (p *scanProblem) squaredResidual(labels mrf.Labeling) (sum float64) {
	for _, r := range p.residuals(labels) {
		sum += float64(r * r)
	}
	return sum
}

func (p *scanProblem) Energy(labels mrf.Labeling) float64 {
	for i, empty := range p.empty {
		if empty && labels[i] != p.order[0] {
			return math.Inf(1)
		}
	}
	return p.squaredResidual(labels)/(2*p.options.Sigma*p.options.Sigma) + p.prior.EdgeCost(labels)
}

func (p *scanProblem) Integral() bool { return false }

// General returns nil: fractional weights make no terms. Lead is the only way to solve a scan.
func (p *scanProblem) General() *mrf.Model { return nil }

// unit returns the energy that a stage's objective counts as 1.
func (p *scanProblem) unit() float64 { return square(p.valueRange * p.PixelSize / p.options.Sigma) }

// bound evaluates the convex problem's dual at the fine stage's multipliers, in float64.
func (p *scanProblem) bound() float64 {
	s, length := p.fine, p.valueRange*p.PixelSize
	prices, pull := make([]float64, len(p.data)), make([]float64, len(s.x))
	dual := 0.0
	for r, measured := range p.data {
		prices[r] = float64(s.multipliers[r])
		dual -= float64(prices[r] * (measured/length + prices[r]/2))
	}
	s.ExactAdjoint(pull, prices)
	for i, slope := range pull {
		dual += slope * p.lowest / p.valueRange
		if !p.empty[i] {
			dual += min(0, slope+s.field.Inflow(i))
		}
	}
	return max(dual*p.unit(), 0)
}

// Lead implements solve.Leader.
func (p *scanProblem) Lead(run *solve.Run) error {
	convex := &convexScan{scanProblem: p, factors: p.factors(128)}
	run.Drive("primal-dual", convex, solve.Patience{})
	run.Drive("push", &scanPush{scanProblem: p}, solve.Patience{})
	if labels, _, _ := run.Best(); p.entries() <= mostEntries && !run.Finished() {
		run.Drive("anneal", newScanSearch(p, labels), solve.Patience{})
	}
	return nil
}

func (p *scanProblem) labeling() mrf.Labeling {
	labels := p.fine.rounded(p.of(p.options.Levels))
	for i, rank := range labels {
		labels[i] = p.order[rank]
	}
	return labels
}

// convexScan solves the convex problem from coarse to fine.
type convexScan struct {
	*scanProblem
	factors []int
	coarse  *stage
	steps   int
}

func (c *convexScan) Step(ctx context.Context) mrf.Iterate {
	const fineSteps = 2
	smoothing, s := *c.options.Weight*c.slope/c.unit(), c.fine
	if len(c.factors) > 1 && ctx.Err() == nil {
		s, c.factors = newStage(c.measurement, c.factors[0]), c.factors[1:]
	}
	if s.field == nil {
		if c.coarse != nil {
			s.inherit(c.coarse)
		}
		s.pose(c.measurement, c.scaling, smoothing, 1)
	}
	iterate := mrf.Iterate{Bound: math.Inf(-1), Inner: s.iterations(700)}
	if s != c.fine {
		s.run(ctx, iterate.Inner, nil, 0)
		c.coarse = s
		return iterate
	}
	iterate.Inner /= fineSteps
	s.run(ctx, iterate.Inner, nil, 0)
	c.steps++
	iterate.Bound, iterate.Labels, iterate.Done = c.bound(), c.labeling(), c.steps == fineSteps
	return iterate
}

// scanPush drives the convex solution towards the levels, harder at each step.
type scanPush struct {
	*scanProblem
	steps int
}

func (m *scanPush) Step(ctx context.Context) mrf.Iterate {
	const steps = 8
	m.steps++
	iterations := m.fine.iterations(800) / steps
	m.fine.run(ctx, iterations, m.of(m.options.Levels), 0.05*fmath.Exp(4*float64(m.steps)/steps))
	return mrf.Iterate{Bound: math.Inf(-1), Labels: m.labeling(), Inner: iterations, Done: m.steps == steps}
}
