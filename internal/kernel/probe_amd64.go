//go:build !purego

package kernel

import (
	"slices"

	"github.com/labelimg/labelimg/internal/kernel/layout"
)

// agree reports whether two sets give the same results on a small probe of every
// kernel that differs between AVX2 and AVX-512.
func agree(a, b set) bool {
	const labels, steps = 3, layout.Steps + 2*layout.Margin
	type results struct {
		sums    []Sums
		words   []int16
		doubles []float64
		singles []float32
	}
	probe := func(s set) (r results) {
		for variant := range 9 {
			t := &Tile{Labels: labels, Reach: 2, Axes: 2 + variant%3, Shape: layout.Shape(variant / 3)}
			t.Records, t.Weights = pattern[int16](steps*labels*layout.Record(t.Axes)), pattern[int16](layout.Steps*layout.Weights(t.Axes, t.Shape))
			t.Chosen, t.Scratch = make([]int16, steps*layout.ChosenStride), make([]int16, layout.ScratchSize(t.Axes, labels))
			t.Trail, t.Pages, t.ChosenBefore = make([]int16, layout.Steps*labels*layout.Trail(t.Axes)), [2][]int16{slices.Clone(t.Records), slices.Clone(t.Records)}, slices.Clone(t.Chosen)
			s.backward(t, 1<<14)
			s.forward(t)
			r.sums, r.words = append(r.sums, s.decode(t)), append(r.words, t.Chosen...)
		}
		r.doubles, r.singles = pattern[float64](2*tilePixels), pattern[float32](8*floatBlock)
		s.addSquares(r.doubles[:tilePixels], r.doubles[tilePixels:], 3, 0.01)
		s.quantize(r.words, layout.Lanes, r.doubles, r.doubles[layout.Lanes:], 1.7)
		part := func(i int) []float32 { return r.singles[i*floatBlock:][:floatBlock] }
		s.flow(part(0), part(1), part(2), part(3), 0.3)
		s.addDifference(part(1), part(0), part(2), 0.7)
		s.descend(part(2), part(3), part(4), part(5), part(6), part(7))
		return r
	}
	x, y := probe(a), probe(b)
	return slices.Equal(x.sums, y.sums) && slices.Equal(x.words, y.words) && slices.Equal(x.doubles, y.doubles) && slices.Equal(x.singles, y.singles)
}

func pattern[T int16 | float32 | float64](n int) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = T(uint32(i*i) * 2654435761 >> 23)
	}
	return values
}

// fastest returns the first of the available sets, unless it is the AVX-512 one and disagrees with the next.
func fastest() set {
	sets := available()
	if sets[0].name == "avx512" && !agree(sets[0], sets[1]) {
		return sets[1]
	}
	return sets[0]
}
