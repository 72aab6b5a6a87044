package grid

import (
	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/kernel/layout"
	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/mrf"
	"github.com/labelimg/labelimg/potts"
)

const tilePixels = layout.Steps * layout.Lanes

// geometry places the pixels in strips and tiles; package layout explains them.
// Lane i of step t in a strip holds column t - skew*i. Places outside the
// picture hold pixels without edges.
type geometry struct {
	axes, skew      int
	strips, columns int // of tiles
	steps           int // in a strip, with its margins
}

func newGeometry(g *potts.Grid) geometry {
	geo := geometry{axes: int(g.Directions()), skew: int(g.Directions()) / 2}
	geo.strips = (g.Height + layout.Lanes - 1) / layout.Lanes
	geo.columns = (g.Width + geo.skew*(min(g.Height, layout.Lanes)-1) + layout.Steps - 1) / layout.Steps
	geo.steps = geo.columns*layout.Steps + 2*layout.Margin
	return geo
}

func (geo geometry) direction(axis int) potts.Direction {
	if geo.axes == 2 {
		return potts.Direction(axis)
	}
	return [...]potts.Direction{potts.Right, potts.DownLeft, potts.Down, potts.DownRight}[axis]
}

// seam is how many steps a strip's first lane is ahead of where the strip above would have it.
func (geo geometry) seam() int { return geo.skew * layout.Lanes }

// Memory returns the bytes that solving a grid takes, its labelings included.
func Memory(g *potts.Grid) float64 {
	geo := newGeometry(g)
	perStep := g.Labels*layout.Record(geo.axes) + layout.ChosenStride
	if g.EdgeWeights != nil {
		perStep += layout.Weights(geo.axes, layout.Linear)
	}
	return 2*float64(geo.strips)*float64(geo.steps)*float64(perStep) + 8*float64(g.Pixels())
}

// A store holds the integer model and its messages.
type store struct {
	geometry
	units
	grid    *potts.Grid
	record  int // elements per step and label
	records []int16
	chosen  []int16
	weights [][]int16 // per tile; inner tiles of a uniform grid share theirs
	least   float64   // the sum of each pixel's least data cost, which the records leave out
	views   []*kernel.Tile
}

func newStore(g *potts.Grid, threads int) *store {
	s := &store{geometry: newGeometry(g), units: newUnits(g), grid: g}
	s.record = layout.Record(s.axes)
	s.records = memory.Large[int16](s.strips * s.steps * g.Labels * s.record)
	s.chosen = memory.Large[int16](s.strips * s.steps * layout.ChosenStride)
	s.weights = make([][]int16, s.strips*s.columns)
	for _, scratch := range parallel.Scratch[int16](threads, layout.ScratchSize(s.axes, g.Labels)) {
		s.views = append(s.views, &kernel.Tile{Scratch: scratch, Labels: g.Labels, Reach: s.reach, Axes: s.axes, Shape: s.shape})
	}
	s.fillWeights(threads)
	costs := parallel.Scratch[float64](threads, tilePixels*g.Labels)
	pixels := parallel.Scratch[int32](threads, tilePixels)
	least := parallel.Scratch[float64](threads, layout.Lanes)
	// Neighbouring strips share huge pages, and threads that first touch one page wait for each other.
	s.least = parallel.Sum(threads, s.strips, (s.strips+7)/8, func(worker, from, to int) (sum float64) {
		for tile := from * s.columns; tile < to*s.columns; tile++ {
			sum += s.fillCosts(tile/s.columns, tile%s.columns, pixels[worker], costs[worker], least[worker])
		}
		return sum
	})
	return s
}

// at returns the place of the records of one step.
func (s *store) at(strip, step int) int {
	return (strip*s.steps + layout.Margin + step) * s.grid.Labels * s.record
}

func (s *store) chosenAt(strip, step int) int {
	return (strip*s.steps+layout.Margin+step)*layout.ChosenStride + layout.ChosenAt
}

// view points a worker's kernel argument at a tile.
func (s *store) view(worker, strip, column int) *kernel.Tile {
	t, before := s.views[worker], column*layout.Steps-layout.Margin
	t.Records = s.records[s.at(strip, before):]
	t.Chosen = s.chosen[s.chosenAt(strip, before)-layout.ChosenAt:]
	t.Weights = s.weights[strip*s.columns+column]
	return t
}

// lanes returns the range of a step's lanes that lie in the picture.
func (s *store) lanes(strip, step int) (from, to int) {
	from = max(0, step-s.grid.Width+s.skew) / s.skew
	return from, max(from, min(step/s.skew+1, layout.Lanes, s.grid.Height-strip*layout.Lanes))
}

