// Package convex solves grids whose data costs are parabolas in the label and whose
// penalty is |a - b| or (a - b)^2, in time and memory that do not grow with the labels.
//
// Such an energy is convex once it is interpolated linearly between whole labels,
// and the relaxation is tight: rounding a real optimum at any one threshold gives
// an optimal labeling. The method is Chambolle and Pock's primal-dual one. Its flows
// are multipliers of the discrete problem, so the bound is for that.
package convex

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/internal/variation"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

// Takes reports whether the solver can run on a grid.
func Takes(g *potts.Grid) bool {
	data, ok := g.Data.(potts.Parabolic)
	if !ok || g.Directions() == 3 || g.Labels < 3 || g.EdgeWeights != nil || g.Penalty.Cost(g.Labels-1) != (mrf.Penalty{Shape: g.Penalty.Shape}).Cost(g.Labels-1) {
		return false
	}
	const widest = 1e12 // the range that the float32 iteration copes with
	curvature := data.Curvature()
	return !g.Penalty.Flat(g.Labels) && curvature > 1/widest && curvature < widest && g.Weight >= 0 && g.Weight < widest
}

// Memory returns the bytes that solving a grid takes, its labelings included.
func Memory(g *potts.Grid) float64 { return float64(g.Pixels()) * float64(28+8*g.Directions()) }

// A Solver runs on one grid.
type Solver struct {
	grid      *potts.Grid
	data      potts.Parabolic
	field     *variation.Field
	threads   int
	curvature float64

	x, ahead []float32
	// centres holds the parabolas' vertices. A missing pixel's follows the pixel, so that it pulls nowhere.
	centres []float32
	missing [][]int32 // per block
	step    float32   // of the pixels
	steps   int

	low, high, sizes []float32 // one block's worth of constants, for the kernels
	gradients        [][]float32
	vertices         [][]float64
}

const block = 1 << 13

// New returns a solver. Takes(g) must hold.
func New(g *potts.Grid, threads int) *Solver {
	data, _ := g.Data.(potts.Parabolic)
	s := &Solver{
		grid: g, data: data, field: variation.New(g, 1), threads: threads, curvature: data.Curvature(),
		centres: memory.Large[float32](g.Pixels()), missing: make([][]int32, (g.Pixels()+block-1)/block),
		low: make([]float32, block), high: slices.Repeat([]float32{float32(g.Labels - 1)}, block), sizes: make([]float32, block),
		gradients: parallel.Scratch[float32](threads, block), vertices: parallel.Scratch[float64](threads, block),
	}
	last := float32(g.Labels / 2)
	for first := 0; first < g.Pixels(); first += block {
		vertices := s.vertices[0][:min(block, g.Pixels()-first)]
		data.Vertices(vertices, first)
		for i, v := range vertices {
			if math.IsNaN(v) {
				s.missing[first/block] = append(s.missing[first/block], int32(first+i))
			} else {
				last = float32(min(max(v, -1e9), 1e9))
			}
			s.centres[first+i] = last
		}
	}
	s.x, s.ahead = slices.Clone(s.centres), slices.Clone(s.centres)
	return s
}

// Step iterates, then rounds and evaluates the bound.
func (s *Solver) Step(ctx context.Context) mrf.Iterate {
	s.steps++
	iterate, iterations := mrf.Iterate{}, min(20+10*s.steps, 200)
	// The pixels' step is what the flow of one edge moves a pixel by, and shrinks as they settle.
	s.step = float32(0.3 / (2 * s.curvature) / float64(s.steps))
	if s.grid.Penalty.Shape == mrf.Quadratic {
		s.step = float32(0.2 / math.Sqrt(2*s.curvature*(2*s.grid.Weight+s.curvature)))
	} else if slices.ContainsFunc(s.missing, func(pixels []int32) bool { return pixels != nil }) {
		s.step = max(s.step, float32(min(0.5/s.grid.Weight/float64(s.steps), 1e12)))
	}
	for ; iterate.Inner < iterations && ctx.Err() == nil; iterate.Inner++ {
		if s.grid.Penalty.Shape == mrf.Quadratic {
			s.iterateQuadratic()
		} else {
			s.iterateLinear()
		}
	}
	iterate.Labels, iterate.Bound = s.rounded(), s.bound()
	return iterate
}

// flowStep is the largest step of the flows with which the method converges.
func (s *Solver) flowStep() float32 { return 1 / (s.step * float32(4*len(s.field.Offsets))) }

