package colors

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/labelimg/labelimg/vision/internal/observed"
)

// A Cluster is the mean of some colours, and their number.
type Cluster struct {
	Centre Color
	Count  float64
}

// Add takes in so many of a colour.
func (c *Cluster) Add(color []float64, count float64) {
	if c.Centre == nil {
		c.Centre = make(Color, len(color))
	}
	c.Count += count
	for i, v := range color {
		c.Centre[i] += float64((v - c.Centre[i]) * (count / c.Count))
	}
}

// A Histogram merges colours into cells of one size. With size 0 it keeps them apart.
type Histogram struct {
	Size  float64
	Cells []Cluster
	index map[string]int
	key   []byte
}

// Add counts a colour.
func (h *Histogram) Add(color []float64) {
	h.key = h.key[:0]
	for _, v := range color {
		if h.Size > 0 {
			v = math.Round(v / h.Size)
		}
		h.key = binary.LittleEndian.AppendUint64(h.key, math.Float64bits(v+0)) // adding 0 turns -0 into 0
	}
	cell, ok := h.index[string(h.key)]
	if !ok {
		if h.index == nil {
			h.index = map[string]int{}
		}
		cell, h.index[string(h.key)], h.Cells = len(h.Cells), len(h.Cells), append(h.Cells, Cluster{})
	}
	h.Cells[cell].Add(color, 1)
}

// Fullest returns the cells with the most colours first, at most the given number.
func (h *Histogram) Fullest(most int) []Cluster {
	cells := slices.SortedStableFunc(slices.Values(h.Cells), func(a, b Cluster) int { return cmp.Compare(b.Count, a.Count) })
	return cells[:min(most, len(cells))]
}

// Centres returns the clusters' means.
func Centres(clusters []Cluster) []Color {
	levels := make([]Color, len(clusters))
	for i, c := range clusters {
		levels[i] = c.Centre
	}
	return levels
}

// Modes returns the peaks among colours that scatter by the given deviation around
// their levels, the highest first. It finds them by mean shift, and gives up after
// one more than most.
func Modes(colors []Color, deviation, support float64, most int) []Color {
	h := Histogram{Size: deviation}
	for _, color := range colors {
		h.Add(color)
	}
	cells := h.Fullest(4000)
	if len(cells) == 0 {
		return nil
	}
	// The radii grow with the channels, as the scatter's length does.
	length := deviation * deviation * float64(3+2*len(cells[0].Centre)) / 5
	window, apart := 4*length, 9*length
	radius, along := math.Sqrt(window), slices.SortedStableFunc(slices.Values(cells), func(a, b Cluster) int { return cmp.Compare(a.Centre[0], b.Centre[0]) })
	var peaks []Color
	for _, start := range cells {
		if _, distance := Nearest(peaks, start.Centre); distance < apart {
			continue
		}
		peak := start
		for range 12 {
			var around Cluster
			from, _ := slices.BinarySearchFunc(along, peak.Centre[0]-radius, func(c Cluster, v float64) int { return cmp.Compare(c.Centre[0], v) })
			for _, cell := range along[from:] {
				if cell.Centre[0] > peak.Centre[0]+radius {
					break
				}
				if SquaredDistance(cell.Centre, peak.Centre) <= window {
					around.Add(cell.Centre, cell.Count)
				}
			}
			if around.Count == 0 { // rounding errors are wider than the window
				break
			}
			settled := slices.Equal(around.Centre, peak.Centre)
			if peak = around; settled {
				break
			}
		}
		if _, distance := Nearest(peaks, peak.Centre); distance >= apart && peak.Count >= support {
			if peaks = append(peaks, peak.Centre); len(peaks) > most {
				break
			}
		}
	}
	return peaks
}

// KMeans returns count levels for weighted colours, starting from some that are known.
func KMeans(cells []Cluster, start []Color, count int) []Color {
	const few = 32 // up to so many settle one by one
	levels := slices.Clone(start[:min(len(start), count)])
	settle := func(rounds int) {
		for moved := true; moved && rounds > 0; rounds-- {
			groups := make([]Cluster, len(levels))
			for _, cell := range cells {
				k, _ := Nearest(levels, cell.Centre)
				groups[k].Add(cell.Centre, cell.Count)
			}
			moved = false
			for k, group := range groups {
				if group.Count > 0 && !slices.Equal(levels[k], group.Centre) {
					levels[k], moved = group.Centre, true
				}
			}
		}
	}
	for len(levels) < count {
		worst, most := 0, 0.0
		for i, cell := range cells {
			_, distance := Nearest(levels, cell.Centre) // infinite for the first
			if cost := cell.Count * min(distance, observed.Largest*observed.Largest); cost > most {
				worst, most = i, cost
			}
		}
		if most == 0 {
			break
		}
		if levels = append(levels, cells[worst].Centre); count <= few {
			settle(3)
		}
	}
	settle(20)
	return levels
}
