package scan

import (
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/tomography/internal/misfit"
	"github.com/labelimg/labelimg/volume"
)

// A sheet is one slice of a search, with all that a sweep needs close at hand.
type sheet struct {
	*search
	rng    *rand.PCG
	labels []int32
	rays   []ray
	empty  []bool
	kinds  []misfit.Kind // nil if all are sound
	// stiffness is the misfit's curvature for each pixel, or 0 until that is first needed.
	stiffness    []float32
	slice, first int // the number of its first ray
}

func (s *search) newSheet(slice int, seed uint64) *sheet {
	voxels, rays := slice*s.Pixels(), slice*s.Rays()
	h := &sheet{
		search: s, rng: rand.NewPCG(seed, 6+uint64(slice)), labels: s.labels[voxels:][:s.Pixels()], rays: s.rays[rays:][:s.Rays()],
		empty: s.Empty[voxels:], stiffness: make([]float32, s.Pixels()), slice: slice, first: rays,
	}
	if kinds := s.term.Kinds[rays:][:s.Rays()]; slices.Max(kinds) != misfit.Sound {
		h.kinds = kinds
	}
	return h
}

// sweep offers each pixel on a border the label of one of its neighbours.
func (h *sheet) sweep(temperature float64) {
	const run = 16 // most are alike throughout, which is quick to see
	width, height, allowances := h.size.X, h.size.Y, allowances()
	for y := range height {
		above, own, below := h.labels[max(y-1, 0)*width:][:width], h.labels[y*width:][:width], h.labels[min(y+1, height-1)*width:][:width]
		for x := 0; x < width; x++ {
			for x%run == 0 && x > 0 && x+run < width && own[x-1] == own[x] && *(*[run]int32)(own[x:]) == *(*[run]int32)(own[x+1:]) &&
				*(*[run]int32)(own[x:]) == *(*[run]int32)(above[x:]) && *(*[run]int32)(own[x:]) == *(*[run]int32)(below[x:]) {
				x += run
			}
			old, left, right := own[x], own[max(x-1, 0)], own[min(x+1, width-1)]
			if (left^old)|(right^old)|(above[x]^old)|(below[x]^old) == 0 || h.empty[y*width+x] {
				continue
			}
			around, draw := [4]int32{left, right, above[x], below[x]}, h.rng.Uint64()
			label := around[draw&3]
			for i := uint64(1); label == old; i++ {
				label = around[(draw+i)&3]
			}
			h.try(x, y, label, temperature*allowances[draw>>(64-allowanceBits)])
		}
	}
}

const allowanceBits = 12

// allowances are evenly spread quantiles of what a move may cost at the temperature 1.
var allowances = sync.OnceValue(func() (table *[1 << allowanceBits]float64) {
	table = new([1 << allowanceBits]float64)
	for i := range table {
		table[i] = -fmath.Log((float64(i) + 0.5) / float64(len(table)))
	}
	return table
})

// try gives a pixel a label, if that costs less than an allowance. For a ray with a limited pull it overrates the cost, which is safe.
func (h *sheet) try(x, y int, label int32, allowance float64) {
	pixel := y*h.size.X + x
	old, column, rays := h.labels[pixel], h.column(pixel), h.rays
	if h.stiffness[pixel] == 0 {
		for _, e := range column {
			h.stiffness[pixel] += float32(e.Weight * e.Weight * rays[e.Ray].weight)
		}
	}
	var pull, other float32 // two sums, so that one addition need not wait for the last
	for _, e := range column {
		pull, other = other, pull+float32(e.Weight*rays[e.Ray].pull)
	}
	step := h.values[label] - h.values[old]
	if float64(step*(pull+other+step*h.stiffness[pixel]/2))+h.priorChange(volume.Point{X: x, Y: y, Z: h.slice}, old, label) >= allowance {
		return
	}
	h.labels[pixel] = label
	for _, e := range column {
		r := &rays[e.Ray]
		r.residual += float32(step * e.Weight)
		if r.pull = r.weight * r.residual; h.kinds != nil && h.kinds[e.Ray] != misfit.Sound {
			h.limit(h.first + int(e.Ray))
		}
	}
}

// priorChange returns what giving a voxel another label adds to the penalties.
func (s *search) priorChange(at volume.Point, old, label int32) (change float64) {
	size := s.size
	voxel, inner := (at.Z*size.Y+at.Y)*size.X+at.X, min(at.X, at.Y, size.X-1-at.X, size.Y-1-at.Y) > 0 && (size.Z == 1 || min(at.Z, size.Z-1-at.Z) > 0)
	count := len(s.values)
	before, after := s.costs[int(old)*count:][:count], s.costs[int(label)*count:][:count]
	for i := range s.links {
		if l := &s.links[i]; inner || at.Add(l.step).In(volume.Box{Max: size}) {
			other := s.labels[voxel+l.offset]
			change += float64(l.weight * (after[other] - before[other]))
		}
	}
	return change
}
