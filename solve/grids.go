package solve

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/labelimg/labelimg/internal/footprint"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/round"
	"github.com/labelimg/labelimg/solve/grid"
	"github.com/labelimg/labelimg/solve/internal/convex"
	"github.com/labelimg/labelimg/solve/internal/cut"
)

// solveGrid takes the tuned path where it can.
func (r *Run) solveGrid(g *potts.Grid) error {
	job := fmt.Sprintf("solving %d x %d pixels with %d labels", g.Width, g.Height, g.Labels)
	tuned := r.settings.Solver == Auto && r.settings.Rounding == round.Auto
	if tuned && convex.Takes(g) {
		if err := memory.Check(job, convex.Memory(g), r.settings.MaxMemory); err != nil {
			return err
		}
		r.Drive("convex", convex.New(g, nil, r.settings.Threads), Patience{Steps: 10, Gain: 0.05})
		return nil
	}
	if !tuned || !grid.Takes(g) {
		if err := memory.Check(job, r.generalMemory(g, g.Pixels()), r.settings.MaxMemory); err != nil {
			return err
		}
		return r.SolveModel(g.General(), nil)
	}
	if err := memory.Check(job, grid.Memory(g), r.settings.MaxMemory); err != nil {
		return err
	}
	sweeps := grid.New(g, r.settings.WantedGap(), r.settings.Threads)
	if g.Labels == 2 && r.fits(grid.Memory(g)+cut.Memory(g)) {
		// What one step leaves is mostly large regions in doubt, which a minimum cut decides at once.
		if r.Drive("grid", once{sweeps}, Patience{}); !r.Finished() {
			r.Drive("cut", cut.New(g, sweeps.Flow), Patience{})
		}
	}
	r.Drive("grid", sweeps, Patience{Steps: 1, Gain: 0.15})
	return r.refine(g, sweeps)
}

// once is a method that is done after one step.
type once struct{ Method }

func (m once) Step(ctx context.Context) mrf.Iterate {
	iterate := m.Method.Step(ctx)
	iterate.Done = true
	return iterate
}

// refine hands the pixels around the remaining gap, with their messages, to the
// methods for general models. Where the region's border limits the bound, a wider one follows.
func (r *Run) refine(g *potts.Grid, sweeps *grid.Solver) error {
	for radius, pixels := 3, 0; !r.Finished() && pixels < g.Pixels(); radius *= 3 {
		before := r.energy - r.bound
		region := sweeps.Region(r.labels, radius, r.settings.WantedGap()*math.Abs(r.energy)/4)
		pixels = len(region.Pixels)
		if !r.fits(grid.Memory(g) + r.generalMemory(g, pixels)) {
			break // what we have is still a result
		}
		model := region.Model()
		inner := r.within(model, region.Lift)
		inner.held += grid.Memory(g)
		if err := inner.SolveModel(model, region.Dual(model)); errors.Is(err, ErrMemory) {
			break
		} else if err != nil {
			return err
		}
		const smallGrid = 1 << 12
		if unsolved := inner.energy - inner.bound; g.Pixels() > smallGrid && (unsolved > (r.energy-r.bound)/2 || (radius > 20 && r.energy-r.bound > before/2)) {
			break
		}
	}
	return nil
}

func (r *Run) fits(bytes float64) bool { return bytes <= r.spare() }

// generalMemory estimates the bytes that some pixels of a grid take as a general model.
func (r *Run) generalMemory(g *potts.Grid, pixels int) float64 {
	return r.settings.need(footprint.Grid(float64(pixels), float64(g.Directions()), float64(g.Labels)))
}
