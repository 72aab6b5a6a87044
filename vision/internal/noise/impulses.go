package noise

import (
	"context"
	"math"
	"slices"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/vision/internal/observed"
	"github.com/labelimg/labelimg/volume"
)

// A window is a value with those of the 3 x 3 pixels around it.
type window struct {
	value  float64
	around []float64
}

// median sorts the values.
func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

func (w window) deviation() float64 { return math.Abs(w.value - median(w.around)) }

// probes are some thousands of evenly spread windows.
type probes []window

const mostProbes = 40000

func probe(p observed.Piece) probes { return probes(nil).add(p.Box, p.Box, p) }

// add appends those of the whole's probes that lie in a band of a piece.
func (ps probes) add(whole, band volume.Box, p observed.Piece) probes {
	stride := (1 + whole.Voxels()*p.Colors()/mostProbes) | 1
	first, offset := whole.Index(band.Min), whole.Index(p.Box.Min)
	for channel := range p.Colors() {
		skip := (stride - (channel*whole.Voxels()+first)%stride) % stride
		for i := first + skip; i < first+band.Voxels(); i += stride {
			pixel := i - offset
			if around := p.Window(make([]float64, 0, 8), pixel, channel, 1); len(around) >= 5 && !p.IsMissing(pixel) {
				ps = append(ps, window{p.Samples.At(pixel*p.Channels + channel), around})
			}
		}
	}
	return ps
}

// outlying returns how far from the median of its neighbours a value must be to
// be no ordinary noise.
func (ps probes) outlying(low, high float64) float64 {
	var residuals []float64
	for _, w := range ps {
		if w.value != low && w.value != high {
			residuals = append(residuals, w.deviation())
		}
	}
	const deviations, perMedian = 4.5, 1.48
	if len(residuals) <= len(ps)/4 { // the picture itself is black and white
		return 0
	}
	return deviations * perMedian * median(residuals)
}

// haveImpulses reports whether many values are far from all their neighbours. Fine
// detail has such values too, so it takes more of them unless they are black or white.
func (ps probes) haveImpulses(low, high float64) bool {
	const extremeShare, otherShare, chance = 0.002, 0.025, 4
	far, count := max(ps.outlying(low, high), (high-low)/4), float64(len(ps))
	var extreme, other float64
	for _, w := range ps {
		switch {
		case slices.ContainsFunc(w.around, func(u float64) bool { return math.Abs(u-w.value) <= far/2 }) || w.deviation() <= far:
		case w.value == low || w.value == high:
			extreme++
		default:
			other++
		}
	}
	return (extreme-chance > extremeShare*count && extreme > other) || other-chance > otherShare*count
}

// Impulses is the rule by which a value counts as replaced.
type Impulses struct {
	low, high   float64
	far         float64 // from the median around it
	onlyExtreme bool    // nearly all values that stand alone are black or white, so only those count
}

func (ps probes) impulses(low, high float64) *Impulses {
	far, extreme, other := ps.outlying(low, high), 0, 0
	for _, w := range ps {
		switch {
		case w.deviation() <= max(far, (high-low)/3):
		case w.value == low || w.value == high:
			extreme++
		default:
			other++
		}
	}
	return &Impulses{low, high, far, extreme >= 3*other}
}

// FindImpulses estimates the rule for a whole volume.
func FindImpulses(ctx context.Context, v *observed.Volume, limit int64) (*Impulses, error) {
	if err := memory.Check("estimating the noise", v.Held+passMemory(v)+v.SampleVoxels()*v.Bytes(), limit); err != nil {
		return nil, err
	}
	summary, err := v.Summarise(ctx)
	if err != nil {
		return nil, err
	}
	var ps probes
	err = v.Scan(ctx, 1, func(band volume.Box, p observed.Piece) error {
		ps = ps.add(v.Bounds(), band, p)
		return nil
	})
	return ps.impulses(summary.Low, summary.High), err
}

// reach is the radius of the window that a value is held against.
const reach = 2

// each visits the outliers of a piece, each with the median around it.
func (r *Impulses) each(p observed.Piece, visit func(sample int, middle float64)) {
	var around []float64
	for pixel := range p.Pixels() {
		for c := range p.Colors() {
			if v := p.Samples.At(pixel*p.Channels + c); v == r.low || v == r.high || !r.onlyExtreme {
				if around = p.Window(around[:0], pixel, c, reach); len(around) > 0 && math.Abs(v-median(around)) > r.far {
					visit(pixel*p.Channels+c, median(around))
				}
			}
		}
	}
}

// Read returns the voxels of a box, with those that have an outlier missing too.
func (r *Impulses) Read(v *observed.Volume, box volume.Box) (observed.Piece, error) {
	p, err := v.Read(box.Grow(volume.Point{X: reach, Y: reach}).Intersect(v.Bounds()))
	if err != nil {
		return p, err
	}
	marked := make([]bool, p.Pixels())
	copy(marked, p.Missing)
	r.each(p, func(sample int, _ float64) { marked[sample/p.Channels] = true })
	p.Missing = marked
	return p.Crop(box), nil
}
