package solve

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
	"github.com/labelimg/labelimg/solve/internal/blocks"
	"github.com/labelimg/labelimg/solve/internal/cut"
	"github.com/labelimg/labelimg/volume"
)

// A tiling solves a picture that is mostly settled, in tiles, of which only those in doubt take any work.
// A tile gets the labels that it has with a margin around it. Its bound counts each edge to another tile at its least cost.
type tiling struct {
	*stream
	side, threads int
	tiles         []tile
}

type tile struct {
	box volume.Box
	// A settled tile has one label throughout, as have the pixels that touch it.
	settled bool
	label   int32
	cost    float64
}

func (t *tiling) around(box volume.Box, margin int) volume.Box {
	return box.Grow(volume.Point{X: margin, Y: margin}).Intersect(volume.Box{Max: t.source.Size})
}

func (t *tiling) margin() int { return t.side / 8 }

// tiling returns a tiling, and true if that is quicker than solving all pixels, and if nothing finer is asked for than it can give.
func (s *stream) tiling() (*tiling, bool) {
	const (
		side   = 128 // pixels
		fewest = 40  // tiles
		dearer = 2.6 // the work in a tile, over that of its pixels in the whole
	)
	size := s.source.Size
	t := &tiling{stream: s, side: side}
	if s.source.Settled == nil || size.Z > 1 || size.X*size.Y < fewest*side*side || s.path != tunedPath || s.settings.WantedGap() < DefaultGap {
		return nil, false
	}
	t.threads = int(min(t.room(), float64(parallel.Threads(s.settings.Threads))))
	return t, t.threads > 0 && dearer*float64(t.cut()) < float64(len(t.tiles))
}

// cut lists the tiles, and returns how many are in doubt.
func (t *tiling) cut() (doubtful int) {
	for y := 0; y < t.source.Size.Y; y += t.side {
		for x := 0; x < t.source.Size.X; x += t.side {
			own := tile{box: t.around(volume.Box{Min: volume.Point{X: x, Y: y}, Max: volume.Point{X: x + t.side, Y: y + t.side, Z: 1}}, 0)}
			if _, _, own.settled = t.source.Settled(t.around(own.box, 1)); own.settled {
				own.label, own.cost, _ = t.source.Settled(own.box)
			} else {
				doubtful++
			}
			t.tiles = append(t.tiles, own)
		}
	}
	return doubtful
}

// room returns how many tiles can be solved at once, beside the pixels of a row of them.
func (t *tiling) room() float64 {
	wide := t.side + 2*t.margin()
	g := t.shaped(volume.Point{X: wide, Y: wide, Z: 1})
	return (memory.Budget(t.settings.MaxMemory) - t.held(volume.Point{X: 2 * t.source.Size.X, Y: wide, Z: 1})) / (t.settings.gridMemory(tunedPath, g) + cut.Memory(g))
}

func (t *tiling) solve(ctx context.Context, take func(volume.Box, mrf.Labeling) error) (Result, error) {
	started, width := time.Now(), t.source.Size.X
	columns := (width + t.side - 1) / t.side
	total, above := Result{Feasible: true, Stop: Stalled}, make(mrf.Labeling, width)
	for i, row := range slices.Collect(slices.Chunk(t.tiles, columns)) {
		if errors.Is(ctx.Err(), context.Canceled) {
			return Result{}, context.Cause(ctx)
		}
		box := volume.Box{Min: row[0].box.Min, Max: row[columns-1].box.Max}
		labels := slices.Concat(above, make(mrf.Labeling, box.Voxels()))
		part, err := t.solveRow(ctx, row, box, labels)
		if err != nil {
			return part, err
		}
		total, above = total.Plus(part), slices.Clone(labels[len(labels)-width:])
		if observe := t.settings.Observe; observe != nil {
			observe(Progress{Iteration: 1, Elapsed: time.Since(started), Method: "grid", Energy: part.Energy, LowerBound: part.LowerBound, Gap: part.Gap, Block: i, Blocks: len(t.tiles) / columns})
		}
		if err := take(box, labels[width:]); err != nil {
			return Result{}, err
		}
	}
	return t.conclude(total, started)
}

// solveRow labels a row of tiles. The labels start with those of the row of pixels above it.
func (t *tiling) solveRow(ctx context.Context, row []tile, box volume.Box, labels mrf.Labeling) (total Result, err error) {
	box.Min.Y--
	grids, results, errs := make([]*potts.Grid, len(row)), make([]Result, len(row)), make([]error, len(row))
	parallel.For(t.threads, len(row), func(_, i int) {
		own := row[i]
		if own.settled {
			results[i] = Result{Energy: own.cost, LowerBound: own.cost, Feasible: true, Stop: GapReached, gauge: gauge{precision: precisionOf(own.box.Voxels())}}
			volume.Copy(labels, box, slices.Repeat(mrf.Labeling{own.label}, own.box.Voxels()), own.box)
		} else if grids[i], results[i], errs[i] = t.solveTile(ctx, own.box); errs[i] == nil {
			volume.Copy(labels, box, results[i].Labels, own.box)
		}
	})
	if err := cmp.Or(errs...); err != nil {
		return total, err
	}
	total = Result{Feasible: true, Stop: GapReached}
	for i, own := range row {
		if g := grids[i]; g != nil {
			around := t.around(own.box, t.margin())
			near, core := make(mrf.Labeling, g.Pixels()), own.box.Sub(around.Min)
			volume.Copy(near, around, labels, box)
			results[i].Energy = g.DataCostIn(core, near) + g.EdgeCostIn(core, near)
		}
		total = total.Plus(results[i])
	}
	return total, nil
}

// solveTile returns the grid of a tile with its margin, and a result that has the tile's labels and its bound.
func (t *tiling) solveTile(ctx context.Context, box volume.Box) (g *potts.Grid, result Result, err error) {
	around, settings := t.around(box, t.margin()), t.settings
	settings.Threads, settings.Observe, settings.TimeLimit = 1, nil, 0
	if g, err = t.read(around); err != nil {
		return nil, result, err
	}
	g.Threads = 1
	wide, err := Solve(ctx, g, settings)
	if err != nil {
		return nil, wide, err
	}
	if result, err = Solve(ctx, blocks.Crop(g, box.Sub(around.Min)), settings); err == nil {
		volume.Copy(result.Labels, box, wide.Labels, around)
		if reward := borderReward(g, box.Sub(around.Min)); reward > 0 {
			result.LowerBound -= reward + result.gauge.allowance(reward)
			result.gauge.credit += reward
		}
	}
	return g, result, err
}

// borderReward returns the most that negative weights take off the edges that lead into a box of one page.
func borderReward(g *potts.Grid, box volume.Box) (reward float64) {
	enter := func(x, y int) {
		for d := range g.Directions() {
			if from := (volume.Point{X: x, Y: y}).Sub(g.Step(d)); !from.In(box) {
				reward -= min(g.EdgeWeight(from.X, from.Y, d), 0)
			}
		}
	}
	for x := box.Min.X; x < box.Max.X; x++ {
		enter(x, box.Min.Y)
	}
	for y := box.Min.Y + 1; y < box.Max.Y; y++ {
		if enter(box.Min.X, y); box.Size().X > 1 {
			enter(box.Max.X-1, y)
		}
	}
	return float64(reward * g.Penalty.Cost(g.Labels-1))
}
