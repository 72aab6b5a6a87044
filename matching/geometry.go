package matching

import "math"

// A Point is a place in the plane.
type Point struct{ X, Y float64 }

func (p Point) minus(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

func (p Point) squaredLength() float64 { return float64(p.X*p.X) + float64(p.Y*p.Y) }

// times is the product of complex numbers. Go's own may be fused, and then differs between processors.
func (p Point) times(q Point) Point {
	return Point{float64(p.X*q.X) - float64(p.Y*q.Y), float64(p.X*q.Y) + float64(p.Y*q.X)}
}

func (p Point) reciprocal() Point { return Point{p.X / p.squaredLength(), -p.Y / p.squaredLength()} }

func distance(p, q Point) float64 { return math.Sqrt(p.minus(q).squaredLength()) }

func mean(points []Point) (sum Point) {
	for _, p := range points {
		sum = Point{sum.X + p.X/float64(len(points)), sum.Y + p.Y/float64(len(points))}
	}
	return sum
}
