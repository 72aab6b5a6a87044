package matching

import (
	"cmp"
	"math"

	"github.com/labelimg/labelimg/tools/synth"
)

// A scene describes two views of points that have a square of 50 by 50 each, in the left set's units.
type scene struct {
	points       int
	scale, noise float64
	bend         float64    // the height of a wave that is as long as the field
	outliers     [2]float64 // for each true point
	far          int        // outliers on each side, up to a thousand fields away
	cut          [2]float64 // the share of the field that each view misses, at opposite edges
	clusters     int
}

// draw returns the sets, and each left point's partner or Unmatched.
func (s scene) draw(seed uint64) (left, right []Point, partners []int32) {
	rng, side := synth.Rand(seed), 50*math.Sqrt(float64(s.points))
	var centres []Point
	for range s.clusters {
		centres = append(centres, Point{3 * side * rng.Float64(), side * rng.Float64()})
	}
	place := func() Point {
		if centres == nil {
			return Point{side * rng.Float64(), side * rng.Float64()}
		}
		c, width := centres[rng.IntN(len(centres))], side/4/math.Sqrt(float64(len(centres)))
		return Point{c.X + width*rng.NormFloat64(), c.Y + width*rng.NormFloat64()}
	}
	sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
	scale, phase := cmp.Or(s.scale, 1), 2*math.Pi*rng.Float64()
	add := func(p Point, inLeft, inRight bool) {
		partner := int32(Unmatched)
		if inRight && (s.cut[1] == 0 || p.X > s.cut[1]*side) {
			x := p.X + s.bend*math.Sin(2*math.Pi*p.Y/side+phase) + s.noise*rng.NormFloat64()
			y := p.Y + s.bend*math.Cos(2*math.Pi*p.X/side+phase) + s.noise*rng.NormFloat64()
			partner, right = int32(len(right)), append(right, Point{scale * (cos*x - sin*y + 300), scale * (sin*x + cos*y - 70)})
		}
		if inLeft && (s.cut[0] == 0 || p.X < (1-s.cut[0])*side) {
			left, partners = append(left, p), append(partners, partner)
		}
	}
	for range s.points {
		add(place(), true, true)
	}
	for view, share := range s.outliers {
		for range int(share * float64(s.points)) {
			add(place(), view == 0, view == 1)
		}
		for range s.far {
			reach := side * math.Pow(1000, rng.Float64())
			add(Point{reach * rng.NormFloat64(), reach * rng.NormFloat64()}, view == 0, view == 1)
		}
	}
	rng.Shuffle(len(left), func(i, j int) {
		left[i], left[j], partners[i], partners[j] = left[j], left[i], partners[j], partners[i]
	})
	return left, right, partners
}

// shareFound returns the share of the true pairs that some labels have.
func shareFound(labels, partners []int32) float64 {
	found, pairs := 0.0, 0.0
	for i, partner := range partners {
		if partner != Unmatched {
			if pairs++; labels[i] == partner {
				found++
			}
		}
	}
	return found / max(pairs, 1)
}
