package paint

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/labelimg/labelimg/volume"
)

const width, height = 23, 17

func anyStroke(t *rapid.T) stroke {
	point := rapid.Custom(func(t *rapid.T) [2]int {
		return [2]int{rapid.IntRange(-10, width+10).Draw(t, "x"), rapid.IntRange(-10, height+10).Draw(t, "y")}
	})
	return stroke{Label: rapid.Uint8Range(0, 3).Draw(t, "label"), Size: rapid.IntRange(1, 15).Draw(t, "size"), Points: rapid.SliceOfN(point, 1, 4).Draw(t, "points")}
}

// distance is the slow twin of draw.
func (s stroke) distance(x, y int) float64 {
	nearest := math.Inf(1)
	for i, to := range s.Points {
		from := s.Points[max(i-1, 0)]
		dx, dy, px, py := float64(to[0]-from[0]), float64(to[1]-from[1]), float64(x-from[0]), float64(y-from[1])
		along := min(max((px*dx+py*dy)/max(dx*dx+dy*dy, 1), 0), 1)
		nearest = min(nearest, math.Hypot(px-along*dx, py-along*dy))
	}
	return nearest
}

func TestAStrokeCoversWhatIsNearItsLine(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, page := anyStroke(t), make([]uint8, width*height)
		s.Label = 1
		s.draw(page, width)
		for i, label := range page {
			if beyond := s.distance(i%width, i/width) - float64(s.Size)/2; math.Abs(beyond) > 1e-9 && (beyond < 0) != (label == 1) {
				t.Fatalf("pixel %d,%d lies %g beyond the edge, and has %d", i%width, i/width, beyond, label)
			}
		}
	})
}

func TestAnEditIsItsStrokeAndCanBeTakenBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		marks, page := NewMarks(volume.Header{Size: volume.Point{X: width, Y: height, Z: 1}}), make([]uint8, width*height)
		for range 5 {
			s, before := anyStroke(t), slices.Clone(page)
			s.draw(page, width)
			e := marks.editOf(s)
			next := marks.with(e)
			back := next.with(e.inverse())
			if !slices.Equal(next.page(0), page) || !slices.Equal(marks.page(0), before) || !slices.Equal(back.page(0), before) || back.counts != marks.counts {
				t.Fatal("the marks differ from the strokes")
			}
			for label := 1; label <= 3; label++ {
				if slices.Contains(next.labels(), label) != slices.Contains(page, uint8(label)) {
					t.Fatalf("the labels %v are wrong about %d", next.labels(), label)
				}
			}
			marks = next
		}
	})
}
