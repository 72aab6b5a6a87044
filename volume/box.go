package volume

import "fmt"

// A Point is a voxel's column, row and page, or a size in those.
type Point struct{ X, Y, Z int }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y, p.Z + q.Z} }

// Sub returns p - q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y, p.Z - q.Z} }

// In reports whether the voxel lies in a box.
func (p Point) In(b Box) bool {
	return b.Min.X <= p.X && p.X < b.Max.X && b.Min.Y <= p.Y && p.Y < b.Max.Y && b.Min.Z <= p.Z && p.Z < b.Max.Z
}

// String writes a size as messages give it: width x height, and the pages if there are several.
func (p Point) String() string {
	if p.Z == 1 {
		return fmt.Sprintf("%d x %d", p.X, p.Y)
	}
	return fmt.Sprintf("%d x %d x %d", p.X, p.Y, p.Z)
}

// A Box is the voxels from Min up to, but not including, Max.
type Box struct{ Min, Max Point }

// Size returns the box's width, height and depth.
func (b Box) Size() Point { return b.Max.Sub(b.Min) }

// Empty reports whether the box holds no voxel.
func (b Box) Empty() bool { return b.Min.X >= b.Max.X || b.Min.Y >= b.Max.Y || b.Min.Z >= b.Max.Z }

// Voxels returns how many voxels the box holds.
func (b Box) Voxels() int {
	if b.Empty() {
		return 0
	}
	size := b.Size()
	return size.X * size.Y * size.Z
}

// Add returns the box moved by p.
func (b Box) Add(p Point) Box { return Box{b.Min.Add(p), b.Max.Add(p)} }

// Sub returns the box moved by -p.
func (b Box) Sub(p Point) Box { return Box{b.Min.Sub(p), b.Max.Sub(p)} }

// Grow returns the box with a margin on every side.
func (b Box) Grow(margin Point) Box { return Box{b.Min.Sub(margin), b.Max.Add(margin)} }

// Intersect returns the voxels that lie in both boxes.
func (b Box) Intersect(c Box) Box {
	return Box{
		Point{max(b.Min.X, c.Min.X), max(b.Min.Y, c.Min.Y), max(b.Min.Z, c.Min.Z)},
		Point{min(b.Max.X, c.Max.X), min(b.Max.Y, c.Max.Y), min(b.Max.Z, c.Max.Z)},
	}
}

// Pages returns the part of the box on the pages from first up to end.
func (b Box) Pages(first, end int) Box {
	b.Min.Z, b.Max.Z = max(b.Min.Z, first), min(b.Max.Z, end)
	return b
}

// Index returns a voxel's number in the box, counted row by row and page by page.
func (b Box) Index(p Point) int {
	p, size := p.Sub(b.Min), b.Size()
	return (p.Z*size.Y+p.Y)*size.X + p.X
}

// At is the inverse of Index.
func (b Box) At(index int) Point {
	size := b.Size()
	return b.Min.Add(Point{index % size.X, index / size.X % size.Y, index / size.X / size.Y})
}

// Copy copies the voxels that two boxes share, from the array of one to that of
// the other. The arrays hold equally many elements for each voxel.
func Copy[T any](dst []T, to Box, src []T, from Box) {
	shared := to.Intersect(from)
	if shared.Empty() {
		return
	}
	each := len(src) / from.Voxels()
	for p := shared.Min; p.Z < shared.Max.Z; p.Z++ {
		for p.Y = shared.Min.Y; p.Y < shared.Max.Y; p.Y++ {
			copy(dst[to.Index(p)*each:][:shared.Size().X*each], src[from.Index(p)*each:])
		}
	}
}