// fillCosts writes a tile's costs and returns the sum of its pixels' least.
func (s *store) fillCosts(strip, column int, pixels []int32, costs, least []float64) (sum float64) {
	g, first := s.grid, column*layout.Steps
	clear(pixels)
	for i := range layout.Steps {
		from, to := s.lanes(strip, first+i)
		for lane := from; lane < to; lane++ {
			pixels[i*layout.Lanes+lane] = int32((strip*layout.Lanes+lane)*g.Width + first + i - s.skew*lane)
		}
	}
	g.Data.Costs(pixels, costs)
	for i := range layout.Steps {
		records := s.records[s.at(strip, first+i):]
		kernel.Quantize(records, s.record, costs[i*layout.Lanes:], least, s.scale)
		from, to := s.lanes(strip, first+i)
		for lane, cost := range least {
			if lane >= from && lane < to {
				sum += cost
				continue
			}
			records[lane] = 0
			for k := 1; k < g.Labels; k++ {
				records[k*s.record+lane] = layout.MaxCost
			}
		}
	}
	return sum
}

func (s *store) fillWeights(threads int) {
	g := s.grid
	// In a uniform grid a tile's weights depend only on which borders it touches.
	type border struct{ strip, column int }
	like, first := make([]int, len(s.weights)), map[border]int{}
	var distinct []int
	for tile := range like {
		b := border{tile / s.columns, tile % s.columns}
		if g.EdgeWeights == nil {
			if b.strip > 0 && b.strip < s.strips-1 {
				b.strip = 1
			}
			if step := b.column * layout.Steps; step > s.seam() && step+layout.Steps < g.Width {
				b.column = -1
			}
		}
		if _, seen := first[b]; !seen {
			first[b], distinct = len(distinct), append(distinct, tile)
		}
		like[tile] = first[b]
	}
	size := layout.Steps * layout.Weights(s.axes, s.shape)
	all := memory.Large[int16](len(distinct) * size)
	parallel.Ranges(threads, len(distinct), 8, func(_, from, to int) {
		for i := from; i < to; i++ {
			s.tileWeights(all[i*size:][:size], distinct[i]/s.columns, distinct[i]%s.columns)
		}
	})
	for tile, i := range like {
		s.weights[tile] = all[i*size:][:size]
	}
}

func (s *store) tileWeights(weights []int16, strip, column int) {
	for i := range layout.Steps {
		step, own := column*layout.Steps+i, weights[i*layout.Weights(s.axes, s.shape):]
		from, to := s.lanes(strip, step)
		for axis := range s.axes {
			d := s.direction(axis)
			dx, dy := d.Offset()
			for lane := from; lane < to; lane++ {
				x, y := step-s.skew*lane, strip*layout.Lanes+lane
				for side, w := range [...]float64{layout.Earlier: s.grid.EdgeWeight(x-dx, y-dy, d), layout.Later: s.grid.EdgeWeight(x, y, d)} {
					own[layout.Weight(axis, layout.Side(side))+lane] = s.of(w * s.ceiling)
					if s.shape != layout.Potts {
						own[layout.Slope(s.axes, axis, layout.Side(side))+lane] = s.of(w * s.slope)
					}
				}
			}
		}
	}
}

// passSeam carries the messages that a tile sent out of its strip to the strip
// that they are for.
func (s *store) passSeam(strip, column int, to layout.Side) {
	other, shift, fromLane, toLane := strip+1, -s.seam(), layout.Lanes, 0
	if to == layout.Earlier {
		other, shift, fromLane, toLane = strip-1, s.seam(), -1, layout.Lanes-1
	}
	if other < 0 || other == s.strips {
		return
	}
	for axis := 1; axis < s.axes; axis++ {
		steps, _ := layout.Neighbour(axis, to)
		first := max(column*layout.Steps+steps, -shift)
		end := min((column+1)*layout.Steps+steps, s.columns*layout.Steps-shift)
		inbox := layout.Inbox(axis, to.Other())
		from, into := s.at(strip, first)+inbox+fromLane, s.at(other, first+shift)+inbox+toLane
		for i := 0; i < (end-first)*s.grid.Labels*s.record; i += s.record {
			s.records[into+i] = s.records[from+i]
		}
	}
}

// passChosen shows a tile's last row of labels to the strip below.
func (s *store) passChosen(strip, column int) {
	if strip+1 == s.strips {
		return
	}
	for step := max(column*layout.Steps, s.seam()-layout.Margin); step < (column+1)*layout.Steps; step++ {
		s.chosen[s.chosenAt(strip+1, step-s.seam())-1] = s.chosen[s.chosenAt(strip, step)+layout.Lanes-1]
	}
}

// labeling returns the chosen labels row by row.
func (s *store) labeling(threads int) mrf.Labeling {
	g := s.grid
	labels := memory.Large[int32](g.Pixels())
	parallel.Ranges(threads, g.Height, layout.Lanes, func(_, from, to int) {
		for y := from; y < to; y++ {
			lane := y - from
			chosen := s.chosen[s.chosenAt(y/layout.Lanes, s.skew*lane)+lane:]
			for x := range labels[y*g.Width:][:g.Width] {
				labels[y*g.Width+x] = int32(chosen[x*layout.ChosenStride])
			}
		}
	})
	return labels
}
