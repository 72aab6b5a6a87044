package vision

import (
	"math"
	"slices"

	"github.com/labelimg/labelimg/picture"
)

// window appends one channel's values around a pixel, without its own and missing ones.
func (o observation) window(values []float64, pixel, channel, radius int) []float64 {
	x0, y0 := pixel%o.Width, pixel/o.Width
	for y := max(y0-radius, 0); y <= min(y0+radius, o.Height-1); y++ {
		for x := max(x0-radius, 0); x <= min(x0+radius, o.Width-1); x++ {
			if other := y*o.Width + x; other != pixel && !o.isMissing(other) {
				values = append(values, o.Samples.At(other*o.Channels+channel))
			}
		}
	}
	return values
}

func median(values []float64) float64 {
	slices.Sort(values)
	return values[len(values)/2]
}

// probes calls visit for some thousands of samples with their full 3 x 3 windows.
func (o observation) probes(visit func(v float64, around []float64)) {
	const most = 40000
	var around []float64
	stride := 1 + o.Pixels()*o.Colors()/most
	for i := 0; i < o.Pixels()*o.Colors(); i += stride | 1 {
		pixel, channel := i%o.Pixels(), i/o.Pixels()
		if around = o.window(around[:0], pixel, channel, 1); len(around) >= 5 && !o.isMissing(pixel) {
			visit(o.Samples.At(pixel*o.Channels+channel), around)
		}
	}
}

// outlying returns how far from the median of its neighbours a value must be to
// be no ordinary noise.
func (o observation) outlying(low, high float64) float64 {
	var residuals []float64
	count := 0
	o.probes(func(v float64, around []float64) {
		if count++; v != low && v != high {
			residuals = append(residuals, math.Abs(v-median(around)))
		}
	})
	const deviations, perMedian = 4.5, 1.48
	if len(residuals) <= count/4 { // the picture itself is black and white
		return 0
	}
	return deviations * perMedian * median(residuals)
}

// hasImpulses reports whether many values are far from all their neighbours. Fine
// detail has such values too, so it takes more of them unless they are black or white.
func (o observation) hasImpulses(low, high float64) bool {
	const extremeShare, otherShare, chance = 0.002, 0.025, 4
	far := max(o.outlying(low, high), (high-low)/4)
	var extreme, other, count float64
	o.probes(func(v float64, around []float64) {
		if count++; slices.ContainsFunc(around, func(u float64) bool { return math.Abs(u-v) <= far/2 }) || math.Abs(v-median(around)) <= far {
			return
		}
		if v == low || v == high {
			extreme++
		} else {
			other++
		}
	})
	return (extreme-chance > extremeShare*count && extreme > other) || other-chance > otherShare*count
}

// eachImpulse visits the outliers, each with the median around it. If nearly all
// that stand alone are black or white, only black and white ones count.
func (o observation) eachImpulse(visit func(sample int, middle float64)) {
	low, high := o.extremes()
	far, extreme, other := o.outlying(low, high), 0, 0
	o.probes(func(v float64, around []float64) {
		if math.Abs(v-median(around)) > max(far, (high-low)/3) {
			if other++; v == low || v == high {
				extreme, other = extreme+1, other-1
			}
		}
	})
	var around []float64
	for i := range o.Pixels() * o.Colors() {
		pixel, c := i/o.Colors(), i%o.Colors()
		if v := o.Samples.At(pixel*o.Channels + c); v == low || v == high || extreme < 3*other {
			if around = o.window(around[:0], pixel, c, 2); len(around) > 0 && math.Abs(v-median(around)) > far {
				visit(pixel*o.Channels+c, median(around))
			}
		}
	}
}

// withoutImpulses replaces each outlier by the median around it.
func (o observation) withoutImpulses() observation {
	repaired := o.As(picture.Float64)
	o.eachImpulse(repaired.Samples.Set)
	return observation{repaired, o.missing}
}

// impulses marks the pixels that are missing or have an outlier.
func (o observation) impulses() []bool {
	marked := make([]bool, o.Pixels())
	copy(marked, o.missing)
	o.eachImpulse(func(sample int, _ float64) { marked[sample/o.Channels] = true })
	return marked
}
