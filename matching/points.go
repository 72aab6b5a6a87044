package matching

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/labelimg/labelimg/internal/memory"
	"github.com/labelimg/labelimg/internal/numbers"
	"github.com/labelimg/labelimg/solve"
)

// A Point is a place in the plane.
type Point struct{ X, Y float64 }

// MaxPoints is the most points in one set.
const MaxPoints = 100000

// PointOptions describe how two point sets differ. What is left zero is estimated.
type PointOptions struct {
	// Jitter is the deviation, along each axis, between a point and its partner.
	Jitter float64

	solve.Settings
}

// A PointResult is a matching of two point sets. The bound is for the candidates that Motion leaves.
type PointResult struct {
	Result
	// Motion takes the left points near their partners.
	Motion Motion
	// Options are the ones used.
	Options PointOptions
	// Warnings say why the matching may be wrong.
	Warnings []string
}

// MatchPoints matches two sets that differ by a rotation, a shift, jitter, and
// points without a partner on both sides. A search for the motion leaves each
// point a few candidates. Their costs are their distance under that motion, and how
// well they keep the distances to near neighbours.
func MatchPoints(ctx context.Context, left, right []Point, options PointOptions) (PointResult, error) {
	ctx, cancel := options.Limit(ctx)
	defer cancel()
	if !(options.Jitter >= 0 && options.Jitter < 1e50) {
		return PointResult{}, fmt.Errorf("%w: the jitter must be positive, not %g", solve.ErrSettings, options.Jitter)
	}
	if err := memory.Check(fmt.Sprintf("matching %d and %d points", len(left), len(right)), pointsMemory(len(left), len(right)), options.MaxMemory); err != nil {
		return PointResult{}, err
	}
	from, err := newCloud("left", left)
	if err != nil {
		return PointResult{}, err
	}
	to, err := newCloud("right", right)
	if err != nil {
		return PointResult{}, err
	}
	a := newAlignment(from, to)
	result := PointResult{Motion: a.search(ctx, options.Seed), Options: options}
	result.Options.Jitter = cmp.Or(options.Jitter, numbers.Significant(a.jitter(result.Motion), 3))
	if result.Result, err = Match(ctx, a.problem(result.Motion, result.Options.Jitter), options.Settings); err != nil {
		return PointResult{}, err
	}
	const chance = 2.5 // any two points can be brought together, and more by luck
	if fewer := min(len(left), len(right)); fewer > 3 && a.score(result.Motion, a.all) < chance+0.25*float64(fewer) {
		result.Warnings = []string{"no rotation and shift brings many of the points together; are the sets mirrored, or in different units?"}
	}
	return result, nil
}

// jitter estimates the deviation from the points that a motion brings close.
func (a *alignment) jitter(m Motion) float64 {
	distances := []float64{0}
	for _, p := range a.from.points {
		if _, distance := a.to.nearest(m.Apply(p)); distance < 1.5*a.tolerance {
			distances = append(distances, distance)
		}
	}
	const medianPerDeviation = 1.177 // of Rayleigh's distribution
	fitted := 1 + 3/float64(len(distances))
	return max(fitted*numbers.Quantile(distances, 0.5)/medianPerDeviation, a.tolerance/200)
}

func distance(p, q Point) float64 {
	return math.Sqrt(float64((p.X-q.X)*(p.X-q.X)) + float64((p.Y-q.Y)*(p.Y-q.Y)))
}

// Each left point has at most so many candidates, and is compared with so many neighbours.
const candidates, neighbours = 5, 4

// pointsMemory returns the bytes of two clouds, and of the largest problem that they can make.
func pointsMemory(left, right int) float64 {
	const perSite, labels = 400, candidates + 1
	points, edges := float64(left), float64(left*neighbours)
	lists := (perSite+perPoint)*float64(left+right) + perAssignment*candidates*points + perPair*candidates*candidates*edges
	return lists + solvingMemory(points, labels*points, edges, 2*labels*edges, labels*labels*edges)
}

// problem lists the candidates under a motion, and the costs between those of near neighbours.
func (a *alignment) problem(m Motion, jitter float64) *Problem {
	const reward, reach = 10, 6 // reach is in deviations
	p := &Problem{Left: len(a.from.points), Right: len(a.to.points)}
	first := []int{0}
	for left, point := range a.from.points {
		for _, right := range a.to.around(m.Apply(point), candidates) {
			if d := distance(m.Apply(point), a.to.points[right]) / jitter; d < reach {
				p.Assignments = append(p.Assignments, Assignment{left, right, float64(d*d/2) - reward})
			}
		}
		first = append(first, len(p.Assignments))
	}
	for left, point := range a.from.points {
		for _, other := range a.from.around(point, neighbours+1) {
			for i := first[left]; i < first[left+1] && other != left; i++ {
				for j := first[other]; j < first[other+1]; j++ {
					stretch := (distance(a.to.points[p.Assignments[i].Right], a.to.points[p.Assignments[j].Right]) - distance(point, a.from.points[other])) / jitter
					p.Pairs = append(p.Pairs, Pair{i, j, (min(stretch*stretch/4, 3) - 1.5) / neighbours})
				}
			}
		}
	}
	return p
}
