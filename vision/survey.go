package vision

import (
	"cmp"
	"math"
	"slices"
)

// A survey is what can be told about a picture without labeling it.
type survey struct {
	whole     observation
	sample    observation // small enough for trial runs
	low, high float64     // the extremes, where values may have been clipped
	noise     Noise
	sigma     float64 // never below floor
	floor     float64 // the uncertainty that rounding alone leaves
	noiseless bool    // apart from impulses
	patches   []patch
}

func newSurvey(o observation, options DenoiseOptions) *survey {
	s := &survey{whole: o, sample: o.mosaic(9), noise: options.Noise}
	s.low, s.high = o.extremes()
	if s.floor = max((s.high-s.low)*1e-5, 1/largest); !o.Samples.Kind().Float() {
		s.floor = max(s.floor, 0.3)
	}
	if s.noise == "" {
		if s.noise = Gaussian; s.sample.hasImpulses(s.low, s.high) {
			s.noise = Impulse
		}
	}
	if s.noise == Impulse {
		o = s.sample.withoutImpulses()
	}
	s.patches = o.patches(s.low, s.high)
	deviation := noiseOf(s.patches)
	s.noiseless = deviation == 0 && options.Sigma == 0
	s.sigma = cmp.Or(options.Sigma, max(deviation, s.floor))
	return s
}

func (o observation) extremes() (low, high float64) {
	if o.missing == nil {
		return o.Extremes()
	}
	low, high = math.Inf(1), math.Inf(-1)
	color := make([]float64, o.Colors())
	for pixel, missing := range o.missing {
		if o.read(color, pixel); !missing {
			low, high = min(low, slices.Min(color)), max(high, slices.Max(color))
		}
	}
	return low, high
}

// mosaic returns the observation itself, or for a large one, crops x crops evenly spread parts side by side.
func (o observation) mosaic(crops int) observation {
	const crop = 64
	spread := func(size, most int) []int { // the rows or columns to keep
		var kept []int
		for i := range min(size, most*crop) {
			kept = append(kept, i+i/crop*max(0, size-most*crop)/(most-1))
		}
		return kept
	}
	rows := spread(o.Height, max(crops, crops*crops*crop/o.Width))
	columns := spread(o.Width, max(crops, crops*crops*crop/o.Height))
	if len(rows)*len(columns) == o.Pixels() {
		return o
	}
	m := observation{Picture: o.Like(len(columns), len(rows))}
	size, dst, src := o.Channels*o.Samples.Kind().Size(), m.Samples.Bytes(), o.Samples.Bytes()
	for i := range m.Pixels() {
		pixel := rows[i/m.Width]*o.Width + columns[i%m.Width]
		if copy(dst[i*size:][:size], src[pixel*size:]); o.missing != nil {
			m.missing = append(m.missing, o.missing[pixel])
		}
	}
	return m
}

// A patch summarises a few dozen neighbouring pixels.
type patch struct {
	mean     Level
	pixels   int
	variance float64 // per channel
	rough    bool    // most neighbours differ and there are many values, as under noise
	clipped  bool    // several values lie at an extreme
}

const patchPixels = 36

// patches covers the picture. A small picture gets overlapping ones.
func (o observation) patches(low, high float64) []patch {
	h := min(o.Height, max(6, patchPixels/2/o.Width))
	w := min(o.Width, max(6, patchPixels/2/h))
	stepX, stepY := w, h
	if o.Pixels() < 1<<20 {
		stepX, stepY = (w+1)/2, (h+1)/2
	}
	var patches []patch
	var places []int32
	values := make([]float64, w*h)
	for top := 0; top+h <= o.Height; top += stepY {
		for left := 0; left+w <= o.Width; left += stepX {
			places = places[:0]
			for y := top; y < top+h; y++ {
				for pixel := y*o.Width + left; pixel < y*o.Width+left+w; pixel++ {
					if !o.isMissing(pixel) {
						places = append(places, int32(pixel))
					}
				}
			}
			if len(places) >= max(w*h/4, 1) {
				patches = append(patches, o.summarise(places, values[:len(places)], low, high))
			}
		}
	}
	return patches
}

func (o observation) summarise(places []int32, values []float64, low, high float64) patch {
	p := patch{mean: make(Level, o.Colors()), pixels: len(places)}
	for c := range p.mean {
		o.Samples.Gather(values, places, c, o.Channels)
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
		p.mean[c] = values[0] + sum/n
		p.variance += (squares - sum*sum/n) / max(n-1, 1) / float64(len(p.mean))
		p.rough = p.rough || (distinct == len(seen) && 2*changes > len(values))
		p.clipped = p.clipped || extreme > 2
	}
	return p
}

// evenness is how far above the noise's a patch's variance may be if it holds no structure.
const evenness = 1.6

// noiseOf returns the deviation in the patches that hold nothing but noise, or 0
// if the picture has none.
func noiseOf(patches []patch) float64 {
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
