package vision

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
)

func squaredDistance(a, b []float64) (sum float64) {
	for c, v := range a {
		sum += float64((v - b[c]) * (v - b[c]))
	}
	return sum
}

// nearest returns the closest level to a colour, and its squared distance.
func nearest(levels []Level, color []float64) (index int, distance float64) {
	distance = math.Inf(1)
	for k, level := range levels {
		if d := squaredDistance(level, color); d < distance {
			index, distance = k, d
		}
	}
	return index, distance
}

func (l Level) brightness() (sum float64) {
	if len(l) == 3 {
		return float64(0.299*l[0]) + float64(0.587*l[1]) + float64(0.114*l[2])
	}
	for _, v := range l {
		sum += v
	}
	return sum
}

// byBrightness sorts levels and drops repeated ones.
func byBrightness(levels []Level) []Level {
	slices.SortFunc(levels, func(a, b Level) int { return cmp.Or(cmp.Compare(a.brightness(), b.brightness()), slices.Compare(a, b)) })
	return slices.CompactFunc(levels, slices.Equal)
}

// A cluster is the mean of some colours, and their number.
type cluster struct {
	centre Level
	count  float64
}

func (c *cluster) add(color []float64, count float64) {
	if c.centre == nil {
		c.centre = make(Level, len(color))
	}
	c.count += count
	for i, v := range color {
		c.centre[i] += float64((v - c.centre[i]) * (count / c.count))
	}
}

// A histogram merges colours into cells of one size. With size 0 it keeps them apart.
type histogram struct {
	size  float64
	cells []cluster
	index map[string]int
	key   []byte
}

func (h *histogram) add(color []float64) {
	h.key = h.key[:0]
	for _, v := range color {
		if h.size > 0 {
			v = math.Round(v / h.size)
		}
		h.key = binary.LittleEndian.AppendUint64(h.key, math.Float64bits(v+0)) // adding 0 turns -0 into 0
	}
	cell, ok := h.index[string(h.key)]
	if !ok {
		if h.index == nil {
			h.index = map[string]int{}
		}
		cell, h.index[string(h.key)], h.cells = len(h.cells), len(h.cells), append(h.cells, cluster{})
	}
	h.cells[cell].add(color, 1)
}

// fullest returns the cells with the most colours first, at most the given number.
func (h *histogram) fullest(most int) []cluster {
	cells := slices.SortedStableFunc(slices.Values(h.cells), func(a, b cluster) int { return cmp.Compare(b.count, a.count) })
	return cells[:min(most, len(cells))]
}

// distinct returns the picture's colours, or nil if there are more than the given number.
func (o observation) distinct(most int) []Level {
	var h histogram
	color, previous := make(Level, o.Colors()), Level{}
	for pixel := range o.Pixels() {
		if o.read(color, pixel); !o.isMissing(pixel) && !slices.Equal(color, previous) {
			if h.add(color); len(h.cells) > most {
				return nil
			}
			previous = append(previous[:0], color...)
		}
	}
	return centres(h.cells)
}

func centres(clusters []cluster) []Level {
	levels := make([]Level, len(clusters))
	for i, c := range clusters {
		levels[i] = c.centre
	}
	return levels
}

// modes returns the peaks among colours that scatter by the given deviation around
// their levels, the highest first. It finds them by mean shift, and gives up after
// one more than most.
func modes(colors []Level, deviation, support float64, most int) []Level {
	h := histogram{size: deviation}
	for _, color := range colors {
		h.add(color)
	}
	cells := h.fullest(4000)
	if len(cells) == 0 {
		return nil
	}
	// The radii grow with the channels, as the scatter's length does.
	length := deviation * deviation * float64(3+2*len(cells[0].centre)) / 5
	window, apart := 4*length, 9*length
	var peaks []Level
	for _, start := range cells {
		if _, distance := nearest(peaks, start.centre); distance < apart {
			continue
		}
		peak := start
		for range 12 {
			var around cluster
			for _, cell := range cells {
				if squaredDistance(cell.centre, peak.centre) <= window {
					around.add(cell.centre, cell.count)
				}
			}
			peak = around
		}
		if _, distance := nearest(peaks, peak.centre); distance >= apart && peak.count >= support {
			if peaks = append(peaks, peak.centre); len(peaks) > most {
				break
			}
		}
	}
	return peaks
}

// kMeans returns count levels for weighted colours, starting from some that are known.
func kMeans(cells []cluster, start []Level, count int) []Level {
	levels := slices.Clone(start[:min(len(start), count)])
	settle := func(rounds int) {
		for range rounds {
			groups := make([]cluster, len(levels))
			for _, cell := range cells {
				k, _ := nearest(levels, cell.centre)
				groups[k].add(cell.centre, cell.count)
			}
			for k, group := range groups {
				if group.count > 0 {
					levels[k] = group.centre
				}
			}
		}
	}
	for len(levels) < count {
		worst, most := 0, 0.0
		for i, cell := range cells {
			if _, distance := nearest(levels, cell.centre); cell.count*min(distance, largest*largest) > most {
				worst, most = i, cell.count*min(distance, largest*largest)
			}
		}
		if most == 0 {
			break
		}
		if levels = append(levels, cells[worst].centre); count <= mostFlatLevels {
			settle(3)
		}
	}
	settle(20)
	return levels
}
