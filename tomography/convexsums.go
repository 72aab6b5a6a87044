package tomography

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/variation"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

// convexSums relaxes exact sums to real labels, with the largest multiple of
// |a - b| that fits under each edge's table. Its multipliers, times the label
// numbers, are shares of the full dual, whose value is the bound.
type convexSums struct {
	primalDual
	problem        *sumProblem
	dual           *mrf.Dual
	evaluator      *mrf.Evaluator
	flows          []*float32 // of each factor; nil if it is no edge of the grid
	scale          float64    // a typical edge's weight
	boldness, last float64    // the multipliers' step size, and the bound before
	ceiling        float64
	steps          int
}

func newConvexSums(p *sumProblem, threads int) *convexSums {
	c := &convexSums{problem: p, dual: mrf.NewDual(p.Model), evaluator: mrf.NewEvaluator(p.Model, threads)}
	c.rays, c.threads, c.ascend = newLattice(p, threads), threads, c.ascendRay
	c.field = variation.New(&potts.Grid{Width: p.sums.Width, Height: p.sums.Height}, 0)
	c.ceiling, c.boldness, c.last = p.ceiling(), 4, math.Inf(-1)
	edges := 0.0
	for _, f := range p.Factors() {
		var flow *float32
		first := slices.Min(f.Scope)
		if d := slices.Index(c.field.Offsets, slices.Max(f.Scope)-first); d >= 0 && len(f.Scope) == 2 && c.field.Limits[d][first] == 0 {
			weight := steepness(f, p.labels)
			flow, c.field.Limits[d][first], c.scale, edges = &c.field.Flows[d][first], float32(weight), c.scale+weight, edges+1
		}
		c.flows = append(c.flows, flow)
	}
	if c.scale /= edges; !(c.scale > 1e-20) {
		c.scale = 1
	}
	for v := range p.Variables() {
		costs := p.Unary(v)
		low, high := p.allowed(v)
		slope := 0.0
		if low < high {
			slope = min(max((costs[high]-costs[low])/float64(high-low), -steepest), steepest)
		}
		c.low, c.high, c.slope = append(c.low, float32(low)), append(c.high, float32(high)), append(c.slope, float32(slope))
	}
	c.prepare(len(p.sums.Rays))
	return c
}

// steepest keeps slopes well inside the range of a float32.
const steepest = 1e20

// steepness returns the largest w for which a table is at least its least entry plus w |a - b|.
func steepness(f mrf.Factor, labels int) float64 {
	least, weight := math.Inf(1), steepest
	for i := range f.Table {
		least = min(least, f.At(i))
	}
	for i := range f.Table {
		if distance := math.Abs(float64(i/labels - i%labels)); distance > 0 && !math.IsInf(f.At(i), 1) {
			weight = min(weight, (f.At(i)-least)/distance)
		}
	}
	return weight
}

// ascendRay is the proximal step on a ray's multiplier. For a soft ray it takes the
// allowed sum that is best at that price, which is the hull's answer to within 1.
func (c *convexSums) ascendRay(r int, multiplier, step, sum float32) float32 {
	ray := &c.problem.sums.Rays[r]
	wanted := float32(ray.Lowest)
	if len(ray.Costs) > 1 {
		free, least := float64(sum+multiplier/step), math.Inf(1)
		for i, cost := range ray.Costs {
			at, slope := float64(ray.Lowest+i), 0.0
			if i+1 < len(ray.Costs) && !math.IsInf(cost+ray.Costs[i+1], 1) {
				slope = ray.Costs[i+1] - cost
				at = min(max(free-slope/float64(step), at), at+1)
			}
			if v := cost + float64(slope*(at-float64(ray.Lowest+i))) + float64(float64(step)/2*(at-free)*(at-free)); v < least {
				wanted, least = float32(at), v
			}
		}
	}
	return multiplier + float32(step*(sum-wanted))
}

func (c *convexSums) levels() []float32 {
	levels := make([]float32, max(c.problem.labels, 2))
	for k := range levels {
		levels[k] = float32(k)
	}
	return levels
}

// Step iterates for longer as the run goes on, since a bound costs as much as many iterations.
func (c *convexSums) Step(ctx context.Context) mrf.Iterate {
	c.steps++
	iterate := mrf.Iterate{}
	c.balance(c.scale*c.boldness, c.scale/2)
	for ; iterate.Inner < min(100*c.steps, 400) && ctx.Err() == nil; iterate.Inner++ {
		c.iterate()
	}
	ramp := func(shares []float64, slope float32) {
		for i := range shares {
			shares[i] = float64(slope) * float64(i%c.problem.labels)
		}
	}
	for i, flow := range c.flows {
		if shares, scope := c.dual.FactorShares(i), c.dual.Factors()[i].Scope; flow != nil {
			towards := *flow
			if scope[0] > scope[1] {
				towards = -towards
			}
			ramp(shares[:len(shares)/2], towards)
			ramp(shares[len(shares)/2:], -towards)
		}
	}
	for r, multiplier := range c.multipliers {
		ramp(c.dual.TermShares(r), -multiplier)
	}
	if iterate.Bound = c.evaluator.Bound(c.dual); iterate.Bound > c.ceiling {
		iterate.Bound = math.Inf(1)
	}
	// Where few pictures meet the sums the multipliers must grow large. Their steps grow until they overshoot.
	if c.boldness = min(1.2*c.boldness, 200); iterate.Bound < c.last {
		c.boldness = max(c.boldness/2, 1)
	}
	c.last = iterate.Bound
	if c.steps == 1 || c.steps%16 == 0 || ctx.Err() != nil || math.IsInf(iterate.Bound, 1) {
		iterate.Labels = c.rounded(c.levels())
	}
	return iterate
}

// ceiling returns an energy that no feasible labeling exceeds. A bound above it proves that there is none.
func (p *sumProblem) ceiling() float64 {
	ceiling := p.sums.Prior.Ceiling()
	for _, ray := range p.sums.Rays {
		ceiling += mrf.Greatest(ray.Costs)
	}
	return ceiling + 1e-6*math.Abs(ceiling) + 1e-6
}
