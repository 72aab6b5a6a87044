package appearance

import (
	"math"

	"github.com/labelimg/labelimg/internal/fmath"
	"github.com/labelimg/labelimg/internal/parallel"
	"github.com/labelimg/labelimg/volume"
)

// remoteness charges each class by the logarithm of its geodesic distance, relative to the nearest class's.
func (d *draft) remoteness(classes int, strength float64, threads int) [][]float32 {
	land, costs := d.terrain(), make([][]float32, classes)
	parallel.For(threads, len(costs), func(_, own int) {
		costs[own] = land.distances(func(pixel int) bool { return int(d.class[pixel]) == own })
	})
	const far = 1e30 // no seed of the class is on the draft
	const near = 20  // distances below it count as equal
	for i := range d.class {
		nearest := float32(far)
		for _, distances := range costs {
			nearest = min(nearest, distances[i])
		}
		for _, distances := range costs {
			distances[i] = float32(strength * min(fmath.Log(float64((min(distances[i], far)+near)/(nearest+near))), 5))
		}
	}
	return costs
}

// moves lead from a voxel to its later neighbours: four on its page, and one on the next.
var moves = [...]volume.Point{{X: 1}, {Y: 1}, {X: 1, Y: 1}, {X: -1, Y: 1}, {Z: 1}}

// A terrain holds the length of each move from each voxel.
type terrain struct {
	offsets [len(moves)]int
	steps   [][len(moves)]float32
}

const unreachable = math.MaxFloat32 / 4

// terrain makes a step longer by how much the colour changes along it.
func (d *draft) terrain() terrain {
	const flat = 0.5 // the length of the shortest step on which nothing changes
	smooth, bounds := d.blurred(), volume.Box{Max: d.size}
	t := terrain{steps: make([][len(moves)]float32, d.pixels())}
	var squares [len(moves)]float32
	for m, move := range moves {
		x, y, z := float64(move.X)*d.spacing.X, float64(move.Y)*d.spacing.Y, float64(move.Z)*d.spacing.Z
		t.offsets[m] = bounds.Index(move)
		squares[m] = float32(flat * flat * (float64(x*x) + float64(y*y) + float64(z*z)) / (d.shortest() * d.shortest()))
	}
	for i := range t.steps {
		at := bounds.At(i)
		for m, move := range moves {
			if t.steps[i][m] = unreachable; at.Add(move).In(bounds) {
				t.steps[i][m] = float32(math.Sqrt(float64(smooth.difference(i, i+t.offsets[m]) + squares[m])))
			}
		}
	}
	return t
}

// distances returns the geodesic distance of each voxel from the seeds, by raster
// scans. A few find all paths that do not spiral.
func (t terrain) distances(isSeed func(pixel int) bool) []float32 {
	distances := make([]float32, len(t.steps))
	for i := range distances {
		if !isSeed(i) {
			distances[i] = unreachable
		}
	}
	for range 2 {
		for i, own := range distances {
			for m, offset := range t.offsets {
				if i >= offset && distances[i-offset]+t.steps[i-offset][m] < own {
					own = distances[i-offset] + t.steps[i-offset][m]
				}
			}
			distances[i] = own
		}
		for i := len(distances) - 1; i >= 0; i-- {
			own := distances[i]
			for m, offset := range t.offsets {
				if i+offset < len(distances) && distances[i+offset]+t.steps[i][m] < own {
					own = distances[i+offset] + t.steps[i][m]
				}
			}
			distances[i] = own
		}
	}
	return distances
}
