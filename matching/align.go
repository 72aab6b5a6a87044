package matching

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/labelimg/labelimg/internal/numbers"
)

// A Motion turns points about the origin, then shifts them.
type Motion struct {
	Cos, Sin float64
	Shift    Point
}

// Apply moves a point.
func (m Motion) Apply(p Point) Point {
	return Point{float64(m.Cos*p.X) - float64(m.Sin*p.Y) + m.Shift.X, float64(m.Sin*p.X) + float64(m.Cos*p.Y) + m.Shift.Y}
}

// fitMotion returns the motion that takes some points closest to others, by least squares.
func fitMotion(from, to []Point) Motion {
	mean := func(points []Point) (sum Point) {
		for _, p := range points {
			sum = Point{sum.X + p.X/float64(len(points)), sum.Y + p.Y/float64(len(points))}
		}
		return sum
	}
	a, b := mean(from), mean(to)
	var along Point
	for i, p := range from {
		px, py, qx, qy := p.X-a.X, p.Y-a.Y, to[i].X-b.X, to[i].Y-b.Y
		along = Point{along.X + float64(px*qx) + float64(py*qy), along.Y + float64(px*qy) - float64(py*qx)}
	}
	m := Motion{Cos: 1}
	if length := distance(along, Point{}); length > 0 {
		m = Motion{Cos: along.X / length, Sin: along.Y / length}
	}
	turned := m.Apply(a)
	m.Shift = Point{b.X - turned.X, b.Y - turned.Y}
	return m
}

// An alignment searches for the motion between two clouds.
type alignment struct {
	from, to  *cloud
	all       []int   // the left points
	tolerance float64 // how close a point must come to count: half the usual distance to a neighbour
}

func newAlignment(from, to *cloud) *alignment {
	a := &alignment{from: from, to: to, tolerance: 1}
	var spacings []float64
	for _, p := range to.points {
		for _, other := range to.around(p, 4) {
			if d := distance(p, to.points[other]); d > 0 {
				spacings = append(spacings, d)
				break
			}
		}
	}
	if spacings != nil {
		a.tolerance = numbers.Quantile(spacings, 0.5) / 2
	}
	for left := range from.points {
		a.all = append(a.all, left)
	}
	return a
}

// score counts the points that a motion brings close to a right point, the closer the more.
func (a *alignment) score(m Motion, points []int) float64 {
	_, score := a.refit(m, points)
	return score
}

// refit returns a motion's score on some points, and the motion that fits the close ones.
func (a *alignment) refit(m Motion, points []int) (Motion, float64) {
	var from, to []Point
	score := 0.0
	for _, left := range points {
		if right, d := a.to.nearest(m.Apply(a.from.points[left])); d < a.tolerance {
			from, to = append(from, a.from.points[left]), append(to, a.to.points[right])
			score += 1 - float64(d/a.tolerance*d/a.tolerance)
		}
	}
	if len(from) < 2 {
		return m, score
	}
	return fitMotion(from, to), score
}

// search lays a left point and a neighbour on every right pair that is as long. Each
// guess is tested on ever more points around, refitted as it goes, and dropped once it fails.
func (a *alignment) search(ctx context.Context, seed uint64) Motion {
	const anchors, near, convincing = 40, 8, 0.55
	best := fitMotion(a.from.points[:min(len(a.all), len(a.to.points))], a.to.points[:min(len(a.all), len(a.to.points))])
	most := a.score(best, a.all)
	neighbours := make([][]int, len(a.to.points))
	for right, p := range a.to.points {
		neighbours[right] = a.to.around(p, near+1)
	}
	for tried, anchor := range rand.New(rand.NewPCG(seed, 10)).Perm(len(a.all)) {
		if tried == anchors || (tried >= 3 && most > convincing*float64(min(len(a.all), len(a.to.points))) && len(a.all) > anchors) || (tried > 0 && ctx.Err() != nil) {
			break
		}
		rings := a.from.byDistance(a.from.points[anchor])
		pair := []Point{a.from.points[anchor], a.from.points[rings[min(2+tried%3, len(rings)-1)]]}
		for right, others := range neighbours {
			for _, other := range others {
				guess := []Point{a.to.points[right], a.to.points[other]}
				if math.Abs(distance(guess[0], guess[1])-distance(pair[0], pair[1])) < a.tolerance*0.7 {
					if m, score := a.grow(fitMotion(pair, guess), rings); score > most {
						best, most = m, score
					}
				}
			}
		}
	}
	for range 3 {
		best, _ = a.refit(best, a.all)
	}
	return best
}

func (a *alignment) grow(m Motion, rings []int) (_ Motion, score float64) {
	const first, least = 8, 0.3 // a chance guess scores about 0.1 of the points
	for count := first; ; count *= 3 {
		if m, score = a.refit(m, rings[:min(count, len(rings))]); count >= len(rings) {
			return a.refit(m, rings)
		}
		if score < 1+float64(least*float64(min(count, len(a.to.points)))) {
			return m, score
		}
	}
}
