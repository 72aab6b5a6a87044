package solve

import (
	"fmt"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/grid"
)

// solveGrid takes the tuned path where it can.
func (r *Run) solveGrid(g *potts.Grid) error {
	job := fmt.Sprintf("solving %d x %d pixels with %d labels", g.Width, g.Height, g.Labels)
	if r.settings.Solver != Auto || !grid.Takes(g) {
		if err := memory.Check(job, generalMemory(g, g.Pixels()), r.settings.MaxMemory); err != nil {
			return err
		}
		return r.solveModel(g.General())
	}
	if err := memory.Check(job, grid.Memory(g), r.settings.MaxMemory); err != nil {
		return err
	}
	r.Drive("grid", grid.New(g, r.settings.WantedGap(), r.settings.Threads), Patience{Steps: 2, Gain: 0.1})
	return nil
}

// generalMemory estimates the bytes that some pixels of a grid take as a general model.
func generalMemory(g *potts.Grid, pixels int) float64 {
	edges := float64(g.Directions())
	return float64(pixels) * (100 + 300*edges + float64(g.Labels)*(40+40*edges))
}
