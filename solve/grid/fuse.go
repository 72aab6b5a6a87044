package grid

import (
	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// A fuser keeps the best labels seen in each place. Where the relaxation is not
// tight, decoding gets some islands right in one round and others in the next.
// Islands in which two labelings differ do not touch, so each can be taken from
// whichever is cheaper there.
type fuser struct {
	*store
	best    []int16 // laid out like chosen
	visited []bool
	island  []pixel
	seen    []int
	// differing lists the pixels at which best and chosen still differ.
	differing []pixel
}

type pixel struct{ x, y int32 }

func (s *store) slot(x, y int) int {
	lane := y % layout.Lanes
	return s.chosenAt(y/layout.Lanes, x+s.skew*lane) + lane
}

// records of one pixel start here, s.record apart for each label.
func (s *store) recordOf(x, y int) int {
	lane := y % layout.Lanes
	return s.at(y/layout.Lanes, x+s.skew*lane) + lane
}

// fuse takes over the chosen labels on every island where they are no worse, and
// returns how many units cheaper the best labels are than the chosen.
func (f *fuser) fuse(fresh []bool) (advantage int64) {
	if f.best == nil {
		f.best, f.visited = append(f.best, f.chosen...), make([]bool, len(f.chosen))
		return 0
	}
	starts := f.differing
	for tile, decoded := range fresh {
		strip, first := tile/f.columns, tile%f.columns*layout.Steps
		for step := first; decoded && step < first+layout.Steps; step++ {
			at := f.chosenAt(strip, step)
			best, chosen := (*[layout.Lanes]int16)(f.best[at:]), (*[layout.Lanes]int16)(f.chosen[at:])
			if *best == *chosen {
				continue
			}
			for lane, label := range chosen {
				if label != best[lane] {
					starts = append(starts, pixel{int32(step - f.skew*lane), int32(strip*layout.Lanes + lane)})
				}
			}
		}
	}
	f.differing, f.seen = nil, f.seen[:0]
	for _, start := range starts {
		if at := f.slot(int(start.x), int(start.y)); f.visited[at] || f.best[at] == f.chosen[at] {
			continue
		}
		if loss := f.flood(start); loss > 0 {
			advantage, f.differing = advantage+loss, append(f.differing, f.island...)
			continue
		}
		for _, at := range f.seen[len(f.seen)-len(f.island):] {
			f.best[at] = f.chosen[at]
		}
	}
	for _, at := range f.seen {
		f.visited[at] = false
	}
	return advantage
}

// flood finds the island around a pixel, and returns how much more the chosen labels cost on it.
func (f *fuser) flood(start pixel) (loss int64) {
	visit := func(p pixel, at int) { f.visited[at], f.island, f.seen = true, append(f.island, p), append(f.seen, at) }
	f.island = f.island[:0]
	visit(start, f.slot(int(start.x), int(start.y)))
	for i := 0; i < len(f.island); i++ {
		x, y := int(f.island[i].x), int(f.island[i].y)
		at, costs := f.slot(x, y), f.records[f.recordOf(x, y):]
		best, chosen := f.best[at], f.chosen[at]
		loss += int64(costs[int(chosen)*f.record]) - int64(costs[int(best)*f.record])
		weights := f.weightsOf(x, y)
		for axis := range f.axes {
			dx, dy := f.direction(axis).Offset()
			for side, sign := range [...]int{layout.Earlier: -1, layout.Later: 1} {
				nx, ny := x+sign*dx, y+sign*dy
				if nx < 0 || ny < 0 || nx >= f.grid.Width || ny >= f.grid.Height {
					continue
				}
				other := f.slot(nx, ny)
				inside := f.best[other] != f.chosen[other]
				if inside && !f.visited[other] {
					visit(pixel{int32(nx), int32(ny)}, other)
				}
				if !inside || sign > 0 { // each edge once
					loss += f.penalty(weights, axis, layout.Side(side), chosen-f.chosen[other]) - f.penalty(weights, axis, layout.Side(side), best-f.best[other])
				}
			}
		}
	}
	return loss
}

func (s *store) weightsOf(x, y int) []int16 {
	lane := y % layout.Lanes
	step := x + s.skew*lane
	return s.weights[y/layout.Lanes*s.columns+step/layout.Steps][step%layout.Steps*layout.Weights(s.axes, s.shape)+lane:]
}

// penalty returns the integer model's cost of a label difference on one of a pixel's edges.
func (s *store) penalty(weights []int16, axis int, side layout.Side, difference int16) int64 {
	ceiling, distance := int64(weights[layout.Weight(axis, side)]), int64(max(difference, -difference))
	switch s.shape {
	case layout.Potts:
		return min(distance, 1) * ceiling
	case layout.Quadratic:
		distance *= distance
	}
	return min(distance*int64(weights[layout.Slope(s.axes, axis, side)]), ceiling)
}

// chosenCost returns the true data cost of the chosen labels, given the best labels row by row.
func (f *fuser) chosenCost(labels []int32) float64 {
	swap := func(from []int16) {
		for _, p := range f.differing {
			labels[int(p.y)*f.grid.Width+int(p.x)] = int32(from[f.slot(int(p.x), int(p.y))])
		}
	}
	swap(f.chosen)
	defer swap(f.best)
	return f.grid.DataCost(labels)
}
