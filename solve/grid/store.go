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
	spaces  []workspace
}

// A workspace is one thread's scratch memory.
type workspace struct {
	tile   kernel.Tile
	places []place
	pixels [tilePixels]int32
	least  [layout.Lanes]float64
	costs  []float64
}

// A place names a tile.
type place struct{ strip, column int }

func (geo geometry) index(at place) int { return at.strip*geo.columns + at.column }

func newStore(g *potts.Grid, threads int) *store {
	s := &store{geometry: newGeometry(g), units: newUnits(g), grid: g}
	s.record = layout.Record(s.axes)
	s.records = memory.Large[int16](s.strips * s.steps * g.Labels * s.record)
	s.chosen = memory.Large[int16](s.strips * s.steps * layout.ChosenStride)
	s.weights = make([][]int16, s.strips*s.columns)
	s.spaces = make([]workspace, min(parallel.Threads(threads), s.strips+1))
	for i := range s.spaces {
		scratch := make([]int16, layout.ScratchSize(s.axes, g.Labels))
		s.spaces[i].tile = kernel.Tile{Scratch: scratch, Labels: g.Labels, Reach: s.reach, Axes: s.axes, Shape: s.shape}
		s.spaces[i].costs = make([]float64, tilePixels*g.Labels)
	}
	s.fillWeights(threads)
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
func (s *store) view(w *workspace, at place) *kernel.Tile {
	t, strip, before := &w.tile, at.strip, at.column*layout.Steps-layout.Margin
	t.Records = s.records[s.at(strip, before):]
	t.Chosen = s.chosen[s.chosenAt(strip, before)-layout.ChosenAt:]
	t.Weights = s.weights[s.index(at)]
	return t
}

// lanes returns the range of a step's lanes that lie in the picture.
func (s *store) lanes(strip, step int) (from, to int) {
	from = max(0, step-s.grid.Width+s.skew) / s.skew
	return from, max(from, min(step/s.skew+1, layout.Lanes, s.grid.Height-strip*layout.Lanes))
}

// fillCosts writes a tile's costs, less each pixel's least, and returns the sum of those.
func (s *store) fillCosts(w *workspace, at place) (sum float64) {
	g, strip, first := s.grid, at.strip, at.column*layout.Steps
	pixels, costs, least := w.pixels[:], w.costs, w.least[:]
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
			records[lane] = layout.Bias
			for k := 1; k < g.Labels; k++ {
				records[k*s.record+lane] = layout.Bias + layout.MaxCost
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
			earlier, later := own[layout.Weight(axis, layout.Earlier):], own[layout.Weight(axis, layout.Later):]
			slopes := layout.Slope(s.axes, 0, 0)
			for lane := from; lane < to; lane++ {
				x, y := step-s.skew*lane, strip*layout.Lanes+lane
				before, after := s.grid.EdgeWeight(x-dx, y-dy, d), s.grid.EdgeWeight(x, y, d)
				if earlier[lane], later[lane] = s.of(before*s.ceiling), s.of(after*s.ceiling); s.shape != layout.Potts {
					earlier[slopes+lane], later[slopes+lane] = s.of(before*s.slope), s.of(after*s.slope)
				}
			}
		}
	}
}

// passSeam carries the messages that a tile sent out of its strip to the strip
// that they are for.
func (s *store) passSeam(at place, to layout.Side) {
	strip, column := at.strip, at.column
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
func (s *store) passChosen(at place) {
	strip, column := at.strip, at.column
	if strip+1 == s.strips {
		return
	}
	for step := max(column*layout.Steps, s.seam()-layout.Margin); step < (column+1)*layout.Steps; step++ {
		s.chosen[s.chosenAt(strip+1, step-s.seam())-1] = s.chosen[s.chosenAt(strip, step)+layout.Lanes-1]
	}
}

// labeling returns labels that are laid out like the chosen ones, row by row.
func (s *store) labeling(stored []int16, threads int) mrf.Labeling {
	g := s.grid
	labels := memory.Large[int32](g.Pixels())
	parallel.Ranges(threads, g.Height, layout.Lanes, func(_, from, to int) {
		for y := from; y < to; y++ {
			chosen := stored[s.slot(0, y):]
			for x := range labels[y*g.Width:][:g.Width] {
				labels[y*g.Width+x] = int32(chosen[x*layout.ChosenStride])
			}
		}
	})
	return labels
}

// message reads what a pixel has received from its earlier neighbour on an axis, as true costs.
func (s *store) message(dst []float64, x, y, axis int) {
	stored := s.records[s.recordOf(x, y)+layout.Inbox(axis, layout.Earlier):]
	for k := range dst {
		dst[k] = float64(stored[k*s.record]) / s.scale
	}
}
