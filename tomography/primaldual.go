package tomography

import (
	"slices"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/internal/variation"
)

// An operator is a matrix of rays by pixels, without negative entries.
type operator interface {
	Forward(sums, picture []float32)
	// Adjoint adds to the picture.
	Adjoint(picture, values []float32)
}

// primalDual minimises a convex cost on the ray sums plus total variation, with
// each pixel in an interval, by the diagonally preconditioned method of Pock and
// Chambolle (2011). Both kinds of tomography start with it.
type primalDual struct {
	rays    operator
	field   *variation.Field
	threads int
	// ascend gives a ray's next multiplier, from the last one, its step size and the ray's sum.
	ascend func(ray int, multiplier, step, sum float32) float32

	x, low, high []float32
	slope        []float32 // a linear cost on each pixel
	multipliers  []float32 // per ray

	ahead, gradient, pixelSteps []float32
	pull                        []float32 // slope, and the push towards the levels
	sums, raySteps              []float32
	lengths, crossings          []float32 // the sums of the matrix's rows and columns
	edgeStep                    float32
}

// prepare makes room, once the operator and the pixels' intervals are set.
func (p *primalDual) prepare(rays int) {
	pixels := len(p.low)
	if p.x == nil {
		p.x = slices.Clone(p.low)
	}
	if p.slope == nil {
		p.slope = make([]float32, pixels)
	}
	p.ahead, p.pull, p.gradient, p.pixelSteps = slices.Clone(p.x), slices.Clone(p.slope), make([]float32, pixels), make([]float32, pixels)
	p.multipliers, p.sums, p.raySteps = make([]float32, rays), make([]float32, rays), make([]float32, rays)
	p.lengths, p.crossings = make([]float32, rays), make([]float32, pixels)
	p.rays.Forward(p.lengths, slices.Repeat([]float32{1}, pixels))
	p.rays.Adjoint(p.crossings, slices.Repeat([]float32{1}, rays))
}

// balance sizes the steps: those of the rays' multipliers and of the flows as
// given, and the pixels' as large as convergence then allows.
func (p *primalDual) balance(rays, edges float64) {
	perRay := float32(rays) / max(slices.Max(p.crossings), 1e-6)
	p.edgeStep = float32(edges)
	for r, length := range p.lengths {
		p.raySteps[r] = perRay / max(length, 1)
	}
	for i, crossings := range p.crossings {
		p.pixelSteps[i] = 1 / (float32(perRay*crossings) + float32(float32(4*len(p.field.Offsets))*p.edgeStep))
	}
}

func (p *primalDual) iterate() {
	const block = 1 << 14
	p.rays.Forward(p.sums, p.ahead)
	for r, sum := range p.sums {
		p.multipliers[r] = p.ascend(r, p.multipliers[r], p.raySteps[r], sum)
	}
	parallel.Ranges(p.threads, len(p.x), block, func(_, from, to int) {
		p.field.Ascend(p.ahead, p.edgeStep, from, to)
		copy(p.gradient[from:to], p.pull[from:])
	})
	p.rays.Adjoint(p.gradient, p.multipliers)
	parallel.Ranges(p.threads, len(p.x), block, func(_, from, to int) {
		p.field.AddGradient(p.gradient[from:to], from)
		kernel.Descend(p.x[from:to], p.ahead[from:], p.gradient[from:], p.pixelSteps[from:], p.low[from:], p.high[from:])
	})
}

// push adds the tangent of a concave cost that is zero at the levels, which must
// rise. Its slope beside a level is the strength, whatever the gap to the next.
func (p *primalDual) push(levels []float32, strength float32) {
	for i, x := range p.x {
		k := 1
		for k < len(levels)-1 && x > levels[k] {
			k++
		}
		p.pull[i] = p.slope[i] + strength*(levels[k-1]+levels[k]-float32(2*x))/(levels[k]-levels[k-1])
	}
}

// rounded returns each pixel's nearest level. The levels must rise.
func (p *primalDual) rounded(levels []float32) []int32 {
	labels := make([]int32, len(p.x))
	for i, x := range p.x {
		for k := 1; k < len(levels) && 2*x > levels[k-1]+levels[k]; k++ {
			labels[i] = int32(k)
		}
	}
	return labels
}
