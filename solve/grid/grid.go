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
	"os"
	"fmt"
	"strconv"
	"runtime"
	"sync/atomic"

	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

func env(name string, v float64) float64 {
	if f, err := strconv.ParseFloat(os.Getenv(name), 64); err == nil {
		return f
	}
	return v
}

var (
	firstSweeps = int(env("FIRST", 3))
	roundSweeps = int(env("ROUND", 3))
	share       = env("SHARE", 0.5)
	dilate      = int(env("DILATE", 1))
	debug       = env("DEBUG", 0) > 0
)

// A Solver runs on one grid.
type Solver struct {
	*store
	threads int
	gap     float64 // the relative gap that is wanted

	sums   []kernel.Sums // per tile, at the current messages
	total  kernel.Sums
	awake  []bool
	spare  []bool
	done   []progress // per strip
	rounds int
	work   int
}

// progress counts a strip's tiles that the current pass is finished with.
type progress struct {
	atomic.Int32
	_ [60]byte // a cache line each
}

// New returns a solver that works towards a relative gap. Takes(g) must hold.
func New(g *potts.Grid, gap float64, threads int) *Solver {
	s := &Solver{store: newStore(g, threads), threads: threads, gap: gap}
	tiles := s.strips * s.columns
	s.sums, s.awake, s.spare, s.done = make([]kernel.Sums, tiles), make([]bool, tiles), make([]bool, tiles), make([]progress, s.strips)
	for i := range s.awake {
		s.awake[i] = true
	}
	return s
}

// Step sweeps until the wanted gap is reached, or until enough work is done to
// pay for evaluating the true costs.
func (s *Solver) Step(ctx context.Context) mrf.Iterate {
	const fullSweeps, mostRounds = 24, 40
	s.work = 0
	for range mostRounds {
		s.round(ctx)
		if float64(s.total.Gap) <= s.allowed() || s.work >= fullSweeps*len(s.awake) || ctx.Err() != nil {
			break
		}
	}
	labels := s.labeling(s.threads)
	data, rest := s.grid.DataCost(labels), float64(s.total.Dual-s.total.Cost)/s.scale
	return mrf.Iterate{Bound: data + rest - float64(0x1p-48*math.Abs(rest)), Labels: labels, Done: s.total.Gap == 0}
}

// allowed returns the gap, in units, at which to stop.
func (s *Solver) allowed() float64 {
	const margin = 0.98 // for costs that were rounded
	return margin * s.gap * math.Abs(float64(s.least*s.scale)+float64(s.total.Dual))
}

// round sweeps the tiles that are awake, measures the gap, and chooses the next ones.
func (s *Solver) round(ctx context.Context) {
	sweeps := roundSweeps
	if s.rounds == 0 {
		sweeps = firstSweeps
	}
	s.rounds++
	n := 0
	for _, a := range s.awake {
		if a {
			n++
		}
	}
	for i := 0; i < sweeps && ctx.Err() == nil; i++ {
		for _, to := range []layout.Side{layout.Later, layout.Earlier} {
			s.pass(to, func(worker, strip, column int) {
				kernel.Sweep(s.view(worker, strip, column), to == layout.Earlier)
				s.passSeam(strip, column, to)
			})
		}
		s.work += n
	}
	// Messages to sleeping neighbours changed too. If that opens a gap there, they wake.
	s.spread()
	s.pass(layout.Later, func(worker, strip, column int) {
		s.sums[strip*s.columns+column] = kernel.Decode(s.view(worker, strip, column))
		s.passChosen(strip, column)
	})
	s.total = kernel.Sums{}
	holding := 0
	for _, sums := range s.sums {
		s.total.Cost += sums.Cost
		s.total.Dual += sums.Dual
		s.total.Gap += sums.Gap
		if sums.Gap > 0 {
			holding++
		}
	}
	if debug {
		fmt.Fprintln(os.Stderr, s.rounds, n, len(s.awake), holding, s.total.Gap, s.allowed())
	}
	threshold := int64(share * float64(s.total.Gap) / float64(max(holding, 1)))
	for tile, sums := range s.sums {
		s.awake[tile] = sums.Gap > threshold
	}
	for range dilate {
		s.spread()
	}
}

// spread wakes the neighbours of the tiles that are awake.
func (s *Solver) spread() {
	copy(s.spare, s.awake)
	for strip := range s.strips {
		for column, awake := range s.spare[strip*s.columns:][:s.columns] {
			if !awake {
				continue
			}
			s.wake(strip, column-1, column+1)
			for _, side := range []layout.Side{layout.Earlier, layout.Later} {
				s.wake(s.across(strip, column, side))
			}
		}
	}
}

// across returns the strip on one side of a tile, and the columns in it that the tile touches.
func (s *Solver) across(strip, column int, side layout.Side) (other, first, last int) {
	shift := s.seam() / layout.Steps
	if side == layout.Earlier {
		return strip - 1, column + shift - 1, column + shift
	}
	return strip + 1, column - shift, column - shift + 1
}

func (s *Solver) wake(strip, first, last int) {
	if strip >= 0 && strip < s.strips {
		for column := max(first, 0); column <= min(last, s.columns-1); column++ {
			s.awake[strip*s.columns+column] = true
		}
	}
}

// pass visits the tiles that are awake, towards one side. Threads take whole
// strips and wait for the tiles they depend on, so the result is that of one thread.
func (s *Solver) pass(to layout.Side, visit func(worker, strip, column int)) {
	order := func(i, count int) int {
		if to == layout.Earlier {
			return count - 1 - i
		}
		return i
	}
	for strip := range s.done {
		s.done[strip].Store(0)
	}
	parallel.For(s.threads, s.strips, func(worker, piece int) {
		strip := order(piece, s.strips)
		for i := range s.columns {
			column := order(i, s.columns)
			if !s.awake[strip*s.columns+column] {
				continue
			}
			other, first, last := s.across(strip, column, to.Other())
			for c := max(first, 0); piece > 0 && c <= min(last, s.columns-1); c++ {
				if s.awake[other*s.columns+c] {
					s.done[other].await(order(c, s.columns))
				}
			}
			visit(worker, strip, column)
			s.done[strip].Store(int32(i + 1))
		}
	})
}

// await returns once a tile is finished. The wait is a few microseconds.
func (p *progress) await(tile int) {
	for spins := 1; int(p.Load()) <= tile; spins++ {
		if spins%4096 == 0 {
			runtime.Gosched()
		}
	}
}
