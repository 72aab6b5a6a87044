package blur

import (
	"math"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/kernel"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/vision/internal/noise"
	"github.com/labelimg/labelimg/volume"
)

// A Width is a Gaussian's deviation along each axis, in pixels.
type Width struct{ X, Y, Z float64 }

// Widest is the most that a Width can be.
const Widest = 8

// reach returns how far a blur carries along each axis.
func (w Width) reach() volume.Point {
	return volume.Point{X: radius(w.X), Y: radius(w.Y), Z: radius(w.Z)}
}

func radius(deviation float64) int { return int(math.Ceil(2.5 * deviation)) }

// taps returns a Gaussian from -radius to radius. They add up to 1.
func taps(deviation float64) []float32 {
	r, total := radius(deviation), 1.0
	half := []float64{1}
	for d := 1; d <= r; d++ {
		half = append(half, fmath.Exp(-float64(d*d)/(2*deviation*deviation)))
		total += float64(2 * half[d])
	}
	all := make([]float32, 2*r+1)
	for d, v := range half {
		all[r-d], all[r+d] = float32(v/total), float32(v/total)
	}
	return all
}

// A plane holds a number for each place of a layout.
type plane = []float32

// A layout arranges a box's voxels with gaps between its rows and pages. A shift along
// any axis is then one offset for the whole plane, and reads zeros beyond the box.
type layout struct {
	size    volume.Point
	strides [3]int
	threads int
}

// chunk is the places of a piece of work, whose sums stay in the nearest cache.
const chunk = 4096

func newLayout(size volume.Point, widest Width, threads int) layout {
	row := size.X + max(widest.reach().X, 1)
	return layout{size, [3]int{1, row, row * (size.Y + max(widest.reach().Y, 1))}, threads}
}

func (l layout) plane() plane { return make(plane, l.strides[2]*l.size.Z) }

func (l layout) planes(count int) []plane {
	planes := make([]plane, count)
	for i := range planes {
		planes[i] = l.plane()
	}
	return planes
}

func (l layout) offset(p volume.Point) int { return p.X + p.Y*l.strides[1] + p.Z*l.strides[2] }

// voxels visits each voxel's number and place.
func (l layout) voxels(yield func(voxel, place int) bool) {
	for row := range l.size.Y * l.size.Z {
		first := l.offset(volume.Point{Y: row % l.size.Y, Z: row / l.size.Y})
		for x := range l.size.X {
			if !yield(row*l.size.X+x, first+x) {
				return
			}
		}
	}
}

// each visits all places in chunks, side by side.
func (l layout) each(visit func(worker, from, to int)) {
	parallel.Ranges(l.threads, l.strides[2]*l.size.Z, chunk, visit)
}

// sum adds up what the chunks give.
func (l layout) sum(part func(from, to int) float64) float64 {
	return parallel.Sum(l.threads, l.strides[2]*l.size.Z, chunk, func(_, from, to int) float64 { return part(from, to) })
}

// addShifted adds a multiple of a plane's values from some place on, as far as it has any.
func addShifted(sums, p plane, from int, factor float32) {
	if first, end := max(-from, 0), min(len(sums), len(p)-from); first < end {
		kernel.AddScaled(sums[first:end], p[from+first:from+end], factor)
	}
}

// blur sets dst to a blurred plane, which must be 0 in the gaps.
func (l layout) blur(dst, src, scratch plane, w Width) {
	planes, deviations := []plane{src, dst, scratch, dst}, []float64{w.X, w.Y, w.Z}
	if w.Z == 0 {
		planes, deviations = []plane{src, scratch, dst}, deviations[:2]
	}
	for axis, deviation := range deviations {
		from, into, weights := planes[axis], planes[axis+1], taps(deviation)
		l.each(func(_, first, end int) {
			clear(into[first:end])
			for i, weight := range weights {
				addShifted(into[first:end], from, first+(i-len(weights)/2)*l.strides[axis], weight)
			}
		})
	}
}

// power returns the sum of the squared taps: the share of white noise's variance that the blur leaves.
func (w Width) power() float32 {
	power := float32(1)
	for _, deviation := range [...]float64{w.X, w.Y, w.Z} {
		var sum float32
		for _, t := range taps(deviation) {
			sum += float32(t * t)
		}
		power *= sum
	}
	return power
}

// sharing returns how much more of correlated noise passes the blur than of white noise with the same variance.
func (w Width) sharing(c noise.Correlation) float64 {
	along := func(deviation, correlation float64) float64 {
		var shared, own float64
		weights := taps(deviation)
		for i, a := range weights {
			own += float64(float64(a) * float64(a))
			for j, b := range weights {
				shared += float64(float64(a) * float64(b) * noise.CorrelationAt(correlation, i-j))
			}
		}
		return shared / own
	}
	return along(w.X, c.X) * along(w.Y, c.Y)
}
