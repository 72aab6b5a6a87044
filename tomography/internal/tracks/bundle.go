package tracks

import "slices"

// A run is consecutive stops with one label, up to but not including its end.
type run struct{ end, label int32 }

// extended returns some runs with one more stop.
func extended(runs []run, label int32) []run {
	if len(runs) == 0 {
		return []run{{1, label}}
	}
	last := &runs[len(runs)-1]
	if last.label != label {
		return append(runs, run{last.end + 1, label})
	}
	last.end++
	return runs
}

// A plane is a labeling of a track, with its weight in the track's mixture.
type plane struct {
	runs   []run
	sum    float64
	weight float32
	idle   int // steps without a weight
}

// product returns the inner product of two planes, in the metric of the proximal step.
func product(a, b []run, s steps) float32 {
	var same, cuts, at int32
	for len(a) > 0 {
		end := min(a[0].end, b[0].end)
		if a[0].label == b[0].label {
			same += end - at
		}
		if at = end; a[0].end == b[0].end {
			a, b, cuts = a[1:], b[1:], cuts+1
		} else if a[0].end == end {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return float32(s.label*float32(same)) + float32(s.cut*float32(cuts-1))
}

const capacity = 24 // planes

// A bundle is the planes that a track keeps, and their products.
type bundle struct {
	planes   []plane
	products [capacity * capacity]float32
}

// add keeps a copy of a plane. If there is no room, it takes the place and the weight of the lightest.
func (b *bundle) add(p plane, s steps) {
	slot := 0
	for i, other := range b.planes {
		if slices.Equal(other.runs, p.runs) {
			b.planes[i].sum = p.sum
			return
		}
		if lightest := b.planes[slot]; other.weight < lightest.weight || (other.weight == lightest.weight && other.idle > lightest.idle) {
			slot = i
		}
	}
	if len(b.planes) < capacity {
		slot, b.planes = len(b.planes), append(b.planes, plane{})
	}
	own := &b.planes[slot]
	own.runs, own.sum, own.idle = append(own.runs[:0], p.runs...), p.sum, 0
	for i, other := range b.planes {
		b.products[slot*capacity+i] = product(p.runs, other.runs, s)
		b.products[i*capacity+slot] = b.products[slot*capacity+i]
	}
}

// mix moves weight between pairs of planes, towards the least of their costs plus half the square of their mixture.
// It takes the costs, and keeps the slopes of that objective in their place.
func (b *bundle) mix(slopes []float32) {
	const moves, enough = 24, 1e-5
	row := func(i int) []float32 { return b.products[i*capacity:][:len(slopes)] }
	for i := range b.planes {
		if weight := b.planes[i].weight; weight > 0 {
			for j, product := range row(i) {
				slopes[j] += float32(weight * product)
			}
		}
	}
	for range moves {
		to, from, lowest, highest := 0, 0, forbidden, -forbidden
		for i, slope := range slopes {
			if slope < lowest {
				to, lowest = i, slope
			}
			if slope > highest && b.planes[i].weight > 0 {
				from, highest = i, slope
			}
		}
		if !(highest-lowest > enough) {
			return
		}
		gaining, losing := row(to), row(from)
		moved := min(b.planes[from].weight, (highest-lowest)/max(gaining[to]-gaining[from]+losing[from]-losing[to], 1e-12))
		b.planes[to].weight, b.planes[from].weight = b.planes[to].weight+moved, b.planes[from].weight-moved
		for i := range slopes {
			slopes[i] += float32(moved * (gaining[i] - losing[i]))
		}
	}
}