// iterateLinear needs no interpolation: with |a - b|, the real parabolas' optimum rounds to the optimal labels.
func (s *Solver) iterateLinear() {
	parallel.Ranges(s.threads, len(s.x), block, func(_, from, to int) { s.field.Ascend(s.ahead, s.flowStep(), from, to) })
	pull := float32(2 * s.curvature)
	if size := s.step / (1 + float32(s.step*pull)); s.sizes[0] != size {
		for i := range s.sizes {
			s.sizes[i] = size
		}
	}
	parallel.Ranges(s.threads, len(s.x), block, func(worker, from, to int) {
		gradient := s.gradients[worker][:to-from]
		clear(gradient)
		s.field.AddGradient(gradient, from)
		for _, pixel := range s.missing[from/block] {
			s.centres[pixel] = s.x[pixel] - float32(s.step*gradient[int(pixel)-from])
		}
		kernel.AddDifference(gradient, s.x[from:], s.centres[from:], pull)
		kernel.Descend(s.x[from:to], s.ahead[from:], gradient, s.sizes, s.low, s.high)
	})
}

// settle returns the z that minimises (z - u)^2 / 2 + a * (z^2, interpolated between whole numbers).
func settle(u, a float32) float32 {
	period := 1 + 2*a
	whole := float32(math.Floor(float64((u + a) / period)))
	return whole + max(0, u-a-float32(whole*period))
}

func (s *Solver) iterateQuadratic() {
	step := s.flowStep()
	parallel.Ranges(s.threads, len(s.x), block, func(_, from, to int) {
		for d, offset := range s.field.Offsets {
			flows, weights := s.field.Flows[d], s.field.Limits[d]
			for i := from; i < min(to, len(s.x)-offset); i++ {
				if weights[i] > 0 {
					u := flows[i]/step + s.ahead[i+offset] - s.ahead[i]
					flows[i] = step * (u - settle(u, weights[i]/step))
				}
			}
		}
	})
	a := s.step * float32(s.curvature)
	parallel.Ranges(s.threads, len(s.x), block, func(worker, from, to int) {
		gradient, missing := s.gradients[worker][:to-from], s.missing[from/block]
		clear(gradient)
		s.field.AddGradient(gradient, from)
		for i, g := range gradient {
			old := s.x[from+i]
			x := old - float32(s.step*g)
			if len(missing) > 0 && int(missing[0]) == from+i {
				missing = missing[1:]
			} else {
				x = settle(x+float32(2*a*s.centres[from+i]), a)
			}
			x = min(max(x, 0), s.high[0])
			s.x[from+i], s.ahead[from+i] = x, x+(x-old)
		}
	})
}

func (s *Solver) rounded() mrf.Labeling {
	labels := memory.Large[int32](len(s.x))
	parallel.Ranges(s.threads, len(s.x), block, func(_, from, to int) {
		for i := from; i < to; i++ {
			labels[i] = int32(min(max(s.x[i], 0), s.high[0]) + 0.5)
		}
	})
	return labels
}

// bound gives each pixel its inflow times its label, and each edge the opposite, and adds up the least costs.
func (s *Solver) bound() float64 {
	highest := float64(s.grid.Labels - 1)
	return parallel.Sum(s.threads, len(s.x), block, func(worker, from, to int) (sum float64) {
		vertices, magnitude := s.vertices[worker][:to-from], 0.0
		s.data.Vertices(vertices, from)
		for i, vertex := range vertices {
			inflow := s.field.Inflow(from + i)
			if magnitude += math.Abs(inflow); math.IsNaN(vertex) {
				sum += min(0, inflow*highest)
				continue
			}
			label := min(max(math.Round(vertex-inflow/(2*s.curvature)), 0), highest)
			sum += float64(s.curvature*(label-vertex)*(label-vertex)) + float64(inflow*label)
		}
		for d := potts.Direction(0); d < s.grid.Directions() && s.grid.Penalty.Shape == mrf.Quadratic; d++ {
			weight := s.grid.BaseWeight(d)
			for _, stored := range s.field.Flows[d][from:to] {
				if flow := variation.Trusted(float64(stored)); flow != 0 {
					difference := math.Round(flow / (2 * weight))
					sum += float64(difference * (float64(weight*difference) - flow))
				}
			}
		}
		const rounding = 0x1p-44 // of the flows' products, which cancel, and of the vertices
		return sum - float64(rounding*(float64(magnitude*highest)+math.Abs(sum)))
	})
}
