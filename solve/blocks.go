package solve

import (
	"context"
	"errors"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/grid"
	"github.com/labelimg/labelimg/solve/internal/blocks"
	"github.com/labelimg/labelimg/volume"
)

// tryBlocks solves a large grid in blocks although it fits. They use the same little memory over and over,
// and touching memory for the first time can cost as much as the sweeps. It gives up at the first block that is hard.
func (r *Run) tryBlocks(g *potts.Grid) {
	s := &stream{settings: r.settings.Pilot(r.settings.WantedGap(), 2).filled(), sample: g, path: tunedPath}
	s.source = potts.Source{Size: g.Size(), Block: func(box volume.Box) (*potts.Grid, error) { return blocks.Crop(g, box), nil }}
	plan, worthwhile := s.frugalPlan()
	if _, limited := r.ctx.Deadline(); limited || !worthwhile {
		return
	}
	labels := memory.Large[int32](g.Pixels())
	result, err := s.run(r.ctx, plan, func(core volume.Box, part Result) error {
		if part.Stop != GapReached {
			return errHard
		}
		volume.Copy(labels, volume.Box{Max: g.Size()}, part.Labels, core)
		return nil
	})
	if err == nil { // solving the whole grid finds any real error again
		r.take("grid", mrf.Iterate{Labels: labels, Bound: result.LowerBound})
	}
}

var errHard = errors.New("the block needs more than a few sweeps")

// frugalPlan returns small blocks that waste little work on margins, if they take far less memory than the whole.
func (s *stream) frugalPlan() (blocks.Plan, bool) {
	const smallest, mostWaste = 64 << 20, 0.1
	for bytes := float64(smallest); 4*bytes < grid.Memory(s.sample); bytes *= 1.25 {
		fits := func(plan blocks.Plan) bool { return s.need(plan) <= bytes }
		if plan := blocks.Choose(s.source.Size, fits); fits(plan) && plan.Waste() <= mostWaste {
			return plan, true
		}
	}
	return blocks.Plan{}, false
}

// solveBlock returns the labels of a block's core, with its shares of the energy and of the bound.
func solveBlock(ctx context.Context, b *blocks.Block, path path, settings Settings) (part Result, err error) {
	ctx, cancel := settings.Limit(ctx)
	defer cancel()
	if path == tunedPath && !grid.Takes(b.Grid) { // its own edge weights decide that
		path = generalPath
	}
	if path == generalPath {
		part, err = solveCore(ctx, b, settings)
	} else {
		part, err = solveWindow(ctx, b, path, settings)
	}
	if err == nil {
		part.Labels, part.Energy = b.Close()
	}
	return part, err
}

// solveWindow runs a tuned method on a core and its margin, and freezes the faces ahead.
func solveWindow(ctx context.Context, b *blocks.Block, path path, settings Settings) (Result, error) {
	// All of the window's gap may lie in the core. The rest is for the faces.
	settings.Gap, settings.Prove = 0.95*b.Share()*settings.WantedGap(), false
	var method blocks.Method
	name, patience := "grid", sweepPatience
	if path == convexPath {
		name, patience, method = "convex", convexPatience, b.Flows(settings.Threads)
	} else {
		method = b.Messages(settings.Gap, settings.Threads)
	}
	run := begin(ctx, window{method}, settings)
	run.Drive(name, method, patience)
	part, err := run.end()
	if err == nil {
		part.LowerBound = method.Freeze(part.Labels)
	}
	return part, err
}

// A window is the problem that a block's method works on.
type window struct{ blocks.Method }

func (window) Integral() bool      { return false }
func (window) General() *mrf.Model { return nil }

// solveCore gives a core to the methods for general models. They know nothing of faces,
// so message passing settles those first where it can.
func solveCore(ctx context.Context, b *blocks.Block, settings Settings) (Result, error) {
	core := b.Core()
	var faces Result
	if grid.Takes(b.Grid) {
		var err error
		if faces, err = solveWindow(ctx, b, tunedPath, settings.Pilot(settings.WantedGap(), 0)); err != nil {
			return faces, err
		}
	} else {
		core.SendNothing()
	}
	part, err := Solve(ctx, core.Model(), settings)
	if err == nil {
		core.Keep(part.Labels)
	}
	part.Methods = slices.Concat(faces.Methods, part.Methods)
	return part, err
}

// blockMemory returns the bytes that solveBlock takes.
func (s Settings) blockMemory(path path, block, core *potts.Grid) float64 {
	switch path {
	case convexPath:
		return s.gridMemory(path, block) + float64(blocks.FlowBytes*block.Pixels())
	case generalPath:
		return grid.Memory(block) + s.gridMemory(path, core) + blocks.CoreMemory(core)
	}
	return s.gridMemory(path, block)
}
