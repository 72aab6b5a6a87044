package raysum

import (
	"math"
	"slices"
)

// narrowing is the space that narrow works in.
type narrowing struct {
	rises    []rise
	cheapest [][]option // for each change of label
	taken    []bool
}

// A rise is an edge of the lower convex hull of one pixel's costs.
type rise struct {
	slope        float64
	slot, length int32
}

type option struct {
	cost float64
	slot int
}

// narrow sets the labels to the greedy solution of the convex relaxation, returns
// their sum, and lists as leaves the few pixels at which the optimum can differ.
//
// With k the highest label, the greedy sum falls short by less than k, and at the
// relaxation's price no change of a label gains anything. So some optimum has no set of
// changes that cancel. That leaves at most 2k changes, with partial sums within ±k^2,
// and each is among the 2k cheapest of its size.
func (t *term) narrow(multipliers []float64, labels []int32) (sum int, reachable bool) {
	t.rises = t.rises[:0]
	for slot := range labels {
		first := t.addHull(slot, multipliers[slot*t.labels:][:t.labels])
		if first < 0 {
			return 0, false
		}
		labels[slot], sum = int32(first), sum+first
	}
	if sum > t.Lowest {
		return 0, false
	}
	chosen := selectRises(t.rises, t.Lowest-sum)
	for _, r := range t.rises[:chosen] {
		labels[r.slot], sum = labels[r.slot]+r.length, sum+int(r.length)
	}
	if sum < t.Lowest && chosen < len(t.rises) {
		t.shortlist(multipliers, labels)
	}
	return sum, sum == t.Lowest || len(t.leaves) > 0
}

// addHull appends a pixel's rises, and returns its lowest allowed label or -1.
func (t *term) addHull(slot int, costs []float64) (first int) {
	first, last, own := -1, 0, len(t.rises)
	for k, cost := range costs {
		if math.IsInf(cost, 1) {
			continue
		}
		if first < 0 {
			first, last = k, k
			continue
		}
		slope := (cost - costs[last]) / float64(k-last)
		for n := len(t.rises); n > own && slope <= t.rises[n-1].slope; n-- {
			last, t.rises = last-int(t.rises[n-1].length), t.rises[:n-1]
			slope = (cost - costs[last]) / float64(k-last)
		}
		t.rises, last = append(t.rises, rise{slope, int32(slot), int32(k - last)}), k
	}
	return first
}

// selectRises moves to the front the most of the gentlest rises that fit a length, and returns their number.
func selectRises(rises []rise, length int) (chosen int) {
	for len(rises) > 0 {
		pivot, below, above, gentler := rises[len(rises)/2].slope, 0, len(rises), 0
		for i := 0; i < above; {
			switch r := rises[i]; {
			case r.slope < pivot:
				rises[i], rises[below] = rises[below], r
				i, below, gentler = i+1, below+1, gentler+int(r.length)
			case r.slope > pivot:
				above--
				rises[i], rises[above] = rises[above], r
			default:
				i++
			}
		}
		if gentler > length {
			rises = rises[:below]
			continue
		}
		length -= gentler
		for ; below < above; below++ {
			if length -= int(rises[below].length); length < 0 {
				return chosen + below
			}
		}
		chosen, rises = chosen+above, rises[above:]
	}
	return chosen
}

// shortlist makes leaves of the pixels that are among the cheapest for some change of label.
func (t *term) shortlist(multipliers []float64, labels []int32) {
	most := 2 * (t.labels - 1)
	if t.cheapest == nil {
		t.cheapest, t.taken = make([][]option, most+1), make([]bool, len(labels))
	}
	for slot, base := range labels {
		costs := multipliers[slot*t.labels:][:t.labels]
		for k, cost := range costs {
			list := &t.cheapest[k-int(base)+t.labels-1]
			at := len(*list)
			for cost -= costs[base]; at > 0 && cost < (*list)[at-1].cost; {
				at--
			}
			if at < most && k != int(base) && !math.IsInf(cost, 1) {
				*list = slices.Insert((*list)[:min(len(*list), most-1)], at, option{cost, slot})
			}
		}
	}
	for change, list := range t.cheapest {
		for _, o := range list {
			if !t.taken[o.slot] {
				t.taken[o.slot], t.leaves = true, append(t.leaves, leaf{o.slot, int(labels[o.slot])})
			}
		}
		t.cheapest[change] = list[:0]
	}
	clear(t.taken)
}
