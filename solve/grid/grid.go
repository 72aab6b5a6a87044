// Package grid is sequential tree-reweighted message passing (TRW-S; Kolmogorov
// 2006) tuned for pixel grids.
//
// Messages are 16-bit integers, and a vector's lanes hold pixels of one
// anti-diagonal. The gap is a sum over pixels and soon lies in a few places, so
// only the tiles around those are swept. The integer model's costs are rounded
// down and the bound takes the chosen labels' costs from the true model, so
// precision limits how tight the bound gets, never whether it holds.
package grid

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

// A Solver runs on one grid.
type Solver struct {
	fuser
	schedule *schedule
	threads  int
	gap      float64 // the relative gap that is wanted

	sums      []kernel.Sums // per tile, at the current messages
	least     []float64     // per tile, the data costs that the records leave out
	total     kernel.Sums
	offset    float64 // the sum of least
	advantage int64   // of the best labels over the chosen ones
	rounds    int
}

// New returns a solver that works towards a relative gap. Takes(g) must hold.
func New(g *potts.Grid, gap float64, threads int) *Solver {
	s := &Solver{fuser: fuser{store: newStore(g, threads)}, threads: threads, gap: gap}
	s.schedule = newSchedule(s.geometry, 2*layout.Steps*g.Labels*s.record)
	s.sums, s.least = make([]kernel.Sums, s.strips*s.columns), make([]float64, s.strips*s.columns)
	return s
}

// Step sweeps until the wanted gap is reached, or until enough work is done to
// pay for evaluating the true costs.
func (s *Solver) Step(ctx context.Context) mrf.Iterate {
	const mostRounds = 24
	work, fullSweeps := 0, 40
	if s.grid.Labels == 2 { // then a minimum cut takes over, and sooner is better
		fullSweeps = 10
	}
	for range mostRounds {
		work += s.round(ctx)
		if s.reached() || work >= fullSweeps*len(s.sums) || ctx.Err() != nil {
			break
		}
	}
	labels := s.labeling(s.best, s.threads)
	data, rest := s.chosenCost(labels), float64(s.total.Dual-s.total.Cost)/s.scale
	return mrf.Iterate{Bound: data + rest - float64(0x1p-48*math.Abs(rest)), Labels: labels, Done: s.total.Gap == 0, Inner: work / len(s.sums)}
}

// reached reports whether the integer model's gap is the wanted one.
func (s *Solver) reached() bool {
	const margin = 0.98 // for costs that were rounded
	return float64(s.total.Gap-s.advantage) <= margin*s.gap*math.Abs(float64(s.offset*s.scale)+float64(s.total.Dual))
}

// round sweeps the tiles that are awake, measures the gap, and chooses the next
// ones. It returns how many times a tile was swept.
func (s *Solver) round(ctx context.Context) (work int) {
	const firstSweeps, mostSweeps = 3, 5
	sweeps := min(firstSweeps+s.rounds, mostSweeps)
	for _, awake := range s.schedule.awake {
		if awake {
			work += sweeps
		}
	}
	s.schedule.eachBlock(s.rounds, s.spaces, func(w *workspace, block []place) {
		if s.rounds == 0 {
			for _, at := range block {
				s.least[s.index(at)] = s.fillCosts(w, at)
			}
		}
		for i := 0; i < sweeps && ctx.Err() == nil; i++ {
			for _, at := range slices.Backward(block) {
				s.sweep(w, at, layout.Earlier)
			}
			for _, at := range block {
				s.sweep(w, at, layout.Later)
			}
		}
		// The dual rests on forward messages, and no later block changes these.
		for _, at := range block {
			s.sums[s.index(at)] = kernel.Decode(s.view(w, at))
			s.passChosen(at)
		}
	})
	s.advantage = s.fuse(s.schedule.touched)
	s.rounds++
	s.total, s.offset = kernel.Sums{}, 0
	holding := 0
	for tile, sums := range s.sums {
		s.offset += s.least[tile]
		s.total = kernel.Sums{Cost: s.total.Cost + sums.Cost, Dual: s.total.Dual + sums.Dual, Gap: s.total.Gap + sums.Gap}
		if sums.Gap > 0 {
			holding++
		}
	}
	// A tile sleeps while its share of the gap is small. A changed message from a
	// neighbour opens a gap there and wakes it, or the bound would stall.
	threshold := (s.total.Gap - 1) / int64(max(holding, 1))
	s.schedule.wake(func(tile int) bool { return s.sums[tile].Gap > threshold })
	return work
}

func (s *Solver) sweep(w *workspace, at place, to layout.Side) {
	if s.schedule.awake[s.index(at)] {
		kernel.Sweep(s.view(w, at), to == layout.Earlier)
		s.passSeam(at, to)
	}
}
