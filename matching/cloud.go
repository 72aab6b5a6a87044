package matching

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/spatial/kdtree"
)

// A cloud is a point set that knows which points are near a place.
type cloud struct {
	points []Point
	tree   kdtree.Tree
}

// A site is a point in the tree.
type site struct {
	Point
	index int
}

func (site) Dims() int { return 2 }

func (s site) Compare(other kdtree.Comparable, axis kdtree.Dim) float64 {
	o, _ := other.(site)
	if axis == 0 {
		return s.X - o.X
	}
	return s.Y - o.Y
}

func (s site) Distance(other kdtree.Comparable) float64 {
	dx, dy := s.Compare(other, 0), s.Compare(other, 1)
	return float64(dx*dx) + float64(dy*dy)
}

func newCloud(side string, points []Point) (*cloud, error) {
	if len(points) == 0 || len(points) > MaxPoints {
		return nil, fmt.Errorf("%w: the %s set has %d points; it needs 1 to %d", ErrInput, side, len(points), MaxPoints)
	}
	const mostRepeats = 64 // more would make the tree a list
	c, repeats := &cloud{points: points}, map[Point]int{}
	// The library's own balancing draws from a global source. A seeded shuffle balances as well, and repeats.
	for _, i := range rand.New(rand.NewPCG(1, 11)).Perm(len(points)) {
		if !(max(math.Abs(points[i].X), math.Abs(points[i].Y)) < 1e50) {
			return nil, fmt.Errorf("%w: point %d of the %s set is %v", ErrInput, i, side, points[i])
		}
		if repeats[points[i]]++; repeats[points[i]] > mostRepeats {
			return nil, fmt.Errorf("%w: the %s set has the point %v more than %d times", ErrInput, side, points[i], mostRepeats)
		}
		c.tree.Insert(site{points[i], i}, false)
	}
	return c, nil
}

func (c *cloud) nearest(p Point) (index int, distance float64) {
	found, squared := c.tree.Nearest(site{Point: p})
	s, _ := found.(site)
	return s.index, math.Sqrt(squared)
}

// around returns up to so many points, the nearest first.
func (c *cloud) around(p Point, count int) (indices []int) {
	keeper := kdtree.NewNKeeper(count)
	c.tree.NearestSet(keeper, site{Point: p})
	for _, kept := range keeper.Heap {
		if s, ok := kept.Comparable.(site); ok {
			indices = append(indices, s.index)
		}
	}
	return indices
}

// byDistance returns all points, the nearest first.
func (c *cloud) byDistance(p Point) []int {
	indices := make([]int, len(c.points))
	for i := range indices {
		indices[i] = i
	}
	slices.SortStableFunc(indices, func(a, b int) int { return cmp.Compare(distance(p, c.points[a]), distance(p, c.points[b])) })
	return indices
}
