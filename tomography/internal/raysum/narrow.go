package raysum

import (
	"cmp"
	"math"
	"slices"
)

// narrowing is the space that narrow works in.
type narrowing struct {
	slack, rises []rise
	leastSlack   int
	convex       bool
	cheapest     [][]option // for each change of label
	taken        []bool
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

// slackOf returns the rises of a ray's slack, and its lowest value that is allowed. The slack is one more pixel: it
// makes up the highest sum that has a cost, and bears that cost. It is convex if all its rises are single steps.
func slackOf(r Ray) (rises []rise, first int, convex bool) {
	costs := slices.Clone(r.Costs)
	slices.Reverse(costs)
	rises, first = appendHull(nil, len(r.Pixels), costs)
	convex = true
	for j, rise := 0, first; j < len(rises); rise, j = rise+int(rises[j].length), j+1 {
		for k := 1; k < int(rises[j].length); k++ { // a straight stretch is as good
			convex = convex && costs[rise+k] <= costs[rise]+float64(float64(k)*rises[j].slope)
		}
	}
	return rises, first, convex
}

// relax sets the labels to the greedy solution of the convex relaxation. It returns their sum, by how much that and the slack
// fall short, and how many of the rises it took. They come first. The shortfall is negative if no sum can be reached.
func (t *term) relax(multipliers []float64, labels []int32) (sum, short, chosen int) {
	t.rises = append(t.rises[:0], t.slack...)
	for slot := range labels {
		var first int
		if t.rises, first = appendHull(t.rises, slot, multipliers[slot*t.labels:][:t.labels]); first < 0 {
			return 0, -1, 0
		}
		labels[slot], sum = int32(first), sum+first
	}
	if short = t.Lowest + len(t.Costs) - 1 - t.leastSlack - sum; short < 0 || t.leastSlack < 0 {
		return 0, -1, 0
	}
	chosen = selectRises(t.rises, short)
	for _, r := range t.rises[:chosen] {
		if short -= int(r.length); int(r.slot) < len(labels) {
			labels[r.slot], sum = labels[r.slot]+r.length, sum+int(r.length)
		}
	}
	if short > 0 && chosen == len(t.rises) {
		return 0, -1, 0
	}
	return sum, short, chosen
}

// narrow sets the labels to those of relax, returns their sum, and lists as leaves the few pixels at which the optimum can differ.
//
// At the relaxation's price no change of a label gains anything, so no change in the optimum costs more than some way to make up
// the shortfall does. And with k the highest label and a convex slack, the shortfall is less than k, and some optimum has no set
// of changes that cancel. That leaves at most 2k changes, with partial sums within ±k^2, and each is among the 2k cheapest of its size.
func (t *term) narrow(multipliers []float64, labels []int32) (sum int, reachable bool) {
	sum, short, chosen := t.relax(multipliers, labels)
	if short > 0 {
		price := t.rises[chosen].slope
		t.price, t.regret = t.amongPixels(price), t.regretOf(multipliers, labels, price, sum, short)
		t.shortlist(multipliers, labels, price, t.regret)
	}
	return sum, short >= 0
}

// amongPixels limits a price to the range of the pixels' slopes. No change costs more beyond the new price than
// beyond the old one, and a huge slope of the slack does not drown their costs in rounding errors.
func (t *term) amongPixels(price float64) float64 {
	low, high := math.Inf(1), math.Inf(-1)
	for _, r := range t.rises {
		if int(r.slot) < len(t.Pixels) {
			low, high = min(low, r.slope), max(high, r.slope)
		}
	}
	return min(max(price, low), high)
}

// Flatten implements mrf.SumTerm.
func (t *term) Flatten(multipliers []float64) {
	_, short, chosen := t.relax(multipliers, make([]int32, len(t.Pixels)))
	if short < 0 || len(t.rises) == 0 {
		return
	}
	bySlope := func(a, b rise) int { return cmp.Compare(a.slope, b.slope) }
	taken, left := t.rises[:max(chosen, 1)], t.rises[min(chosen, len(t.rises)-1):]
	price := slices.MinFunc(left, bySlope).slope
	if short == 0 && chosen > 0 { // any price between the two would do
		price = (price + slices.MaxFunc(taken, bySlope).slope) / 2
	}
	for i := range multipliers {
		multipliers[i] = price * float64(i%t.labels)
	}
}

// appendHull appends a pixel's rises, and returns its lowest allowed label or -1.
func appendHull(rises []rise, slot int, costs []float64) (_ []rise, first int) {
	first, last, own := -1, 0, len(rises)
	for k, cost := range costs {
		if cost > math.MaxFloat64 {
			continue
		}
		if first < 0 {
			first, last = k, k
			continue
		}
		slope := (cost - costs[last]) / float64(k-last)
		for n := len(rises); n > own && slope <= rises[n-1].slope; n-- {
			last, rises = last-int(rises[n-1].length), rises[:n-1]
			slope = (cost - costs[last]) / float64(k-last)
		}
		rises, last = append(rises, rise{slope, int32(slot), int32(k - last)}), k
	}
	return rises, first
}

// selectRises moves to the front the most of the gentlest rises that fit a length, and returns their number.
// The next gentlest follows them.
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

// regretOf returns what it costs beyond the price to make up a shortfall at one pixel, or in the slack.
func (t *term) regretOf(multipliers []float64, labels []int32, price float64, sum, short int) float64 {
	least := t.CostOf(sum) - t.CostOf(sum+short)
	for slot, base := range labels {
		if at := slot*t.labels + int(base); int(base)+short < t.labels && multipliers[at+short]-multipliers[at] < least {
			least = multipliers[at+short] - multipliers[at]
		}
	}
	paid := float64(price * float64(short))
	return least - paid + float64(1e-12*(math.Abs(least)+math.Abs(paid))*float64(t.labels)) // with room for rounding errors
}

// shortlist makes leaves of the pixels that have a change of label within the regret. If the slack is convex, it must be among the cheapest of its size.
func (t *term) shortlist(multipliers []float64, labels []int32, price, regret float64) {
	most := 2 * (t.labels - 1)
	if t.cheapest == nil {
		t.cheapest, t.taken = make([][]option, most+1), make([]bool, len(labels))
	}
	for slot, base := range labels {
		costs := multipliers[slot*t.labels:][:t.labels]
		for k, cost := range costs {
			if cost -= costs[base]; cost-float64(price*float64(k-int(base))) > regret || k == int(base) {
				continue
			}
			if !t.convex {
				t.leaves = append(t.leaves, leaf{slot, int(base)})
				break
			}
			list := &t.cheapest[k-int(base)+t.labels-1]
			at := len(*list)
			for at > 0 && cost < (*list)[at-1].cost {
				at--
			}
			if at < most && !math.IsInf(cost, 1) {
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
