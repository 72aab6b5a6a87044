package noise

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/vision/internal/colors"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// A Patch summarises a few dozen neighbouring pixels of a page.
type Patch struct {
	Mean     colors.Color
	variance float64 // per channel
	rough    bool    // most neighbours differ and there are many values, as under noise
	clipped  bool    // several values lie at an extreme
}

// PatchPixels is the number of pixels in a patch, unless the picture is too small.
const PatchPixels = 36

// mostPatches cover a picture of 4096 x 4096. Of a larger input, an even selection is kept.
const mostPatches = 1 << 19

// A tiling covers the pages with patches. A small input gets overlapping ones.
type tiling struct {
	w, h, stepX, stepY int
	across, down       int
	share              float64 // of the patches that are kept
	count              int     // about so many
}

func newTiling(size volume.Point) tiling {
	h := min(size.Y, max(6, PatchPixels/2/size.X))
	w := min(size.X, max(6, PatchPixels/2/h))
	t := tiling{w: w, h: h, stepX: w, stepY: h}
	if size.X*size.Y*size.Z < 1<<20 {
		t.stepX, t.stepY = (w+1)/2, (h+1)/2
	}
	t.across, t.down = (size.X-w)/t.stepX+1, (size.Y-h)/t.stepY+1
	t.count = min(t.across*t.down*size.Z, mostPatches)
	t.share = float64(t.count) / float64(t.across*t.down*size.Z)
	return t
}

// keeps picks by multiples of the golden ratio, which fall evenly whatever the width.
func (t tiling) keeps(column, row, page int) bool {
	const golden = 0x9e3779b97f4a7c15
	return float64(uint64((page*t.down+row)*t.across+column)*golden>>11) < t.share*(1<<53)
}

// add appends the patches whose first row lies in a band of a piece.
func (t tiling) add(patches []Patch, band volume.Box, p observed.Piece, low, high float64) []Patch {
	places, values := make([]int32, 0, t.w*t.h), make([]float64, t.w*t.h)
	for z := band.Min.Z; z < band.Max.Z; z++ {
		for row := (band.Min.Y + t.stepY - 1) / t.stepY; row < t.down && row*t.stepY < band.Max.Y; row++ {
			for column := range t.across {
				if !t.keeps(column, row, z) {
					continue
				}
				places = places[:0]
				corner := p.Box.Index(volume.Point{X: column * t.stepX, Y: row * t.stepY, Z: z})
				for y := range t.h {
					for x := range t.w {
						if pixel := corner + y*p.Width + x; !p.IsMissing(pixel) {
							places = append(places, int32(pixel))
						}
					}
				}
				if len(places) >= max(t.w*t.h/4, 1) {
					patches = append(patches, summarise(p, places, values[:len(places)], low, high))
				}
			}
		}
	}
	return patches
}

func patchesOf(ctx context.Context, v *observed.Volume, low, high float64) ([]Patch, error) {
	t := newTiling(v.Size)
	patches := make([]Patch, 0, t.count+t.count/64)
	err := v.Scan(ctx, t.h, func(band volume.Box, p observed.Piece) error {
		patches = t.add(patches, band, p, low, high)
		return nil
	})
	return patches, err
}

func summarise(piece observed.Piece, places []int32, values []float64, low, high float64) Patch {
	p := Patch{Mean: make(colors.Color, piece.Colors())}
	for c := range p.Mean {
		piece.Samples.Gather(values, places, c, piece.Channels)
		var sum, squares float64
		var changes, extreme, distinct int
		var seen [4]float64
		for i, v := range values {
			sum, squares = sum+(v-values[0]), squares+float64((v-values[0])*(v-values[0]))
			if i > 0 && v != values[i-1] {
				changes++
			}
			if v == low || v == high {
				extreme++
			}
			if distinct < len(seen) && !slices.Contains(seen[:distinct], v) {
				seen[distinct], distinct = v, distinct+1
			}
		}
		n := float64(len(values))
		p.Mean[c] = values[0] + sum/n
		p.variance += (squares - sum*sum/n) / max(n-1, 1) / float64(len(p.Mean))
		p.rough = p.rough || (distinct == len(seen) && 2*changes > len(values))
		p.clipped = p.clipped || extreme > 2
	}
	return p
}

// evenness is how far above the noise's a patch's variance may be if it holds no structure.
const evenness = 1.6

// deviation returns the deviation in the patches that hold nothing but noise, or 0
// if the picture has none.
func deviation(patches []Patch) float64 {
	const few = 4
	var all, unclipped []float64
	constant := 0
	for _, p := range patches {
		switch {
		case p.rough && !p.clipped:
			unclipped = append(unclipped, p.variance)
			fallthrough
		case p.rough:
			all = append(all, p.variance)
		case p.variance == 0:
			constant++
		}
	}
	// Where edges meet, a clean picture has a few rough patches too.
	if edges := len(patches) - constant - len(all); len(all) < few || (constant > len(all) && edges > len(all)/2) {
		return 0
	}
	if len(unclipped) > len(all)/8 {
		all = unclipped
	}
	// From the median, settle on the mean of the patches that are even at that level.
	slices.Sort(all)
	variance := all[len(all)/2]
	for range 30 {
		even, _ := slices.BinarySearch(all, evenness*variance)
		sum, count := 0.0, max(even, len(all)/20, 1)
		for _, v := range all[:count] {
			sum += v
		}
		variance = sum / float64(count)
	}
	return math.Sqrt(variance)
}
